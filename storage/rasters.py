"""Named bands on a map grid: the form in which depths, currents and waves are kept."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Raster:
    """Float bands by name, such as `depth_m`, NaN where unresolved.

    `cell_matrix` takes (column, row, 1) of a cell's centre to the map, in any orientation.
    """

    bands: Mapping[str, np.ndarray]
    cell_matrix: np.ndarray
    crs: str | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(next(iter(self.bands.values())).shape)

    @property
    def cell_m(self) -> float:
        return float(np.sqrt(abs(np.linalg.det(self.cell_matrix[:, :2]))))

    def centres(self) -> np.ndarray:
        """Map (x, y) of every cell, as (rows, columns, 2)."""
        cells = np.moveaxis(np.indices(self.shape)[::-1], 0, -1)
        return cells @ self.cell_matrix[:, :2].T + self.cell_matrix[:, 2]

    def sample(self, band: str, points: np.ndarray) -> np.ndarray:
        """A band at map points (..., 2): bilinear, and NaN where the nearest cell is."""
        from scipy.ndimage import map_coordinates

        cells = (points - self.cell_matrix[:, 2]) @ np.linalg.inv(self.cell_matrix[:, :2]).T
        where = np.moveaxis(cells[..., ::-1], -1, 0)
        values = self.bands[band]
        known = np.isfinite(values).astype(float)
        nearest = map_coordinates(known, where, order=0, mode="grid-constant")
        share = map_coordinates(known, where, order=1, mode="grid-constant")
        total = map_coordinates(np.nan_to_num(values), where, float, order=1, mode="grid-constant")
        return total / np.where(nearest > 0, share, np.nan)
