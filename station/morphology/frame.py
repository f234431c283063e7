"""The grid seen from the beach: profiles that run seaward, side by side along the shore."""

from dataclasses import dataclass

import numpy as np

from calibration.grid import Grid
from storage.records import Line

_SEAWARD = {"right": (1, 0), "left": (-1, 0), "top": (0, 1), "bottom": (0, -1)}


@dataclass(frozen=True)
class ShoreFrame:
    """`across` grows seaward, and `along` is the grid's other local coordinate, in metres.

    With the sea on the right of the mosaic they are simply local x and y.
    """

    grid: Grid
    sea: str

    @property
    def axes(self) -> np.ndarray:
        """The across and along directions, as rows of world unit vectors."""
        x, y = _SEAWARD[self.sea]
        return np.array([[x, y], [abs(y), abs(x)]]) @ self.grid.axes

    @property
    def coordinates(self) -> tuple[np.ndarray, np.ndarray]:
        """Across of each column and along of each row of a turned raster, both ascending."""
        grid, (rows, columns) = self.grid, self.grid.shape
        corners = self.from_world(grid.cells_to_world([[0, 0], [columns - 1, rows - 1]]))
        counts = (columns, rows) if self.sea in ("left", "right") else (rows, columns)
        across, along = corners.min(axis=0).round(6)
        steps = [np.arange(count) * grid.cell_m for count in counts]
        return across + steps[0], along + steps[1]

    def turn(self, raster: np.ndarray) -> np.ndarray:
        """A view of a raster on the grid in which each row is a profile from land to sea."""
        if self.sea in ("left", "right"):
            return raster[::-1, :: 1 if self.sea == "right" else -1]
        return raster.swapaxes(0, 1)[:, :: 1 if self.sea == "bottom" else -1]

    def from_world(self, points: np.ndarray) -> np.ndarray:
        return (points - self.grid.origin) @ self.axes.T

    def to_world(self, across: np.ndarray, along: np.ndarray) -> np.ndarray:
        return np.stack([across, along], axis=-1) @ self.axes + self.grid.origin

    def crossings(self, line: Line, along: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where a line crosses each profile, most seaward, and the vertex nearest to that.

        `along` ascends. A profile that is not crossed has NaN, and vertex 0.
        """
        across, vertex = np.full(len(along), np.nan), np.zeros(len(along), int)
        if not line.parts:
            return across, vertex
        x, y = self.from_world(line.points).T
        first = np.searchsorted(along, np.minimum(y[:-1], y[1:]) - 1e-6)
        counts = np.searchsorted(along, np.maximum(y[:-1], y[1:]) + 1e-6) - first
        counts[np.cumsum([len(part) for part in line.parts[:-1]], dtype=int) - 1] = 0
        segment = np.repeat(np.arange(len(counts)), counts)
        profile = first[segment] + np.arange(len(segment)) - (counts.cumsum() - counts)[segment]
        rise = np.diff(y)[segment]
        share = ((along[profile] - y[segment]) / np.where(rise == 0, 1, rise)).clip(0, 1)
        found = x[segment] + share * np.diff(x)[segment]
        np.fmax.at(across, profile, found)
        outermost = found == across[profile]
        vertex[profile[outermost]] = (segment + share.round().astype(int))[outermost]
        return across, vertex
