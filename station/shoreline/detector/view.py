"""The picture in which a shoreline is sought, and turning it so that the sea is on the right."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

Side = Literal["left", "right", "top", "bottom"]

QUARTER_TURNS = {"right": 0, "bottom": 1, "left": 2, "top": 3}
# Below this spread of red minus blue, in grey levels, a picture has no colour to judge by.
_GREY = 2.0


@dataclass(frozen=True)
class PlanView:
    """A picture of a beach: a plan view, or an oblique view with no `cell_m`.

    Attributes:
        image: RGB, as (rows, columns, 3) of uint8.
        valid: (rows, columns) of bool, true where the line may be sought.
        cell_m: The size of a cell in metres, if it is known.
        averaged: Follow the shore break, the white band that a time exposure shows at the shore.
        variance: The variance image of the same exposure and size, if there is one.
    """

    image: np.ndarray
    valid: np.ndarray
    cell_m: float | None = None
    averaged: bool = False
    variance: np.ndarray | None = None

    @property
    def half_metre_px(self) -> float:
        """The step at which profiles are sampled: half a metre, in cells.

        With no scale it is one cell, or a thousandth of a picture of over 1,000 cells.
        """
        return max(0.5 / self.cell_m, 0.4) if self.cell_m else max(max(self.valid.shape) / 1000, 1)

    @property
    def metre_px(self) -> float:
        """A metre in cells, or what is taken for one."""
        return max(1 / self.cell_m, 0.5) if self.cell_m else 2 * self.half_metre_px


def is_grey(view: PlanView) -> bool:
    red, _, blue = view.image[::8, ::8][view.valid[::8, ::8]].T.astype(float)
    return bool(len(red) == 0 or np.std(red - blue) < _GREY)


def turned(array: np.ndarray, sea: Side) -> np.ndarray:
    return np.ascontiguousarray(np.rot90(array, QUARTER_TURNS[sea]))


def turned_view(view: PlanView, sea: Side) -> PlanView:
    image, valid = turned(view.image, sea), turned(view.valid, sea)
    variance = None if view.variance is None else turned(view.variance, sea)
    return replace(view, image=image, valid=valid, variance=variance)


def turned_points(points: np.ndarray, shape: tuple[int, ...], turns: int) -> np.ndarray:
    """Where (column, row) pairs go when a picture of that shape is given to `np.rot90`."""
    height, width = shape[:2]
    for _ in range(turns % 4):
        points = np.column_stack([points[:, 1], width - 1 - points[:, 0]])
        height, width = width, height
    return points
