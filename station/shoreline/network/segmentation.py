"""Running the network: a coarse look at the whole picture, and a closer one along the shore."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np

from station.networks import COARSEST, run_network
from station.shoreline.detector.view import PlanView, Side, is_grey
from station.shoreline.network.course import find_course
from station.shoreline.network.inputs import LAND, SKY, WATER, standardised

WEIGHTS = Path(__file__).with_name("land_water.onnx")

# Input pixels to half a metre in the coarse and the close look, as the network was trained.
_COARSE, _FINE = 0.3, 0.6
# The limits on the size of the coarse look.
_LEAST_PIXELS, _MOST_PIXELS = 25_000, 400_000
# A plan view of more half-metre cells than this is squeezed alongshore, to no less than this share.
_LARGE_PLAN, _MOST_SQUEEZE = 1_100_000, 0.4
# That needs a shore in this share of the rows, and nearly all of it within 17 degrees of straight
# down them, measured over so many rows of the network's map.
_LEAST_COURSE, _MOST_SLANT, _SLANT_ROWS = 0.7, 0.3, 12
# In input pixels: the closer look's reach from the shore, and the rows that it takes at once.
_MARGIN, _TILE_ROWS, _CONTEXT = 48, 448, 24
# The top of the picture, once the sea is turned to the right.
_TOP = {"right": np.s_[:2], "bottom": np.s_[:, :2], "left": np.s_[-2:], "top": np.s_[:, -2:]}


@dataclass(frozen=True)
class Segmentation:
    """Maps of the whole picture, at a smaller size.

    `odds` is the log odds of water; near the shore, the mean of the coarse look and the close one.
    `ground` is what is in view and is not sky. `scale` is their cells to one of the picture's,
    and `half_metre_px` is the picture's own.
    """

    odds: np.ndarray
    ground: np.ndarray
    sky: np.ndarray
    scale: np.ndarray
    half_metre_px: float

    def at(self, values: np.ndarray, cells: np.ndarray) -> np.ndarray:
        """One of the maps at the picture's (column, row) pairs, given as (n, m, 2)."""
        places = ((cells + 0.5) * self.scale - 0.5).astype(np.float32)
        return cv2.remap(values, places, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)

    def without_sky(self, view: PlanView) -> PlanView:
        if not self.sky.any():
            return view
        sky = cv2.resize(self.sky.view(np.uint8), view.valid.shape[::-1])
        return replace(view, valid=view.valid & (sky == 0))

    @cached_property
    def course(self) -> np.ndarray:
        """The rough shore, as the picture's (column, row) pairs; empty if there is none."""
        found = find_course(self.odds, self.ground, self.half_metre_px * self.scale[0])
        return (found + 0.5) / self.scale - 0.5


def segment(view: PlanView, sea: Side, weights: Path = WEIGHTS) -> Segmentation:
    """`view` has been turned so that its sea, which was at `sea`, is on the right."""
    if (share := squeeze(view)) < 1 and (found := _looks(view, sea, weights, share)):
        return found
    found = _looks(view, sea, weights, 1.0)
    assert found is not None
    return found


