"""Broken waves outrun linear theory: a bore of height H travels at about sqrt(g (h + H)).

Uncorrected, the inner surf zone looks too deep. A picture of nothing but surf has no outer edge to
measure the foam from, and so gets no correction.
"""

import cv2
import numpy as np

from station.waves.cube import Cube
from station.waves.node_fit import NodeFit
from station.waves.nodes import Nodes

# A bore's height over the depth, in a surf zone where every wave has broken.
BORE_HEIGHT = 0.5
# Waves of greater kh would be too steep to stand before the bed broke them.
_BREAKING_KH = 0.8


def broken_share(cube: Cube, nodes: Nodes, fit: NodeFit, good: np.ndarray) -> np.ndarray:
    """From 0 to 1 at each node: how far its waves are bores.

    It takes both signs, foam and sharp crests: a pale bed is bright, and swell may be sharp.
    """
    if not good.any():
        return np.zeros(len(good))
    sharp = ((nodes.mean(np.where(good, fit.bound_share, np.nan)) - 0.2) / 0.3).clip(0, 1)
    foam = _foam(cube, nodes, good)
    # Waves break where it is shallower than where they do not. Glare is bright at any depth.
    unbroken_m = np.median(fit.depth_m[good & (foam == 0)])
    return foam * sharp * (fit.depth_m < unbroken_m) * (fit.main_k * fit.depth_m < _BREAKING_KH)


def _foam(cube: Cube, nodes: Nodes, good: np.ndarray) -> np.ndarray:
    """0 at the surf's outer edge, where the time exposure is half as bright as it gets, to 1."""
    cells = (nodes.centres - cube.cell_matrix[:, 2]) @ np.linalg.inv(cube.cell_matrix[:, :2]).T
    columns, rows = np.rint(cells).astype(int).T
    sea, sigma = cube.sea.astype("f4"), np.hypot(*nodes.matrix[:, 0]) / cube.cell_m / 2
    mean, weight = (
        cv2.GaussianBlur(each, (0, 0), sigma)[rows, columns]
        for each in (cube.frames.mean(axis=0, dtype="f4") * sea, sea)
    )
    level = mean / np.maximum(weight, 1e-6)
    if cube.antenna is not None and good.sum() > 8:
        reach = np.log(np.linalg.norm(nodes.centres - cube.antenna, axis=1) + 100)
        level = level - np.polynomial.Polynomial.fit(reach[good], level[good], 1)(reach)
    low, high = np.quantile(level[good], (0.1, 0.95))
    # Differences well under the waves' own flicker are the chance of a short record.
    flicker = cube.frames[:, rows[good], columns[good]].std(axis=0).mean()
    return (2 * (level - low) / max(high - low, 0.3 * flicker, 1e-9) - 1).clip(0, 1)
