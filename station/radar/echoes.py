"""The mean and standard-deviation images of a sequence, and what they say of rain."""

from dataclasses import dataclass

import cv2
import numpy as np

from storage.formats.radar.radar_scans import GridScan


@dataclass(frozen=True)
class Echoes:
    """`level` is the mean echo as a share of full scale; `variation` the frames' own
    std over mean.
    """

    mean: np.ndarray
    deviation: np.ndarray | None
    level: float | None
    variation: float

    def shows_rain(self, level: float, variation: float) -> bool:
        """Rain raises an image's mean and lowers its coefficient of variation. Both must say so."""
        return self.level is not None and self.level > level and self.variation < variation


def summarise(scan: GridScan) -> Echoes:
    mean = scan.echo.mean(axis=0, dtype=np.float64).astype(np.float32)
    squares = sum(np.square(frame - mean) for frame in scan.echo)
    deviation = np.sqrt(squares / (len(scan.echo) - 1)) if len(scan.echo) > 1 else None
    sample = scan.echo[:: len(scan.echo) // 8 + 1][:, scan.valid].astype(np.float32)
    overall = float(sample.mean())
    level = overall / scan.full_scale if scan.full_scale else None
    return Echoes(mean, deviation, level, float(sample.std(axis=1).mean() / (abs(overall) + 1e-12)))


def steady_deviation(scan: GridScan) -> np.ndarray:
    """The standard-deviation image without the odd bright frame of interference or a boat."""
    # Evenly spaced frames could all catch the same phase of a wave.
    some = scan.echo[np.random.default_rng(0).permutation(len(scan.echo))[:24]]
    middle = np.median(some, axis=0).astype(np.float32)
    usual = cv2.blur(np.median(abs(some - middle), axis=0).astype(np.float32), (3, 3))
    # Clip at 4.5 median absolute deviations, which is three standard deviations. The second term
    # keeps the limit above 0 where the echo is mostly one value.
    most = 4.5 * usual + 0.3 * usual[scan.valid].mean() + 1e-6
    total, squares = np.zeros((2, *middle.shape), np.float32)
    for frame in scan.echo:
        kept = (frame - middle).clip(-most, most)
        total += kept
        squares += kept**2
    count = len(scan.echo)
    return np.asarray(np.sqrt(np.maximum(squares - total**2 / count, 0) / (count - 1)))


def levelled(picture: np.ndarray, scan: GridScan) -> np.ndarray:
    """The picture without the smooth fall of echo with range, if the antenna's place is known."""
    if scan.antenna is None:
        return picture
    cells = np.moveaxis(np.indices(picture.shape)[::-1], 0, -1)
    offsets = cells @ scan.cell_matrix[:, :2].T + scan.cell_matrix[:, 2] - scan.antenna
    reach = np.log(np.linalg.norm(offsets, axis=-1) + 100)
    trend = np.polynomial.Polynomial.fit(reach[scan.valid][::7], picture[scan.valid][::7], 2)
    return (picture - trend(reach)).astype(np.float32)
