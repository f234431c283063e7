"""Several views blended into one plan view."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import cv2
import numpy as np

from calibration.grid import Grid
from station.imaging.rectification import Projection

# The cells of a mosaic that exposures are matched on, and how many two views must share.
_GAIN_SAMPLES = 60_000
_LEAST_OVERLAP = 12


@dataclass(frozen=True)
class MosaicLayout:
    """The views of one round on the grid. One layout serves every kind of image."""

    grid: Grid
    projections: Sequence[Projection]

    @cached_property
    def seen(self) -> np.ndarray:
        """Which cells at least one view sees."""
        seen = np.zeros(self.grid.shape, bool)
        for projection in self.projections:
            seen[projection.window] |= projection.weight > 0
        return seen

    def rectify(self, pictures: Sequence[np.ndarray]) -> list[np.ndarray]:
        """One patch per view, from its picture."""
        return [p.rectify(picture) for p, picture in zip(self.projections, pictures, strict=True)]

    def blend(self, patches: Sequence[np.ndarray], gains: np.ndarray | None = None) -> np.ndarray:
        """The feathered RGB mosaic, black where nothing is seen."""
        mosaic = np.zeros((*self.grid.shape, 3), np.uint8)
        total = np.zeros(self.grid.shape, np.float32)
        for index, (projection, patch) in enumerate(zip(self.projections, patches, strict=True)):
            blended, weights = mosaic[projection.window], total[projection.window]
            for box in projection.blocks:
                own = (
                    patch[box]
                    if gains is None
                    else cv2.transform(patch[box], np.diag(gains[index]))
                )
                blended[box] = cv2.blendLinear(
                    blended[box], own, weights[box], projection.weight[box]
                )
                weights[box] += projection.weight[box]
        return mosaic

    def exposure_gains(self, patches: Sequence[np.ndarray]) -> np.ndarray:
        """Per view and channel, the factors that make overlaps agree. Their product is 1."""
        samples = [self._sample(*pair) for pair in zip(self.projections, patches, strict=True)]
        count, usable = len(samples), [sample[:, 0] > 0 for sample in samples]
        # A weak pull to 1 settles the overall level, and any view with no overlap.
        design, ratios = list(0.01 * np.eye(count)), list(np.zeros((count, 3)))
        for first, second in combinations(range(count), 2):
            both = np.flatnonzero(usable[first] & usable[second])
            if len(both) >= _LEAST_OVERLAP:
                trust = len(both) ** 0.25
                design.append(trust * (np.eye(count)[first] - np.eye(count)[second]))
                ratio = samples[second][both].sum(axis=0) / samples[first][both].sum(axis=0)
                ratios.append(trust * np.log(ratio))
        return np.exp(np.linalg.lstsq(np.array(design), np.array(ratios))[0])

    def leading_views(self, cells: np.ndarray) -> np.ndarray:
        """For each (column, row), the index of the view with the greatest weight there."""
        weights = np.zeros((len(self.projections), len(cells)))
        for index, projection in enumerate(self.projections):
            rows, columns = projection.window
            inner = np.rint(cells).astype(int) - (columns.start, rows.start)
            inside = ((inner >= 0) & (inner < projection.weight.shape[::-1])).all(axis=1)
            weights[index, inside] = projection.weight[inner[inside, 1], inner[inside, 0]]
        return weights.argmax(axis=0)

    def _sample(self, projection: Projection, patch: np.ndarray) -> np.ndarray:
        """A view's colours on a sparse lattice shared by all views; 0 if unseen or clipped."""
        height, width = self.grid.shape
        step = max(1, round(np.sqrt(height * width / _GAIN_SAMPLES)))
        top, left = (axis.start for axis in projection.window)
        lattice = np.s_[-top % step :: step, -left % step :: step]
        colours = np.ascontiguousarray(patch[lattice])
        sample = np.zeros((height // step + 1, width // step + 1, 3), np.uint8)
        if colours.size:
            usable = (projection.weight[lattice] > 0) & (
                cv2.inRange(colours, (4,) * 3, (250,) * 3) > 0
            )
            target = sample[-(-top // step) :, -(-left // step) :]
            target[: colours.shape[0], : colours.shape[1]] = colours * usable[..., None]
        return sample.reshape(-1, 3)
