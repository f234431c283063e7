"""How far from the untaught lines a site draws its own, in pictures of each kind."""

from dataclasses import dataclass

import numpy as np

from station.shoreline.detector import fields
from station.shoreline.teaching.features import ANCHORS, USUAL

# Offsets run this many columns to either side of an anchor.
REACH = 200
# The columns over which each offset is spread.
_WIDTH = 3.0
# How fast an example loses its say as its traits differ from a picture's.
_SHARPNESS = 4
# The untaught line counts as this many examples, so it stands on pictures unlike any of them.
_UNTAUGHT = 3


@dataclass(frozen=True)
class OffsetPrior:
    """Each training example's traits, and the share of its rows at each offset from each anchor."""

    traits: np.ndarray
    shares: np.ndarray

    def likelihood(
        self, traits: np.ndarray, anchors: np.ndarray, columns: int
    ) -> tuple[np.ndarray, float]:
        """Each cell's, at most 1; and from 0 to 1 how well the examples cover such a picture."""
        similarity = np.exp(-_SHARPNESS * np.square(self.traits - traits).sum(axis=1))
        shares = np.tensordot(similarity, self.shares, 1)
        shares[USUAL, REACH] += _UNTAUGHT
        density = fields.blur(shares, 0.01, _WIDTH)
        # An anchor that the lines keep close to counts for more than one that they wander from.
        density *= density.max(axis=1, keepdims=True)
        table = np.zeros((anchors.shape[1], columns))
        for anchor, curve in zip(anchors, density, strict=True):
            offsets = np.arange(columns) - anchor[:, None]
            table += np.nan_to_num(np.interp(offsets, np.arange(-REACH, REACH + 1), curve, 0, 0))
        return table / max(table.max(), 1e-12), float(similarity.sum() / (similarity.sum() + 1))


def offset_shares(anchors: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """One example's part of `OffsetPrior.shares`, from its line's column in each row."""
    shares = np.zeros((ANCHORS, 2 * REACH + 1))
    for share, offsets in zip(shares, columns - anchors, strict=True):
        np.add.at(share, np.rint(offsets[abs(offsets) <= REACH]).astype(int) + REACH, 1)
    return shares / len(columns)
