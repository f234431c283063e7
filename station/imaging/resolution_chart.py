"""Maps of pixel size, drawn in fixed classes so that any two can be compared."""

import math
from collections.abc import Mapping

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from calibration.grid import Grid

CLASS_LIMITS_M = (0.05, 0.1, 0.25, 0.5, 1, 2, 5, 10, 25)

_SIDE_PX = 760
_LEFT, _TOP, _BOTTOM = 64, 66, 96
_INK, _PAPER, _UNSEEN = (30, 30, 30), (255, 255, 255), (232, 232, 232)


def chart_grid(grid: Grid) -> Grid:
    """The same area in cells of one pixel of a chart."""
    longest = max(grid.x_m[1] - grid.x_m[0], grid.y_m[1] - grid.y_m[0])
    return Grid(grid.origin, grid.angle_deg, grid.x_m, grid.y_m, longest / _SIDE_PX)


def draw_chart(
    title: str,
    grid: Grid,
    panels: Mapping[str, np.ndarray],
    outlines: Mapping[str, np.ndarray] | None = None,
    shore_x_m: float | None = None,
) -> np.ndarray:
    """An RGB chart of arrays of metres on `grid`, with named masks outlined on each."""
    height, width = grid.shape
    pitch = max(width, 190) + _LEFT + 16
    image = Image.new("RGB", (max(pitch * len(panels), 660), height + _TOP + _BOTTOM), _PAPER)
    draw = ImageDraw.Draw(image)
    draw.text((_LEFT, 10), title, _INK, ImageFont.load_default(18))
    font, colours = ImageFont.load_default(13), _colours()
    draw.font = font
    for index, (name, metres) in enumerate(panels.items()):
        left = _LEFT + index * pitch
        panel = colours[np.digitize(metres, CLASS_LIMITS_M)]
        panel[np.isnan(metres)] = _UNSEEN
        if shore_x_m is not None:
            column = round((shore_x_m - grid.x_m[0]) / grid.cell_m)
            panel[np.arange(height) % 10 < 6, column : column + 2] = (220, 40, 40)
        image.paste(Image.fromarray(_outline(panel, outlines or {})), (left, _TOP))
        draw.text((left, _TOP - 22), name, _INK)
        _axes(draw, grid, left)
    top = image.height - 42
    for index, colour in enumerate(colours.tolist()):
        draw.rectangle((_LEFT + 44 * index, top, _LEFT + 44 * index + 44, top + 14), tuple(colour))
    for index, limit in enumerate(CLASS_LIMITS_M, start=1):
        draw.text((_LEFT + 44 * index, top + 18), f"{limit:g}", _INK, anchor="ma")
    draw.text((_LEFT + 44 * len(colours) + 10, top), "metres per pixel", _INK)
    return np.asarray(image)


def _colours() -> np.ndarray:
    shades = np.linspace(255, 0, len(CLASS_LIMITS_M) + 1).astype(np.uint8)
    return cv2.applyColorMap(shades[:, None], cv2.COLORMAP_VIRIDIS)[:, 0, ::-1]


def _outline(panel: np.ndarray, outlines: Mapping[str, np.ndarray]) -> np.ndarray:
    panel, places = np.ascontiguousarray(panel), {}
    for name, mask in outlines.items():
        if mask.any():
            edges, _ = cv2.findContours(mask.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
            cv2.drawContours(panel, edges, -1, _PAPER, 1, cv2.LINE_AA)
            places[name] = np.argwhere(mask).mean(axis=0)[::-1].tolist()
    image = Image.fromarray(panel)
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(13)
    for name, place in places.items():
        draw.text(place, name, _PAPER, font, "mm", stroke_width=2, stroke_fill=_INK)
    return np.asarray(image)


def _axes(draw: ImageDraw.ImageDraw, grid: Grid, left: int) -> None:
    height, width = grid.shape
    bottom = _TOP + height
    draw.rectangle((left - 1, _TOP - 1, left + width, bottom), outline=_INK)
    rough = 50 * grid.cell_m
    decade = 10 ** math.floor(math.log10(rough))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= rough)
    for x in step * np.arange(math.ceil(grid.x_m[0] / step), math.floor(grid.x_m[1] / step) + 1):
        column = left + (x - grid.x_m[0]) / grid.cell_m
        draw.line((column, bottom, column, bottom + 4), _INK)
        draw.text((column, bottom + 6), f"{x:g}", _INK, anchor="ma")
    for y in step * np.arange(math.ceil(grid.y_m[0] / step), math.floor(grid.y_m[1] / step) + 1):
        row = _TOP + (grid.y_m[1] - y) / grid.cell_m
        draw.line((left - 5, row, left - 1, row), _INK)
        draw.text((left - 8, row), f"{y:g}", _INK, anchor="rm")
    draw.text((left + width / 2, bottom + 24), "x (m)", _INK, anchor="ma")
    draw.text((left - 8, _TOP - 22), "y (m)", _INK, anchor="ra")
