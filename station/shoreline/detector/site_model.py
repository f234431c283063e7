"""A site model: where in each row a site draws its shore, as learnt from its accepted lines."""

from dataclasses import dataclass, replace

import numpy as np

from station.shoreline.detector.features import Description
from station.shoreline.detector.offset_prior import OffsetPrior
from station.shoreline.detector.trace import Trace, bridged, follow

SIDESTEP_COST = 0.2
_TRUST = 0.7


@dataclass(frozen=True)
class SiteModel:
    """A cell's score is `max(0, features @ weights + biases) @ votes`.

    Ten pictures teach that little, so the `prior` steadies it, and replaces it in a new light.
    The model moves the network's line, or with `on_colour` that of the colour method.
    """

    weights: np.ndarray
    biases: np.ndarray
    votes: np.ndarray
    prior: OffsetPrior
    on_colour: bool = False

    @property
    def moves_line(self) -> bool:
        """False if teaching found nothing better than the untaught line."""
        return bool(self.prior.shares.any())

    def odds(
        self, values: np.ndarray, seen: np.ndarray, anchors: np.ndarray, traits: np.ndarray
    ) -> np.ndarray:
        """The log odds of the shore in each cell, from the fields of a `Description`."""
        score = np.maximum(values @ self.weights + self.biases, 0) @ self.votes
        prior, known = self.prior.likelihood(traits, anchors, seen.shape[1])
        odds = np.log(prior + 0.02) + _TRUST * known * np.log(softmax(score, seen) + 1e-3)
        return bridged(np.where(seen, odds, 0), seen, 1.5)

    def trace(self, description: Description) -> Trace:
        seen = description.seen
        odds = self.odds(description.values, seen, description.anchors, description.traits)
        line = follow(description.strip, seen, odds, np.ones(seen.shape), SIDESTEP_COST, 2.0)
        return _no_surer_than(line, description.usual)


def _no_surer_than(line: Trace, usual: Trace) -> Trace:
    """A model always finds some line, so the gaps and doubts of the untaught one are kept."""
    from scipy.ndimage import minimum_filter1d

    beside = line.nearest_on(usual)
    # The two lines lie apart, so a gap's place on this one is known only roughly.
    support = np.minimum(line.support, minimum_filter1d(usual.support, 3)[beside])
    return replace(line, support=support, spread=np.maximum(line.spread, usual.spread[beside]))


def softmax(score: np.ndarray, seen: np.ndarray) -> np.ndarray:
    score = np.where(seen, score, np.float32(-1e4))
    weight = np.exp(score - score.max(axis=1, keepdims=True))
    return weight / weight.sum(axis=1, keepdims=True)