def _looks(view: PlanView, sea: Side, weights: Path, row_share: float) -> Segmentation | None:
    """None if the rows were squeezed, and the coarse look shows a shore that forbids it."""
    step_px, limits = view.half_metre_px, np.divide((_LEAST_PIXELS, _MOST_PIXELS), view.valid.size)
    coarse = np.clip(_COARSE / step_px, *np.sqrt(limits))
    fine = np.clip(_FINE / step_px, 1.5 * coarse, 3 * coarse)
    scale = fine * np.array([1, row_share])
    image, valid = resized(cv2.medianBlur(view.image, 3), view.valid, scale)
    small, seen = resized(image, valid, np.full(2, coarse / fine))
    sample = small[seen][:: max(seen.sum() // 4000, 1)] if seen.any() else small[0]
    shape = (max(valid.shape[1] // 2, 1), max(valid.shape[0] // 2, 1))
    logits = cv2.resize(_logits(standardised(small, seen, sample), weights), shape)
    seen = cv2.resize(valid.view(np.uint8), shape, interpolation=cv2.INTER_NEAREST_EXACT) > 0
    sky = np.zeros_like(seen) if view.cell_m else _sky(logits, seen, sea)
    odds = logits[..., WATER] - logits[..., LAND]
    found = Segmentation(odds, seen & ~sky, sky, np.divide(shape, view.valid.shape[::-1]), step_px)
    course = found.course
    if row_share < 1 and not _runs_down_the_rows(course, found.ground.any(axis=1).sum()):
        return None
    for own in _tiles(course * scale, valid):
        box = tuple(map(_with_context, own, valid.shape))
        # Upside down, so that the two looks differ in more than scale.
        close = _logits(standardised(image[box][::-1], valid[box][::-1], sample), weights)[::-1]
        inner = tuple(_halved(part, whole.start) for part, whole in zip(own, box, strict=True))
        part = odds[_halved(own[0]), _halved(own[1])]
        part[:] = (part + (close[..., WATER] - close[..., LAND])[inner]) / 2
    # A copy, so that the course is found anew from both looks.
    return replace(found)


def squeeze(view: PlanView) -> float:
    """The share of its rows that a large plan view needs: a beach changes slowly along itself.

    A grey one needs them all, since only texture tells its sand from its foam.
    """
    share = _LARGE_PLAN * view.half_metre_px**2 / view.valid.size if view.cell_m else 1
    return 1.0 if share >= 1 or is_grey(view) else max(share, _MOST_SQUEEZE)


def _runs_down_the_rows(course: np.ndarray, rows_seen: int) -> bool:
    """Squeezing steepens a slanting shore, until the network no longer knows it for one."""
    if len(course) < max(_LEAST_COURSE * rows_seen, 2 * _SLANT_ROWS):
        return False
    across, down = (course[_SLANT_ROWS:] - course[:-_SLANT_ROWS]).T
    return bool(np.percentile(abs(across) / down, 85) < _MOST_SLANT)


def resized(
    image: np.ndarray, valid: np.ndarray, scale: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """To an even size. `scale` is that of the columns and of the rows."""
    size = tuple(np.maximum(2 * np.rint(scale * valid.shape[::-1] / 2), 2).astype(int).tolist())
    method = cv2.INTER_AREA if scale[0] < 0.55 else cv2.INTER_LINEAR
    image, cover = (
        cv2.resize(a, size, interpolation=method) for a in (image, valid.view(np.uint8) * 255)
    )
    return image, cover > 250


def _tiles(course: np.ndarray, valid: np.ndarray) -> Iterator[tuple[slice, slice]]:
    """Boxes with even bounds that cover the shore, and run on where the coarse look lost it."""
    if not len(course):
        return
    rows, width = np.arange(len(valid)), valid.shape[1]
    columns = np.interp(rows, course[:, 1], course[:, 0]).clip(0, width - 1).astype(int)
    top, bottom = np.percentile([*rows[valid[rows, columns]], *course[:, 1]], (0, 100))
    bounds = np.linspace(top - 1, bottom + 1, int(np.ceil((bottom - top + 1) / _TILE_ROWS)) + 1)
    for first, last in pairwise((np.rint(bounds.clip(0, len(rows)) / 2).astype(int) * 2).tolist()):
        if len(own := columns[first:last]):
            left, right = np.clip((own.min() - _MARGIN, own.max() + _MARGIN), 0, width)
            yield slice(first, last), slice(int(left) // 2 * 2, int(right) // 2 * 2)


def _with_context(own: slice, size: int) -> slice:
    """A longer span, of a length that needs no padding, since the network errs at its edges."""
    start = max(own.start - _CONTEXT, 0)
    length = own.stop + _CONTEXT - start
    return slice(start, min(start + length + -length % COARSEST, size))


def _halved(span: slice, origin: int = 0) -> slice:
    return slice((span.start - origin) // 2, (span.stop - origin) // 2)


def _logits(picture: np.ndarray, weights: Path) -> np.ndarray:
    """(rows, columns, classes) at half the size of a standardised picture."""
    _, rows, columns = picture.shape
    logits = cv2.resize(run_network(picture, weights).transpose(1, 2, 0), None, fx=2, fy=2)
    return logits[: rows // 2, : columns // 2]


def _sky(logits: np.ndarray, seen: np.ndarray, sea: Side) -> np.ndarray:
    """What looks like sky and reaches the top of the picture. Elsewhere it is a reflection."""
    likely = (logits.argmax(axis=2) == SKY) & seen
    # A caption, or sky so white that it was taken for a border, may lie above it.
    labels = cv2.connectedComponents((likely | ~seen).view(np.uint8))[1]
    sky = likely & np.isin(labels, labels[_TOP[sea]][(likely | ~seen)[_TOP[sea]]])
    # Featureless sand can pass for sky, but no sky runs on to the bottom.
    pieces = cv2.connectedComponents(sky.view(np.uint8))[1]
    return sky & ~np.isin(pieces, pieces[::-1, ::-1][_TOP[sea]])
