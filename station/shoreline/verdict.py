"""The one place that decides what is `good`.

Witnesses only raise objections, each a `Doubt`. A vertex is good if none stands against it and
its line is not mostly in doubt. A position is as good as the vertex that it lies on.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from storage.doubts import FLAT_EXCUSED, Doubt
from storage.records import LEAST_CONFIDENCE, Line

# When more than this share of a line is doubtful, all of it is.
MOST_DOUBT = 0.6
# The most confidence that a doubtful vertex has, even after rounding in a file.
_DOUBTFUL_CONFIDENCE = 0.45
# A beach face of 1 in 17 or steeper keeps no wide film of water.
_DRAINING_SLOPE = 0.06
# These rest on the station's other lines, so they are weighed again whenever those change.
_OF_THE_STATION = Doubt.OTHER_FEATURE | Doubt.IGNORES_TIDE | Doubt.REPEATED_PICTURE


def tally(objections: Mapping[Doubt, np.ndarray], count: int) -> np.ndarray:
    """The doubts of `count` vertices, from where each objection is raised."""
    doubts = np.zeros(count, np.uint32)
    for doubt, raised in objections.items():
        doubts |= np.uint32(doubt) * raised
    return doubts


def of_picture(doubts: np.ndarray, confidence: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The final doubts of a detected line, and a confidence that is under 0.5 just where any is."""
    doubts = _with_whole_line(doubts)
    lowered = confidence.clip(max=_DOUBTFUL_CONFIDENCE)
    return doubts, np.where(doubts != 0, lowered, confidence.clip(min=LEAST_CONFIDENCE))


def at_station(line: Line, objections: Doubt, steep: bool = False) -> Line:
    """A line that nobody has reviewed, with what the station's other lines hold against it.

    A beach that is known to be `steep` drains, so it is excused the signs of a wet flat.
    """
    vertices, flat_bits = line.vertices.copy(), np.uint32(Doubt.WET_FLAT | FLAT_EXCUSED)
    flat = vertices["doubts"] & flat_bits != 0
    doubts = line.doubts & ~(flat_bits | np.uint32(_OF_THE_STATION | Doubt.MOSTLY_DOUBTFUL))
    doubts = _with_whole_line(doubts | np.uint32(Doubt.WET_FLAT) * (flat & (not steep)))
    confidence = vertices["confidence"]
    confidence[doubts == 0] = confidence[doubts == 0].clip(min=LEAST_CONFIDENCE)
    vertices["doubts"] = doubts | np.uint32(objections) | np.uint32(FLAT_EXCUSED) * (flat & steep)
    return replace(line, vertices=vertices)


def is_steep(given_slopes: Sequence[float]) -> bool:
    """Whether the slopes that the user gave rule out a wet flat.

    An estimated slope may not, since lines that stick to a wet edge make a flat look steep.
    """
    return bool(given_slopes) and min(given_slopes) >= _DRAINING_SLOPE


def with_objection(line: Line, doubt: Doubt, raised: np.ndarray) -> Line:
    """The line with a further objection to some of its vertices."""
    vertices = line.vertices.copy()
    vertices["doubts"] |= line.doubts | tally({doubt: raised}, len(vertices))
    return replace(line, vertices=vertices)


def trusted(line: Line) -> Line:
    """The line with all its vertices good, because an operator says so."""
    vertices = line.vertices.copy()
    vertices["confidence"], vertices["doubts"] = 1, Doubt.NONE
    return replace(line, vertices=vertices)


def of_crossings(doubts: np.ndarray, crossed_twice: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The quality and the doubts of positions, from those of the vertices that they lie on."""
    doubts = doubts | np.uint32(Doubt.CROSSES_TWICE) * crossed_twice
    return np.where(doubts != 0, "doubtful", "good").tolist(), doubts


def _with_whole_line(doubts: np.ndarray) -> np.ndarray:
    mostly = len(doubts) > 0 and np.mean(doubts != 0) > MOST_DOUBT
    return doubts | np.uint32(Doubt.MOSTLY_DOUBTFUL if mostly else Doubt.NONE)
