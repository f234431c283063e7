"""What each witness says of each point of a line."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from station.shoreline.detector import edges, fields
from station.shoreline.detector.colour import colour_lines
from station.shoreline.detector.strip import Strip, even, fair, nearest
from station.shoreline.detector.trace import LEAST_SUPPORT, Lines, Trace
from station.shoreline.detector.view import PlanView, is_grey
from station.shoreline.network.segmentation import Segmentation, resized, squeeze
from storage.records import LEAST_CONFIDENCE

_REACH = 40
_FAR = 50
# In units: the land and the sea that must be in view beside a point.
_LEAST_LAND, _LEAST_SEA = 8, 12
# A seaward rise in variance of this ratio shows swash; a fall of it shows that the land moves.
_SWASH_RATIO = 1.3


@dataclass(frozen=True)
class Evidence:
    """One value for each point of a line. Lengths are across the shore, in the view's units.

    `network` is the width over which the network is unsure or at odds with the water's edge.
    `colour` is the distance to the colour method's line and `colour_doubt` that method's own
    doubt; both are 0 in a `grey` picture. `bulge` is how far the line leaves its own course.
    `swash` is +1 where the sea's side moves most, -1 where the land's does, and else 0.
    `crest` is true where the line lies on a clear white band, which is evidence of its own.
    """

    network: np.ndarray
    colour: np.ndarray
    colour_doubt: np.ndarray
    bulge: np.ndarray
    in_view: np.ndarray
    swash: np.ndarray
    crest: np.ndarray
    drawn: np.ndarray
    grey: bool


def gather(view: PlanView, found: Segmentation, lines: Lines) -> Evidence:
    edge, line = lines.edge, lines.line
    heading = np.gradient(fair(edge.points, 8), axis=0)
    heading /= np.maximum(np.hypot(*heading.T), 1e-9)[:, None]
    strip = Strip(edge.points, view.unit * heading[:, ::-1] * (1, -1), _REACH, _REACH)
    seen, offshore = strip.covered(view.valid), strip.offsets
    wet = 0.5 + 0.5 * np.tanh(found.at(found.odds, strip.cells) / 2)
    wrong = abs(wet - (np.sign(offshore) + 1) / 2) * seen
    dry = seen & (wet < 0.5)
    land, sea = (dry & (offshore < 0)).sum(axis=1), (seen & ~dry & (offshore > 0)).sum(axis=1)
    beside, grey = line.nearest_on(edge), is_grey(view)
    colour, colour_doubt = (
        np.zeros((2, len(beside))) if grey else _colour_witness(view, found, lines)
    )
    return Evidence(
        fields.smooth(wrong.sum(axis=1), 4)[beside],
        colour,
        colour_doubt,
        edges.bulge(line),
        ((land >= _LEAST_LAND) & (sea >= _LEAST_SEA))[beside],
        _swash(view.variance, strip, seen)[beside],
        (lines.feature == "shore_break") & (line.confidence >= LEAST_CONFIDENCE),
        line.support > LEAST_SUPPORT,
        grey,
    )


def _colour_witness(view: PlanView, found: Segmentation, lines: Lines) -> tuple[np.ndarray, ...]:
    """The colour method is asked for the same feature."""
    view = replace(found.without_sky(view), averaged=lines.feature == "shore_break")
    line, other = lines.line, _colour_line(view)
    if other is None:
        return apart(line, None), np.ones(len(line.points))
    return apart(line, other), fields.smooth(1 - other.confidence[line.nearest_on(other)], 4)


def _colour_line(view: PlanView) -> Trace | None:
    size = view.valid.shape[::-1]
    if (share := squeeze(view)) < 1:
        image, valid = resized(view.image, view.valid, np.array([1, share]))
        view = replace(view, image=image, valid=valid)
    if (lines := colour_lines(view)) is None:
        return None
    scale = np.divide(size, view.valid.shape[::-1])
    return replace(lines.line, points=(lines.line.points + 0.5) * scale - 0.5)


def apart(line: Trace, other: Trace | None) -> np.ndarray:
    """From each point of a line to another line, in units, and at most far."""
    unit = line.unit
    runs = fields.runs(other.support > LEAST_SUPPORT) if other else []
    parts = [even(other.points[run], unit) for run in runs if other and len(run) > 1]
    if not parts:
        return np.full(len(line.points), float(_FAR))
    return np.minimum(nearest(line.points, np.vstack(parts))[0] / unit, _FAR)


def _swash(variance: np.ndarray | None, strip: Strip, seen: np.ndarray) -> np.ndarray:
    if variance is None:
        return np.zeros(len(seen))
    grey = variance if variance.ndim == 2 else cv2.cvtColor(variance, cv2.COLOR_RGB2GRAY)
    moving, offshore = strip.sample(grey), strip.offsets
    # The run-up stirs the sand just behind the line, so the land is judged further back.
    land, sea = (
        fields.band(moving, seen & side, share, 6)[:, 0] + 1
        for side, share in ((offshore < -10, 0.3), (offshore > 0, 0.6))
    )
    return (sea > _SWASH_RATIO * land).astype(float) - (land > _SWASH_RATIO * sea)
