"""Where the sea is analysed, and what is measured there: waves by frequency and wavenumber."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from station.waves import linear
from station.waves.cube import Cube, Window

# The share of a node's surroundings that must be sea.
_LEAST_SEA = 0.4
_BLOCK_CELLS = 192

# One wave at one node. `offset` is from the node to the wave's own centre, in metres.
# `breadth` is the relative spread of wavenumber, where `k` is a mean and not a peak.
SAMPLE = np.dtype(
    [("k", "f4", 2), ("offset", "f4", 2)]
    + [(name, "f4") for name in ("omega", "energy", "weight", "breadth")]
)


@dataclass(frozen=True)
class SamplePlan:
    """Where waves are sought: at nodes every `step` cells, at the frequencies `omega`.

    For each frequency, `sigma` is the window's width in cells, and `lowest_k` to `highest_k` the
    band of wavenumbers.
    """

    step: int
    omega: np.ndarray
    sigma: np.ndarray
    lowest_k: np.ndarray
    highest_k: np.ndarray
    # Where aliases abound, only waves within 90 degrees of this (east, north) are sought.
    heading: np.ndarray | None = None

    @classmethod
    def within(
        cls,
        step: int,
        omega: np.ndarray,
        sigma: np.ndarray,
        depths_m: tuple[float, float],
        flow_ms: float,
    ) -> "SamplePlan":
        """The band holds the waves of any depth in that range, on any current up to `flow_ms`."""
        deep, shallow = (linear.wavenumber(omega, depth) for depth in depths_m[::-1])
        lowest = linear.wavenumber(np.maximum(omega - 0.8 * deep * flow_ms, omega / 2), depths_m[1])
        highest = linear.wavenumber(omega + 1.3 * shallow * flow_ms, depths_m[0])
        return cls(step, omega, sigma, 0.9 * lowest, 1.1 * highest)

    def sought(self, vectors: np.ndarray, index: int, margin: float = 0) -> np.ndarray:
        """Which wavenumbers (..., 2) may be waves at that frequency."""
        k = np.linalg.norm(vectors, axis=-1)
        inside = (k > max(self.lowest_k[index] - margin, margin)) & (
            k < self.highest_k[index] + margin
        )
        return inside if self.heading is None else inside & (vectors @ self.heading > 0)

    @property
    def reach(self) -> int:
        return int(np.ceil(2.2 * self.sigma.max()))

    def node_matrix(self, cube: Cube) -> np.ndarray:
        half = self.step // 2
        return cube.cell_matrix @ [[self.step, 0, half], [0, self.step, half], [0, 0, 1]]

    def nodes(self, cube: Cube) -> np.ndarray:
        """Which places of the lattice have enough sea about them."""
        sigma, at = float(np.median(self.sigma)) / 2, np.s_[self.step // 2 :: self.step]
        share = cv2.GaussianBlur(
            cube.sea.astype("f4"), (0, 0), sigma, borderType=cv2.BORDER_CONSTANT
        )
        return share[at, at] > _LEAST_SEA

    def blocks(self, cube: Cube) -> Iterator[tuple[np.ndarray, Window, np.ndarray]]:
        """Groups of nodes: their (row, column) on the lattice, their window, and cells in it."""
        places = np.argwhere(self.nodes(cube))
        groups = places // max(_BLOCK_CELLS // self.step, 1)
        for group in np.unique(groups, axis=0):
            own = places[(groups == group).all(axis=1)]
            cells = own * self.step + self.step // 2
            low, high = (
                np.maximum(cells.min(axis=0) - self.reach, 0),
                cells.max(axis=0) + self.reach + 1,
            )
            yield own, (slice(low[0], high[0]), slice(low[1], high[1])), cells - low
