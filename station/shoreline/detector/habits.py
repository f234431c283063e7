"""How far from the lines that need no teaching a site draws its own, in pictures of each kind."""

from dataclasses import dataclass

import numpy as np

from station.shoreline.detector import fields
from station.shoreline.detector.features import ANCHORS, USUAL, Description

# Offsets run this many columns to either side of an anchor.
REACH = 200
_WIDTH = 3.0
_LIKENESS = 4
# The untaught line counts as this many lessons, so it stands in a light that no lesson shows.
_UNTAUGHT = 3


@dataclass(frozen=True)
class Habits:
    """Each lesson's traits, and the share of its rows at each offset from each anchor."""

    traits: np.ndarray
    shares: np.ndarray

    def likelihood(self, description: Description) -> tuple[np.ndarray, float]:
        """Each cell's, at most 1; and from 0 to 1 how well the lessons cover such a picture."""
        kinship = np.exp(-_LIKENESS * np.square(self.traits - description.traits).sum(axis=1))
        shares = np.tensordot(kinship, self.shares, 1)
        shares[USUAL, REACH] += _UNTAUGHT
        density = fields.blur(shares, 0.01, _WIDTH)
        # An anchor that the lines keep close to counts for more than one that they wander from.
        density *= density.max(axis=1, keepdims=True)
        table = np.zeros(description.seen.shape)
        for anchor, curve in zip(description.anchors, density, strict=True):
            offsets = np.arange(description.seen.shape[1]) - anchor[:, None]
            table += np.nan_to_num(np.interp(offsets, np.arange(-REACH, REACH + 1), curve, 0, 0))
        return table / max(table.max(), 1e-12), float(kinship.sum() / (kinship.sum() + 1))


def offset_shares(description: Description, columns: np.ndarray) -> np.ndarray:
    """One lesson's part of `Habits.shares`. `columns` is NaN in the rows that its line misses."""
    shares = np.zeros((ANCHORS, 2 * REACH + 1))
    for share, offsets in zip(shares, columns - description.anchors, strict=True):
        np.add.at(share, np.rint(offsets[abs(offsets) <= REACH]).astype(int) + REACH, 1)
    return shares / np.isfinite(columns).sum()
