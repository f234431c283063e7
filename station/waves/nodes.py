"""The nodes at which a sea is analysed, and what each one's neighbours hold."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np


@dataclass(frozen=True)
class Nodes:
    """(row, column) `places` on a lattice whose `matrix` takes (column, row, 1) to the map."""

    places: np.ndarray
    matrix: np.ndarray

    # From a node to each of the nine nearest, itself among them, as (row, column).
    STEPS: ClassVar[np.ndarray] = np.array(list(np.ndindex(3, 3))) - 1

    @property
    def centres(self) -> np.ndarray:
        return np.insert(self.places[:, ::-1], 2, 1, axis=1) @ self.matrix.T

    def on_lattice(self, values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        lattice = np.full((*shape, *values.shape[1:]), np.nan)
        lattice[tuple(self.places.T)] = values
        return lattice

    def around(self, values: np.ndarray) -> np.ndarray:
        """The values (step, node, ...) at each of `STEPS`, NaN where there is no node."""
        # The spare last row and column also answer for index -1.
        lattice = self.on_lattice(values, tuple(self.places.max(axis=0) + 2))
        return np.array([lattice[tuple((self.places + step).T)] for step in self.STEPS])

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Of the known values about each node; 0 if there are none."""
        near = self.around(values)
        return np.nansum(near, axis=0) / np.maximum(np.isfinite(near).sum(axis=0), 1)

    def in_company(self, chosen: np.ndarray) -> np.ndarray:
        """The chosen nodes, without isolated ones, which among so many pass by chance."""
        return chosen & (self.mean(chosen) > 0.4)

    def slopes(self, values: np.ndarray, offsets: np.ndarray | float = 0.0) -> np.ndarray:
        """Per metre east and north, of values that belong `offsets` from their nodes.

        It is 0 where too little is known.
        """
        places, rise = self.centres + offsets, self.around(values) - values
        runs = np.nan_to_num(self.around(places) - places) * np.isfinite(rise)[..., None]
        damping = 0.5 * abs(np.linalg.det(self.matrix[:, :2])) * np.eye(2)
        stiffness = np.einsum("sni,snj->nij", runs, runs) + damping
        pull = np.einsum("sn,sni->ni", np.nan_to_num(rise), runs)
        return np.linalg.solve(stiffness, pull[..., None])[..., 0]
