"""The values that every source of shorelines shares with the history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from storage.doubts import FLAT_EXCUSED, Doubt
from storage.times import ALL_TIME, Span

if TYPE_CHECKING:
    from shapely import Geometry

# Part of the stored format. NaN means unknown, and view 0 means no camera view. `doubts` holds bits
# of `Doubt`. Before format 3 its bytes were the top half of the view's id, and so read as 0.
VERTEX = np.dtype(
    [
        ("water_level_m", "<f4"),
        ("uncertainty_m", "<f4"),
        ("confidence", "<f4"),
        ("view_id", "<u4"),
        ("doubts", "<u4"),
    ]
)
# A good vertex has at least this confidence.
LEAST_CONFIDENCE = 0.5

# What is known of a position's correction: no water level, a level, an imported correction beside
# the measured position, or only the corrected position.
UNLEVELLED, LEVELLED, BOTH_GIVEN, ONLY_CORRECTED = range(4)

# Part of the stored format: a source's positions of one kind and quality on a transect in a day.
# A corrected position is `base + rise / slope`, so these hold for any slope. `base` is the
# position, or an imported corrected one; `rise` is the water level above the reference, or 0.
DAY = np.dtype(
    [
        ("time", "<f8"),  # this and the next three are means
        ("position", "<f8"),
        ("base", "<f8"),
        ("rise", "<f4"),
        ("day", "<i4"),  # local, since 1970
        ("transect_id", "<i4"),
        ("count", "<i4"),
        ("outliers", "<i4"),  # left out of all the rest
        ("first", "<f4"),  # seconds from the mean time
        ("last", "<f4"),
        ("uncertainty", "<f4"),  # this and the next are root mean squares
        ("level_error", "<f4"),
        ("position_position", "<f4"),  # sums of products about the means
        ("base_base", "<f4"),
        ("base_rise", "<f4"),
        ("rise_rise", "<f4"),
        ("source", "<i2"),  # an index, given when it is read
        ("kind", "i1"),
        ("doubtful", "?"),
    ]
)
# A position on its way into a summary or a rate. NaN is unknown.
SAMPLE = np.dtype(
    [
        ("time", "i8"),
        ("transect", "i8"),
        ("position_m", "f8"),
        ("corrected_m", "f8"),
        ("rise_m", "f8"),
        ("uncertainty_m", "f8"),
        ("level_error_m", "f8"),
        ("source", "i4"),
        ("doubtful", "?"),
        ("outlier", "?"),
    ],
    align=True,
)
# The qualities that series, rates and slopes are made from.
USABLE = ("good", "doubtful")


@dataclass(frozen=True)
class Transect:
    """A straight line from land to sea; positions are metres from `start`.

    `slope` is that of the beach face, if the user gave one for this transect.
    """

    name: str
    start: tuple[float, float]
    end: tuple[float, float]
    slope: float | None = None


@dataclass(frozen=True)
class Slope:
    """The slope that a transect is corrected with.

    `basis` is transect, profiles, config, estimated or none.
    """

    value: float | None = None
    basis: str = "none"
    error: float | None = None


@dataclass(frozen=True)
class Selection:
    """A part of the history. An empty tuple selects all.

    Args:
        span: The times.
        transects: Their names.
        sources: Such as `camera`, `radar`, `satellite`, or a name given on import.
        qualities: Such as `good`, `doubtful`, `outlier`, or a gap's reason.
    """

    span: Span = ALL_TIME
    transects: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()
    qualities: tuple[str, ...] = ()

    @property
    def usable(self) -> "Selection":
        """Without outliers and rejected positions, unless qualities were named."""
        return replace(self, qualities=self.qualities or USABLE)


EVERYTHING = Selection()


@dataclass(frozen=True)
class Line:
    """A shoreline on the map, in unbroken parts of at least two (x, y) vertices.

    `vertices` holds one `VERTEX` record per vertex, through all parts in order.
    `seen` is the area that was searched, where it is known.
    """

    parts: tuple[np.ndarray, ...]
    vertices: np.ndarray
    seen: "Geometry | None" = None

    @classmethod
    def from_parts(
        cls,
        parts: Sequence[np.ndarray],
        water_level_m: float = np.nan,
        uncertainty_m: float = np.nan,
    ) -> "Line":
        """A fully trusted line with one water level and one uncertainty."""
        record = np.array((water_level_m, uncertainty_m, 1.0, 0, 0), dtype=VERTEX)
        return cls(tuple(parts), np.full(sum(map(len, parts)), record))

    @property
    def points(self) -> np.ndarray:
        """All vertices (n, 2), in the order of `vertices`."""
        return np.concatenate(self.parts) if self.parts else np.empty((0, 2))

    @property
    def doubts(self) -> np.ndarray:
        """Each vertex's bits of `Doubt`. A file or an older station may give only a confidence."""
        doubts = self.vertices["doubts"] & ~np.uint32(FLAT_EXCUSED)
        low = self.vertices["confidence"] < LEAST_CONFIDENCE
        return np.where(low & (doubts == 0), np.uint32(Doubt.UNSTATED), doubts)

    @property
    def doubtful(self) -> np.ndarray:
        """Which vertices are not good."""
        return self.doubts != 0

    def where(self, chosen: np.ndarray) -> "Line":
        """The stretches of two or more chosen vertices."""
        part = np.repeat(np.arange(len(self.parts)), [len(part) for part in self.parts])
        kept, points = np.flatnonzero(chosen), self.points
        breaks = np.flatnonzero((np.diff(kept) > 1) | (np.diff(part[kept]) > 0)) + 1
        runs = [run for run in np.split(kept, breaks) if len(run) > 1]
        vertices = self.vertices[np.concatenate(runs or [kept[:0]])]
        return Line(tuple(points[run] for run in runs), vertices, self.seen)


@dataclass(frozen=True)
class Position:
    """Where a line crosses a transect. A gap has no position, and its reason as `quality`.

    `reason` is the code of why it is doubtful.
    """

    transect: str
    quality: str
    position_m: float | None = None
    water_level_m: float | None = None
    corrected_m: float | None = None
    uncertainty_m: float | None = None
    view_id: int | None = None
    reason: str = ""
