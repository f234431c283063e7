"""Broken waves outrun linear theory: a bore of height H travels at about sqrt(g (h + H)).

Uncorrected, the inner surf zone looks too deep. A picture of nothing but surf has no outer edge to
measure the foam from, so sharp crests in shallow water may be bores even where none is seen.
"""

import cv2
import numpy as np

from station.waves.cube import Cube
from station.waves.node_fit import NodeFit
from station.waves.nodes import Nodes

# A bore's height as a fraction of the depth, in a surf zone where every wave has broken.
_BORE_HEIGHT = 0.5
# The breaker index (wave height over depth), and the highest bore that leaves no plain foam.
_BREAKING_HEIGHT, _UNSEEN_BORE_M = 0.78, 1.0
# Waves of greater kh would be too steep to stand before the bed broke them.
_BREAKING_KH = 0.8


def bore_heights(
    cube: Cube, nodes: Nodes, fit: NodeFit, good: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """At each node, how much of the fitted depth is really bore height, and its error.

    A node counts as surf only if it shows both foam and sharp crests, since a pale bed is bright
    too, and unbroken swell may be sharp.
    """
    if not good.any():
        return np.zeros(len(good)), np.zeros(len(good))
    apparent = fit.depth_m
    # The swash and the beach are dark too, so unbroken water is sought in the deeper half.
    outer = good & (apparent >= np.median(apparent[good]))
    foam = _foam(cube, nodes, good, outer)
    sharp = _sharpness(nodes, fit, good)
    # Waves break where it is shallower than where they do not. Glare is bright at any depth.
    broken = foam * sharp * (apparent < np.median(apparent[outer & (foam == 0)]))
    height = apparent - apparent / (1 + _BORE_HEIGHT * broken)
    unseen = apparent - apparent / (1 + _BREAKING_HEIGHT * sharp)
    if may_be_all_surf(nodes, fit, good):
        # In surf throughout, bores of the full height are likely, so the error is wider.
        return height, np.maximum(height / 2, (unseen - height) / 1.5)
    # The height is inferred, not measured. So two standard errors span from no bore at all up to
    # the highest that could go unseen.
    return height, np.maximum(height, np.minimum(unseen, _UNSEEN_BORE_M) - height) / 2


def may_be_all_surf(nodes: Nodes, fit: NodeFit, good: np.ndarray) -> bool:
    """Whether even the deepest water in view has crests that could be bores."""
    if not good.any():
        return False
    deepest = good & (fit.depth_m >= np.quantile(fit.depth_m[good], 0.8))
    return bool(_sharpness(nodes, fit, good)[deepest].mean() > 0.5)


def _sharpness(nodes: Nodes, fit: NodeFit, good: np.ndarray) -> np.ndarray:
    """From 0 to 1, by the share of harmonics, where the water is shallow enough to break waves."""
    sharp = ((nodes.mean(np.where(good, fit.bound_share, np.nan)) - 0.2) / 0.3).clip(0, 1)
    return sharp * (fit.main_k * fit.depth_m < _BREAKING_KH)


def _foam(cube: Cube, nodes: Nodes, good: np.ndarray, outer: np.ndarray) -> np.ndarray:
    """How foamy each node is: 0 up to half the time exposure's range of brightness, then to 1."""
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
    low, high = np.quantile(level[outer], 0.2), np.quantile(level[good], 0.95)
    # A range of brightness far below the waves' own flicker is only noise in a short record.
    flicker = cube.frames[:, rows[good], columns[good]].std(axis=0).mean()
    return (2 * (level - low) / max(high - low, 0.3 * flicker, 1e-9) - 1).clip(0, 1)
