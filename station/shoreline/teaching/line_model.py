"""The part of a site model that moves the line: where in each row the site draws its shore."""

from dataclasses import dataclass, replace

import numpy as np

from station.shoreline.detector.trace import Lines, Trace, bridged, follow
from station.shoreline.detector.view import PlanView
from station.shoreline.teaching.features import describe
from station.shoreline.teaching.offset_prior import OffsetPrior

SIDESTEP_COST = 0.2
# How much the cells' scores count beside the prior.
_TRUST = 0.7


@dataclass(frozen=True)
class LineModel:
    """A cell's score is `max(0, features @ weights + biases) @ votes`.

    Ten pictures are too few to rely on that alone, so the `prior` steadies it, and takes its place
    in a picture unlike them.
    """

    weights: np.ndarray
    biases: np.ndarray
    votes: np.ndarray
    prior: OffsetPrior

    def odds(
        self, values: np.ndarray, seen: np.ndarray, anchors: np.ndarray, traits: np.ndarray
    ) -> np.ndarray:
        """The log odds of the shore in each cell, from the fields of a `Description`."""
        score = np.maximum(values @ self.weights + self.biases, 0) @ self.votes
        prior, known = self.prior.likelihood(traits, anchors, seen.shape[1])
        odds = np.log(prior + 0.02) + _TRUST * known * np.log(softmax(score, seen) + 1e-3)
        return bridged(np.where(seen, odds, 0), seen, 1.5)

    def moved(self, view: PlanView, lines: Lines) -> Lines:
        """The taught line. It stands for the same feature as the one that it was moved from."""
        found = describe(view, lines)
        odds = self.odds(found.values, found.seen, found.anchors, found.traits)
        line = follow(found.strip, found.seen, odds, np.ones(odds.shape), SIDESTEP_COST, 2.0)
        line = _no_surer_than(line, lines.line)
        edge = lines.edge if lines.feature == "shore_break" else line
        return replace(lines, edge=edge, line=line, untaught=lines)


def _no_surer_than(line: Trace, untaught: Trace) -> Trace:
    """A model always finds some line, so the gaps and doubts of the untaught one are kept."""
    from scipy.ndimage import minimum_filter1d

    beside = line.nearest_on(untaught)
    # The two lines lie apart, so a gap's place on this one is known only roughly.
    support = np.minimum(line.support, minimum_filter1d(untaught.support, 3)[beside])
    return replace(line, support=support, spread=np.maximum(line.spread, untaught.spread[beside]))


def softmax(score: np.ndarray, seen: np.ndarray) -> np.ndarray:
    score = np.where(seen, score, np.float32(-1e4))
    weight = np.exp(score - score.max(axis=1, keepdims=True))
    return weight / weight.sum(axis=1, keepdims=True)
