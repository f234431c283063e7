"""The dominant train of waves in a sequence, turned so that it travels along the rows."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import fft, ndimage

from storage.formats.imagery.plan_frames import PlanFrames

GRAVITY_MS2 = 9.81
PERIODS_S = (2.5, 20.0)
LEAST_DURATION_S = 30.0

_FINEST_CELL_M = 1.5
_FINEST_STEP_S = 0.4
_MOST_SAMPLES = 40_000_000
_FRAMES_PER_WAVE = 3.5
_LONGEST_GAP_S = 10.0
# The standard deviation of the band-pass filter, as a fraction of the peak frequency.
_BANDWIDTH = 0.2


class NoCrests(Exception):
    """A sequence in which no crest can be followed. The text is a code, a colon and the cause."""


@dataclass(frozen=True)
class WaveTrain:
    """`signal` (time, row, column) is complex, with phase 0 on the bright line of each wave.

    Its mean square is 1 in each valid cell. `wavenumber` is in radians per cell along the rows
    and down the columns, as a complex number; `coherence` says how alike neighbouring cells move.
    `onset` is how fast the waves' contrast changes along the rows, in logarithms per cell.
    `filmed` is false at the times that fall in a gap between frames.
    """

    signal: np.ndarray
    times_s: np.ndarray
    filmed: np.ndarray
    cell_matrix: np.ndarray
    valid: np.ndarray
    wavenumber: np.ndarray
    coherence: np.ndarray
    onset: np.ndarray
    period_s: float

    @property
    def cell_m(self) -> float:
        return float(np.hypot(*self.cell_matrix[:, 0]))

    @property
    def step_s(self) -> float:
        return float(self.times_s[1] - self.times_s[0])

    @property
    def direction_deg(self) -> float:
        """Where the waves come from, clockwise from north."""
        return float(np.degrees(np.arctan2(*-self.cell_matrix[:, 0])) % 360)


def isolate_waves(plan: PlanFrames, period_s: float | None = None) -> WaveTrain:
    """The waves of one period, by default the strongest that travel. Raises `NoCrests`."""
    if not plan.valid.any():
        raise NoCrests("no_waves: nothing in the frames moves")
    kept, times, filmed = _even_times(plan.times_s)
    step_s = times[1] - times[0]
    shortest_s = _FRAMES_PER_WAVE * step_s
    if shortest_s > (period_s or PERIODS_S[1] / 2):
        raise NoCrests(
            f"too_slow: frames {step_s:.3g} s apart cannot follow a wave; take two a second"
        )
    cube, contrast, matrix, valid = _anomalies(plan, kept, times, filmed)
    # Padding keeps the end of the record from wrapping round into its start.
    length = fft.next_fast_len(len(times) + round(2 * PERIODS_S[1] / step_s))
    spectrum = fft.rfft(cube, length, axis=0)
    del cube
    hertz = fft.rfftfreq(length, step_s)
    peak, heading = _peak(spectrum, hertz, matrix, period_s, shortest_s)
    gain = np.exp(-0.5 * ((hertz / peak - 1) / _BANDWIDTH) ** 2).astype(np.float32)
    band = np.flatnonzero(gain > 0.01)
    onset = _onset(contrast, matrix, valid, heading)
    turned, matrix, valid = _turn(spectrum[band] * gain[band, None, None], matrix, valid, heading)
    del spectrum
    power = (abs(turned) ** 2).sum(axis=0)
    turned *= valid / np.sqrt(power.clip(1e-20))
    wavenumber, coherence = _wavenumber(turned)
    shares = (abs(turned) ** 2 * coherence**4).sum(axis=(1, 2))
    if not shares.any():
        raise NoCrests("no_waves: too little of the sea is in view")
    signal = np.empty((len(times), *valid.shape), np.complex64)
    for row in range(len(valid)):
        whole = np.zeros((length, valid.shape[1]), np.complex64)
        whole[band] = turned[:, row] * np.sqrt(len(times) / length)
        signal[:, row] = fft.ifft(whole, axis=0, norm="forward")[: len(times)]
    mean_period_s = float(shares.sum() / (shares @ hertz[band]))
    return WaveTrain(
        signal, times, filmed, matrix, valid, wavenumber, coherence, onset, mean_period_s
    )


def _even_times(times_s: np.ndarray) -> tuple[slice, np.ndarray, np.ndarray]:
    """The longest run of frames, even times through it, and which of those have a frame near."""
    steps = np.diff(times_s)
    usual_s = float(np.median(steps)) if len(steps) else 1.0
    breaks = np.flatnonzero(steps > max(_LONGEST_GAP_S, 3 * usual_s)) + 1
    starts, ends = np.append(0, breaks), np.append(breaks, len(times_s))
    longest = (times_s[ends - 1] - times_s[starts]).argmax()
    kept = slice(starts[longest], ends[longest])
    real = times_s[kept]
    if real[-1] - real[0] < LEAST_DURATION_S:
        raise NoCrests(
            f"too_short: the frames run unbroken for {real[-1] - real[0]:.0f} s; "
            f"at least {LEAST_DURATION_S:.0f} s are needed"
        )
    step_s = usual_s * max(1, int(_FINEST_STEP_S / usual_s))
    times = np.linspace(real[0], real[-1], round((real[-1] - real[0]) / step_s) + 1)
    after = np.searchsorted(real, times - 1e-4).clip(1, len(real) - 1)
    return kept, times, real[after] - real[after - 1] < 2.5 * step_s


def _anomalies(
    plan: PlanFrames, kept: slice, times: np.ndarray, filmed: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each cell's departures from its mean at even times, scaled by their usual size.

    With them come that size, and the matrix and mask of cells no finer than is useful.
    """
    rows, columns = (np.flatnonzero(plan.valid.any(axis=axis)) for axis in (1, 0))
    window = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    seen, sides = plan.valid[window], np.hypot(*plan.cell_matrix[:, :2])
    cell_m = max(_FINEST_CELL_M, np.sqrt(seen.size * sides.prod() * len(times) / _MOST_SAMPLES))
    size = np.rint(np.array(seen.shape[::-1]) * np.minimum(sides / cell_m, 1)).astype(int)
    if size.min() < 8:
        raise NoCrests("no_waves: too little of the sea is in view")
    scale = seen.shape[::-1] / size
    corner = (columns[0], rows[0]) + (scale - 1) / 2
    matrix = plan.cell_matrix @ np.vstack([np.column_stack([np.diag(scale), corner]), [0, 0, 1]])

    def coarse(raster: np.ndarray) -> np.ndarray:
        return cv2.resize(raster.astype(np.float32), size.tolist(), interpolation=cv2.INTER_AREA)

    valid, frames = coarse(seen) > 0.99, plan.frames[kept]
    if not valid.any():
        raise NoCrests("no_waves: too little of the sea is in view")
    cube = np.empty((len(times), *valid.shape), np.float32)
    for index, place in enumerate(np.interp(times, plan.times_s[kept], np.arange(len(frames)))):
        before = min(int(place), len(frames) - 2)
        share = float(place - before)
        pair = [coarse(frame[window]) for frame in frames[before : before + 2]]
        cube[index] = (1 - share) * pair[0] + share * pair[1]
    # Cloud and exposure change the whole picture. Its mean also holds a trace of the waves, which
    # would become a standing wave in every cell, so only its slow changes and steps are removed.
    light = np.array([frame[valid].mean() for frame in cube])
    light = ndimage.median_filter(light, round(PERIODS_S[1] / (times[1] - times[0])) | 1)
    cube /= light.clip(1)[:, None, None]
    cube -= cube.mean(axis=0)
    cube[~filmed] = 0
    # A boat or one breaker must not outweigh all the other waves.
    contrast = abs(cube).mean(axis=0).clip(1e-6)
    cube *= valid / contrast
    return cube.clip(-3, 3, out=cube), contrast, matrix, valid


