"""The mean and standard-deviation images of a sequence, and what they say of rain."""

from dataclasses import dataclass

import numpy as np

from storage.formats.radar_scans import GridScan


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


def levelled(picture: np.ndarray, scan: GridScan) -> np.ndarray:
    """Less the smooth fall of echo with range, where the antenna's place is known."""
    if scan.antenna is None:
        return picture
    cells = np.moveaxis(np.indices(picture.shape)[::-1], 0, -1)
    offsets = cells @ scan.cell_matrix[:, :2].T + scan.cell_matrix[:, 2] - scan.antenna
    reach = np.log(np.linalg.norm(offsets, axis=-1) + 100)
    trend = np.polynomial.Polynomial.fit(reach[scan.valid][::7], picture[scan.valid][::7], 2)
    return (picture - trend(reach)).astype(np.float32)
