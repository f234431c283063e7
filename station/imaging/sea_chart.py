"""The picture of a sea's analysis: the scene with its lines and currents, beside the depth."""

from collections.abc import Mapping, Sequence

import cv2
import numpy as np

from storage.rasters import Raster

_PANEL_PX = 800
_COLOURS = {"shoreline": (255, 0, 128), "crests": (255, 210, 0), "rays": (86, 180, 233)}


def stretched(
    picture: np.ndarray, valid: np.ndarray, among: np.ndarray | None = None
) -> np.ndarray:
    """8-bit grey, with the contrast of the cells `among`, and black where not valid."""
    chosen = among if among is not None and among.any() else valid
    low, high = (
        np.percentile(picture[chosen][:: chosen.sum() // 200_000 + 1], (1, 99.5))
        if chosen.any()
        else (0, 1)
    )
    grey = 20 + 235 * (picture.astype(np.float32) - np.float32(low)) / np.float32(
        max(high - low, 1e-9)
    )
    return np.nan_to_num(grey).clip(1, 255).astype(np.uint8) * valid


def north_up(
    picture: np.ndarray, cell_matrix: np.ndarray, most_px: int
) -> tuple[np.ndarray, np.ndarray]:
    """A picture redrawn with north up and that many cells on its longer side, and its matrix."""
    height, width = picture.shape[:2]
    corners = (
        np.array([(c, r, 1) for c in (-0.5, width - 0.5) for r in (-0.5, height - 0.5)])
        @ cell_matrix.T
    )
    cell = float(np.ptp(corners, axis=0).max()) / most_px
    matrix = np.array(
        [[cell, 0, corners[:, 0].min() + cell / 2], [0, -cell, corners[:, 1].max() - cell / 2]]
    )
    shrink = cell / np.sqrt(abs(np.linalg.det(cell_matrix[:, :2])))
    source = cv2.GaussianBlur(picture, (0, 0), 0.4 * shrink) if shrink > 1.3 else picture
    size = np.maximum(np.rint(np.ptp(corners, axis=0) / cell), 1).astype(int).tolist()
    return cv2.warpAffine(source, _between(cell_matrix, matrix), size), matrix


def sea_chart(
    grey: np.ndarray,
    cell_matrix: np.ndarray,
    maps: Raster,
    lines: Mapping[str, Sequence[np.ndarray]],
) -> np.ndarray:
    """`lines` are map (x, y) parts under `shoreline`, `crests` or `rays`."""
    upright, matrix = north_up(grey, cell_matrix, _PANEL_PX)
    left = cv2.cvtColor(upright, cv2.COLOR_GRAY2RGB)
    right = left // 2

    def pixels(points: np.ndarray) -> np.ndarray:
        return np.rint((points - matrix[:, 2]) / matrix.diagonal()).astype(np.int32)

    depth, caption = maps.bands["depth_m"], "Depth: unresolved"
    if np.isfinite(depth).any():
        deepest = float(np.ceil(np.nanpercentile(depth, 99)))
        shades = (255 - 255 * np.nan_to_num(depth) / deepest).clip(0, 255).astype(np.uint8)
        layer = np.dstack(
            [cv2.applyColorMap(shades, cv2.COLORMAP_VIRIDIS)[..., ::-1], np.isfinite(depth)]
        )
        layer = cv2.warpAffine(
            layer, _between(maps.cell_matrix, matrix), left.shape[1::-1], flags=cv2.INTER_NEAREST
        )
        right, caption = (
            np.where(layer[..., 3:] > 0, layer[..., :3], right),
            f"Depth: 0 (yellow) to {deepest:g} m (purple)",
        )
    for name, parts in lines.items():
        cv2.polylines(left, list(map(pixels, parts)), False, _COLOURS[name], 1, cv2.LINE_AA)
    if "current_east_ms" in maps.bands:
        every = np.s_[:: max(maps.shape) // 20 + 1]
        flow = np.dstack([maps.bands[f"current_{way}_ms"] for way in ("east", "north")])[
            every, every
        ]
        known = np.isfinite(flow).all(axis=2)
        for start, arrow in zip(
            pixels(maps.centres()[every, every][known]), flow[known], strict=True
        ):
            end = np.rint(start + arrow * (40, -40)).astype(int)
            cv2.arrowedLine(
                right, start.tolist(), end.tolist(), (255, 255, 255), 1, cv2.LINE_AA, 0, 0.25
            )
        caption += "; a 40 px arrow is 1 m/s" * bool(known.any())
    chart = np.pad(
        np.hstack([left, right]), ((0, 28), (0, max(1000 - 2 * left.shape[1], 0)), (0, 0))
    )
    caption = f"North up, {matrix[0, 0] * left.shape[1]:.0f} m wide. {caption}"
    cv2.putText(
        chart,
        caption,
        (8, len(chart) - 9),
        cv2.FONT_HERSHEY_SIMPLEX,
        0.5,
        (255,) * 3,
        1,
        cv2.LINE_AA,
    )
    return chart


def _between(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    return (np.linalg.inv(np.vstack([target, (0, 0, 1)])) @ np.vstack([source, (0, 0, 1)]))[:2]