def _peak(
    spectrum: np.ndarray,
    hertz: np.ndarray,
    matrix: np.ndarray,
    period_s: float | None,
    shortest_s: float,
) -> tuple[float, np.ndarray]:
    """The frequency of the waves, and their heading as a world unit vector.

    Only what travels puts neighbouring cells out of phase; flicker and noise do not.
    """
    inside = np.flatnonzero((hertz >= 0.5 / PERIODS_S[1]) & (hertz <= 1.3 / shortest_s))
    lags, power = np.zeros((len(inside), 2)), np.zeros(len(inside))
    for index, plane in enumerate(spectrum[inside[0] : inside[-1] + 1]):
        lags[index] = np.vdot(plane[:, 1:], plane[:, :-1]).imag, np.vdot(plane[1:], plane[:-1]).imag
        power[index] = np.vdot(plane, plane).real
    flux = lags @ np.linalg.inv(matrix[:, :2])
    if period_s is None:
        choices = 1 / np.geomspace(max(PERIODS_S[0], shortest_s), PERIODS_S[1], 100)
    else:
        choices = np.array([1 / period_s])
    bands = np.exp(-0.5 * ((hertz[inside] - choices[:, None]) / 0.012) ** 2)
    # The phase lag between cells grows with wavenumber, which would favour chop over swell. So the
    # strength is divided by the frequency.
    strength = np.linalg.norm(bands @ flux, axis=1)
    best = (strength / choices).argmax()
    deep_wavenumber = (2 * np.pi * choices[best]) ** 2 / GRAVITY_MS2
    if strength[best] <= 0.03 * deep_wavenumber * (bands[best] @ power):
        raise NoCrests("no_waves: nothing in the frames travels like a wave")
    return float(choices[best]), bands[best] @ flux / strength[best]


