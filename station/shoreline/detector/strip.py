"""The band about a guide line, straightened: rows run alongshore and columns seaward."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from station.shoreline.detector import fields

# The strip's rows are this many times as long, along the shore, as its columns are wide.
ROW_STEP = 3
# The rows added at each end, since the shore may go on where its guide stops.
_RUN_ON_ROWS = 24


@dataclass(frozen=True)
class Strip:
    """Each row's place on the guide and its seaward step per column, in cells of the picture."""

    centres: np.ndarray
    steps: np.ndarray
    landward: int
    seaward: int

    @classmethod
    def along(
        cls, guide: np.ndarray, column_px: float, landward: int, seaward: int, stiffness: float
    ) -> "Strip":
        """A strip that runs on past both ends of the guide, with columns `column_px` wide.

        Bends in the guide that are shorter than `stiffness` rows are smoothed away.
        """
        spacing = ROW_STEP * column_px
        course = evenly_spaced(guide, spacing)
        for _ in range(2):
            course = evenly_spaced(smoothed(course, stiffness), spacing)
        heading = smoothed(course, max(stiffness, 25))
        ahead = np.arange(1, _RUN_ON_ROWS + 1)[:, None]
        first, last = heading[0] - heading[1], heading[-1] - heading[-2]
        first, last = (way * spacing / max(np.hypot(*way), 1e-9) for way in (first, last))
        course, heading = (
            np.vstack([line[0] + ahead[::-1] * first, line, line[-1] + ahead * last])
            for line in (course, heading)
        )
        tangent = np.gradient(heading, axis=0)
        tangent /= np.maximum(np.hypot(*tangent.T), 1e-9)[:, None]
        return cls(course, column_px * tangent[:, ::-1] * (1, -1), landward, seaward)

    @property
    def column_px(self) -> float:
        """A column's width in cells."""
        return float(np.hypot(*self.steps[0]))

    @property
    def offsets(self) -> np.ndarray:
        return np.arange(-self.landward, self.seaward + 1)

    @cached_property
    def cells(self) -> np.ndarray:
        """(column, row) in the picture of every cell of the strip."""
        across = self.offsets.astype(np.float32)[:, None] * self.steps[:, None].astype(np.float32)
        return self.centres[:, None].astype(np.float32) + across

    def sample(self, picture: np.ndarray) -> np.ndarray:
        """The straightened picture, each row the mean of the shore that it spans."""
        cells = self.cells
        along = (self.steps[:, None, ::-1] * (-1, 1)).astype(np.float32)
        total = sum(
            cv2.remap(
                picture, cells + k * along, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE
            ).astype(np.float32)
            for k in (-1, 0, 1)
        )
        return np.asarray(total) / np.float32(ROW_STEP)

    def covered(self, valid: np.ndarray) -> np.ndarray:
        return cv2.remap(valid.view(np.uint8), self.cells, None, cv2.INTER_NEAREST) > 0

    def columns_of(self, line: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """In each row the column nearest to a line, and whether the line crosses that row."""
        from scipy.spatial import KDTree

        near = self.centres[:, None] + np.arange(-30, 31)[:, None] * self.steps[:, None]
        distance = KDTree(evenly_spaced(line, self.column_px)).query(near)[0]
        columns = (distance.argmin(axis=1) - 30 + self.landward).clip(0, len(self.offsets) - 1)
        return columns, distance.min(axis=1) < 2 * self.column_px

    def distances(self, line: np.ndarray, most: float) -> np.ndarray:
        """From each cell to the nearest of some points, in columns; infinite beyond `most`."""
        from scipy.spatial import KDTree

        return (
            KDTree(line).query(self.cells, distance_upper_bound=most * self.column_px)[0]
            / self.column_px
        )

    def points(self, columns: np.ndarray) -> np.ndarray:
        """(column, row) in the picture of one fractional column per row."""
        return self.centres + (columns - self.landward)[:, None] * self.steps


def crossings(distances: np.ndarray) -> np.ndarray:
    """The column in which a line crosses each row, from `Strip.distances`; NaN if in none."""
    return np.where(distances.min(axis=1) < 2, distances.argmin(axis=1), np.nan)


def nearest(points: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From each point, the distance to the nearest of `others`, and its index.

    Between two lines, comparing every pair takes less time than importing SciPy's tree.
    """
    if not len(points):
        return np.zeros(0), np.zeros(0, int)
    ours, theirs = points.astype(np.float32), others.astype(np.float32)
    distance, index = cv2.batchDistance(ours, theirs, cv2.CV_32F, normType=cv2.NORM_L2, K=1)
    return distance[:, 0].astype(float), index[:, 0]


def evenly_spaced(line: np.ndarray, spacing: float) -> np.ndarray:
    """A line's points at equal distances of at most `spacing`, both ends included."""
    distance = np.append(0, np.hypot(*np.diff(line[:, :2], axis=0).T).cumsum())
    wanted = np.linspace(0, distance[-1], max(int(np.ceil(distance[-1] / spacing)), 1) + 1)
    return np.column_stack([np.interp(wanted, distance, axis) for axis in line.T])


def smoothed(line: np.ndarray, sigma: float) -> np.ndarray:
    """A smoothed line whose ends keep their course and whose bays do not shrink."""

    def once(points: np.ndarray) -> np.ndarray:
        # A straight line fitted about each point.
        t = np.arange(len(points), dtype=float)[:, None]
        table = np.hstack([np.ones_like(t), t, t * t, points, t * points])
        sums = fields.blur_series(np.pad(table, ((1, 1), (0, 0))), sigma)[1:-1]
        _, mean_t, mean_tt, mean, mean_tp = np.split(
            sums / sums[:, :1], [1, 2, 3, 3 + points.shape[1]], axis=1
        )
        slope = (mean_tp - mean_t * mean) / np.maximum(mean_tt - mean_t**2, 1e-6)
        return mean + slope * (t - mean_t)

    first = once(line)
    return first + once(line - first)
