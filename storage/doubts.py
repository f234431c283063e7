"""Why a vertex or a position is doubtful."""

from enum import IntFlag

import numpy as np


class Doubt(IntFlag):
    """The objections to one vertex, as bits. The lowest that is set is given as its reason.

    The values are part of the stored format: add to them, and never change one.
    """

    NONE = 0
    UNCONFIRMED_VIEW = 1 << 0
    OTHER_FEATURE = 1 << 1
    IGNORES_TIDE = 1 << 2
    EDGE_OF_VIEW = 1 << 3
    LAND_MOVES = 1 << 4
    STILL_WATER = 1 << 5
    WET_FLAT = 1 << 6
    TAUGHT_FAR = 1 << 7
    NO_COLOUR = 1 << 8
    BULGE = 1 << 9
    COLOUR_DIFFERS = 1 << 10
    NETWORK_UNSURE = 1 << 11
    FAINT = 1 << 12
    LARGE_ERROR = 1 << 13
    CROSSES_TWICE = 1 << 20
    REPEATED_PICTURE = 1 << 21
    OLD_CALIBRATION = 1 << 22
    UNSTATED = 1 << 29
    MOSTLY_DOUBTFUL = 1 << 30


# Not a doubt, but stored beside them: a `WET_FLAT` that the beach's slope has set aside.
FLAT_EXCUSED = 1 << 31

_MEANINGS = {
    Doubt.UNCONFIRMED_VIEW: "no other picture has yet confirmed where this view points",
    Doubt.OTHER_FEATURE: "the line follows another feature than most of the station's lines",
    Doubt.IGNORES_TIDE: "the line did not follow the tide down, as at the edge of wet sand",
    Doubt.EDGE_OF_VIEW: "too little land or sea is in view beside the line",
    Doubt.LAND_MOVES: "the variance image shows waves on the landward side",
    Doubt.STILL_WATER: "the variance image shows that the swash begins further out",
    Doubt.WET_FLAT: "the shore looks like a wet flat, where shining sand passes for water",
    Doubt.TAUGHT_FAR: "the site model moved the line far from the edge that the picture shows",
    Doubt.NO_COLOUR: "the picture has no colour, shore break or variance to check the line by",
    Doubt.BULGE: "the line bulges suddenly, as round a patch of foam or a shadow",
    Doubt.COLOUR_DIFFERS: "the colour method finds the shore elsewhere",
    Doubt.NETWORK_UNSURE: "the network is unsure where the water begins",
    Doubt.FAINT: "the line is faint, or has rivals",
    Doubt.LARGE_ERROR: "the witnesses agree only weakly, so the likely error is large",
    Doubt.CROSSES_TWICE: "the line crosses the transect more than once",
    Doubt.REPEATED_PICTURE: "the picture is a copy of an earlier one",
    Doubt.OLD_CALIBRATION: "the calibration or the picture that it was mapped from is out of force",
    Doubt.UNSTATED: "it came marked as doubtful, with no reason",
    Doubt.MOSTLY_DOUBTFUL: "most of the rest of the line is doubtful",
}
_CODES = {int(doubt): (doubt.name or "").lower() for doubt in _MEANINGS}
MEANINGS = {_CODES[doubt]: meaning for doubt, meaning in _MEANINGS.items()} | {
    "no_line": "nothing in the picture parts land from sea",
    "outlier": "the lines before and after it do not bear it out",
}


def reasons(doubts: np.ndarray) -> list[str]:
    """The short code of each vertex's reason, such as `wet_flat`; empty for a good one."""
    return [_CODES.get(bit, "") for bit in _lowest_bits(doubts).tolist()]


def commonest_reason(doubts: np.ndarray) -> str:
    """The code that explains most of the doubtful vertices; empty if all are good."""
    bits = _lowest_bits(doubts)
    causes = bits[(bits != 0) & (bits != Doubt.MOSTLY_DOUBTFUL)]
    values, counts = np.unique(causes if len(causes) else bits[bits != 0], return_counts=True)
    return _CODES[int(values[counts.argmax()])] if len(values) else ""


def explained(code: str) -> str:
    """A code with its meaning after a colon, as every reason is shown."""
    return f"{code}: {MEANINGS[code]}" if code in MEANINGS else code


def _lowest_bits(doubts: np.ndarray) -> np.ndarray:
    whole = np.asarray(doubts, np.int64)
    return whole & -whole
