"""A sequence of sea-surface pictures, and its transform in time."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from station.waves import linear

Window = tuple[slice, slice]

LONGEST_PERIOD_S, SHORTEST_PERIOD_S = 22.0, 2.2


@dataclass(frozen=True)
class Cube:
    """A sequence of plan-view pictures of the sea.

    Args:
        frames: Brightness by time, row and column.
        times_s: Each frame's time in seconds. They may be uneven.
        cell_matrix: The (2, 3) matrix that takes (column, row, 1) to metres on the map.
        sea: True for the cells to use.
        antenna: A radar's place on the map.
        delay_s: How long after a frame's time a radar's beam passes each cell.
    """

    frames: np.ndarray
    times_s: np.ndarray
    cell_matrix: np.ndarray
    sea: np.ndarray
    antenna: tuple[float, float] | None = None
    delay_s: np.ndarray | None = None

    @property
    def cell_m(self) -> float:
        return float(np.sqrt(abs(np.linalg.det(self.cell_matrix[:, :2]))))

    @property
    def interval_s(self) -> float:
        return float(np.median(np.diff(self.times_s)))

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1] - self.times_s[0]) + self.interval_s

    @property
    def frequencies(self) -> np.ndarray:
        """In rad/s. They run past the Nyquist frequency: dispersion tells a wave from its alias."""
        shortest = float(linear.frequency(0.85 * np.pi / self.cell_m, 1e3))
        highest = min(shortest, 2 * np.pi / SHORTEST_PERIOD_S, 1.7 * np.pi / self.interval_s)
        return np.arange(2 * np.pi / LONGEST_PERIOD_S, highest, 2 * np.pi / self.duration_s)

    def to_map_wavenumber(self, per_cell: np.ndarray) -> np.ndarray:
        """From radians per (column, row) to radians per metre east and north."""
        return per_cell @ np.linalg.inv(self.cell_matrix[:, :2])

    def wavenumbers(self, shape: tuple[int, ...]) -> np.ndarray:
        """East and north (rows, columns, 2) for each cell of a 2-D FFT of that shape."""
        rows, columns = (2 * np.pi * np.fft.fftfreq(size) for size in shape)
        return self.to_map_wavenumber(np.stack(np.meshgrid(columns, rows), axis=-1))

    def slices(self, window: Window, omega: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The window's complex picture at each frequency, under a taper in time, and its twin.

        The twin is the same under the taper's derivative. A wave's true frequency is the slice's
        plus the imaginary part of twin / slice. A wave shows at the wavenumber that it travels
        towards.
        """
        sea = self.sea[window]
        signal = self.frames[(slice(None), *window)].astype(np.float32)
        signal -= signal.mean(axis=0)
        # Scaling each cell removes the fall of echo with range. Clipping removes boats and
        # interference.
        power = cv2.blur(np.einsum("tij,tij->ij", signal, signal) * sea, (5, 5))
        power /= len(signal) * np.maximum(cv2.blur(sea.astype(np.float32), (5, 5)), 0.01)
        signal *= sea / np.sqrt(power + 1e-9 * power.max() + 1e-20)
        np.clip(signal, -3.5, 3.5, out=signal)
        seconds = self.times_s - self.times_s[0] + self.interval_s / 2
        turn = np.pi * seconds / self.duration_s
        tapers = np.array([np.sin(turn), np.cos(turn) * np.pi / self.duration_s])
        kernel = (tapers[:, None] * np.exp(1j * omega[:, None] * seconds)).reshape(-1, len(seconds))
        both = np.empty((len(kernel), sea.size), np.complex64)
        flat = signal.reshape(len(signal), -1)
        both.real, both.imag = kernel.real.astype("f4") @ flat, kernel.imag.astype("f4") @ flat
        both = both.reshape(2, len(omega), *sea.shape)
        if self.delay_s is not None:
            both *= np.exp(1j * (omega[:, None, None] * self.delay_s[window]).astype(np.float32))
        return both[0], both[1]

    def coarser(self, step: int) -> "Cube":
        """With `step` cells a side averaged into one."""
        if step <= 1:
            return self
        rows, columns = (size // step for size in self.sea.shape)

        def shrunk(picture: np.ndarray) -> np.ndarray:
            whole = picture[: rows * step, : columns * step].astype(np.float32)
            return cv2.resize(whole, (columns, rows), interpolation=cv2.INTER_AREA)

        shift = (step - 1) / 2
        return replace(
            self,
            frames=np.array([shrunk(frame) for frame in self.frames]),
            cell_matrix=self.cell_matrix @ [[step, 0, shift], [0, step, shift], [0, 0, 1]],
            sea=shrunk(self.sea) > 0.99,
            delay_s=None if self.delay_s is None else self.delay_s[::step, ::step][:rows, :columns],
        )