def _turn(
    planes: np.ndarray, matrix: np.ndarray, valid: np.ndarray, heading: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Complex planes on square cells whose rows run along `heading`, with matrix and mask."""
    axes = np.array([heading, [heading[1], -heading[0]]]).T * np.sqrt(
        abs(np.linalg.det(matrix[:, :2]))
    )
    to_turned = np.linalg.solve(axes, matrix[:, :2])
    places = np.argwhere(valid)[:, ::-1] @ to_turned.T
    low = places.min(axis=0)
    size = (np.ceil(places.max(axis=0) - low).astype(int) + 1).tolist()
    warp = np.column_stack([to_turned, -low])
    turned = np.empty((len(planes), size[1], size[0]), np.complex64)
    for index, plane in enumerate(planes):
        pair = cv2.warpAffine(as_channels(plane), warp, size)
        # Crests are long, so smoothing along them removes noise and little else.
        turned[index] = cv2.GaussianBlur(pair, (3, 5), 0.6, sigmaY=1.0).view(np.complex64)[..., 0]
    inside = cv2.warpAffine(valid.astype(np.float32), warp, size) > 0.99
    return turned, np.column_stack([axes, matrix[:, 2] + axes @ low]), inside


def _onset(
    contrast: np.ndarray, matrix: np.ndarray, valid: np.ndarray, heading: np.ndarray
) -> np.ndarray:
    # The mask rides along as the imaginary part, to undo the smoothing's pull at the view's edge.
    both = _turn(((np.log(contrast) + 1j) * valid)[None], matrix, valid, heading)[0][0]
    return abs(np.gradient(cv2.blur(both.real / both.imag.clip(1e-6), (3, 3)), axis=1))


def _wavenumber(planes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From the phase between neighbours; the coherence is that of cells two apart along a row."""

    def alike(rows: int, columns: int) -> np.ndarray:
        height, width = planes.shape[1] - rows, planes.shape[2] - columns
        cross = np.zeros(planes.shape[1:], np.complex64)
        products = planes[:, :height, :width] * planes[:, rows:, columns:].conj()
        cross[:height, columns // 2 : columns // 2 + width] = products.sum(axis=0)
        return cv2.blur(as_channels(cross), (3, 5)).view(np.complex64)[..., 0]

    return np.angle(alike(0, 1)) + 1j * np.angle(alike(1, 0)), abs(alike(0, 2))


def as_channels(plane: np.ndarray) -> np.ndarray:
    """A complex raster as the two channels that OpenCV takes."""
    return np.ascontiguousarray(plane, np.complex64)[..., None].view(np.float32)
