"""The values that every source of shorelines shares with the history."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from shapely import Geometry

# Part of the stored format. NaN means unknown, and view 0 means no camera view.
VERTEX = np.dtype(
    [("water_level_m", "<f4"), ("uncertainty_m", "<f4"), ("confidence", "<f4"), ("view_id", "<i8")]
)


@dataclass(frozen=True)
class Transect:
    """A straight line from land to sea; positions are metres from `start`."""

    name: str
    start: tuple[float, float]
    end: tuple[float, float]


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
        record = np.array((water_level_m, uncertainty_m, 1.0, 0), dtype=VERTEX)
        return cls(tuple(parts), np.full(sum(map(len, parts)), record))

    @property
    def points(self) -> np.ndarray:
        """All vertices (n, 2), in the order of `vertices`."""
        return np.concatenate(self.parts) if self.parts else np.empty((0, 2))


@dataclass(frozen=True)
class Position:
    """Where a line crosses a transect. A gap has no position, and its reason as `quality`."""

    transect: str
    quality: str
    position_m: float | None = None
    water_level_m: float | None = None
    corrected_m: float | None = None
    uncertainty_m: float | None = None
    view_id: int | None = None
