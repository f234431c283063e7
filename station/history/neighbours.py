"""Filling a transect's gaps from a neighbour that moves with it and was measured meanwhile.

The transect borrows a share of all that its neighbour learnt from the days that it lacks itself,
which is co-kriging for two such series. On days that both measured there is nothing to gain, as
their errors are as alike as their moves.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from station.history.estimate import Estimate, Loan
from station.history.smoother import Tails

# Places along the shore, to either side, where a lender is looked for.
_REACH = (1, 2, 4, 8)
_GAP_DAYS = 1.5
# Moves are compared over so many shared days, and it takes so many moves.
_LAG, _LEAST_MOVES = 5, 8
_LEAST_CORRELATION = 0.5


def with_loan(estimates: Sequence[Estimate], place: int) -> Estimate:
    """The estimate at a place in the order along the shore, with its most useful loan, if any."""
    own, best, most = estimates[place], None, 0.0
    for at in (place + side * step for step in _REACH for side in (-1, 1)):
        if not 0 <= at < len(estimates):
            continue
        other = estimates[at]
        if np.array_equal(own.record.day, other.record.day):
            continue
        lacking, share, correlation = _compare(own, other)
        if (gain := correlation**2 * lacking.sum()) > most:
            best, most = (other, lacking, share, correlation), gain
    if best is None:
        return own
    other, lacking, share, correlation = best
    blind = replace(other, tails=Tails(other.tails.wild + 1e8 * lacking, other.tails.jumps))
    return replace(own, loan=Loan(other, blind, share, correlation**2))


def _compare(own: Estimate, other: Estimate) -> tuple[np.ndarray, float, float]:
    """Which of the other's days the first lacks, how it follows the other, and how closely."""
    ours, theirs = own.record, other.record
    nearest = ours.nearest(theirs.time)
    lacking = abs(ours.time[nearest] - theirs.time) > _GAP_DAYS
    shared = ours.day[nearest] == theirs.day
    # Without a source's days the neighbour would lose its offset, and perhaps its datum.
    lacking &= (np.bincount(theirs.source, shared) >= _LAG)[theirs.source]
    if not lacking.any() or (moves := shared.sum() / _LAG) < _LEAST_MOVES:
        return lacking, 0.0, 0.0
    a, b = (w[_LAG:] - w[:-_LAG] for w in (own.wander_m[nearest[shared]], other.wander_m[shared]))
    correlation = float(a @ b / np.sqrt((a @ a) * (b @ b) + 1e-12))
    if correlation < max(_LEAST_CORRELATION, 2.5 / np.sqrt(moves)):
        return lacking, 0.0, 0.0
    return lacking, min(float(a @ b / (b @ b)), 1.5), min(correlation, 0.95)
