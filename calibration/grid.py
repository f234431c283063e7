"""The station's map grid, in CIRN's local frame."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from calibration.errors import CalibrationError


@dataclass(frozen=True)
class Grid:
    """Square cells in a frame turned `angle_deg` counter-clockwise from east about `origin`.

    Local x points offshore and y alongshore. The limits are cell centres: column 0 lies at
    the smallest x and row 0 at the largest y.
    """

    origin: tuple[float, float]
    angle_deg: float
    x_m: tuple[float, float]
    y_m: tuple[float, float]
    cell_m: float

    def __post_init__(self) -> None:
        if not (self.cell_m > 0 and self.x_m[0] < self.x_m[1] and self.y_m[0] < self.y_m[1]):
            raise CalibrationError("a grid needs a positive cell size and limits as [low, high]")

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        rows, columns = (
            math.floor((high - low) / self.cell_m + 1e-6) + 1 for low, high in (self.y_m, self.x_m)
        )
        return rows, columns

    @property
    def axes(self) -> np.ndarray:
        """The local x and y directions, as rows of world unit vectors."""
        cos, sin = math.cos(math.radians(self.angle_deg)), math.sin(math.radians(self.angle_deg))
        return np.array([[cos, sin], [-sin, cos]])

    @property
    def cell_matrix(self) -> np.ndarray:
        """The 2 x 3 matrix from (column, row, 1) of a cell's centre to world (x, y)."""
        first = self.local_to_world([self.x_m[0], self.y_m[1]])
        return np.column_stack([self.axes[0] * self.cell_m, -self.axes[1] * self.cell_m, first])

    def local_to_world(self, local: ArrayLike) -> np.ndarray:
        return np.asarray(local, dtype=float) @ self.axes + self.origin

    def world_to_local(self, world: ArrayLike) -> np.ndarray:
        return (np.asarray(world, dtype=float) - self.origin) @ self.axes.T

    def cells_to_world(self, cells: ArrayLike) -> np.ndarray:
        """World (x, y) of fractional (column, row) pairs."""
        matrix = self.cell_matrix
        return np.asarray(cells, dtype=float) @ matrix[:, :2].T + matrix[:, 2]

    def world_to_cells(self, world: ArrayLike) -> np.ndarray:
        """Fractional (column, row) of world (x, y) pairs."""
        local = self.world_to_local(world) - (self.x_m[0], self.y_m[1])
        return local * (1 / self.cell_m, -1 / self.cell_m)
