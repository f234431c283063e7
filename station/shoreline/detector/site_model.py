"""A small network that learns, from a site's accepted lines, where in each row the shore lies.

It is trained here because its loss, a softmax along each row, is not one of scikit-learn's.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from station.shoreline.detector.features import Description
from station.shoreline.detector.habits import Habits, offset_shares
from station.shoreline.detector.strip import crossings
from station.shoreline.detector.trace import Trace, bridged, follow

_MEMBERS, _HIDDEN, _STEPS, _BATCH = 3, 32, 400, 32
_RATE, _DECAY = 0.01, 0.02
# Ten pictures are few, so each row is seen under a new random distortion every time.
_JITTER = 0.5
_MOST_ROWS = 400
_TRUST = 0.7


@dataclass(frozen=True)
class SiteModel:
    """A cell's score is `max(0, features @ weights + biases) @ votes`.

    Ten pictures teach a network little, so `habits` steady it, and replace it in a new light.
    """

    weights: np.ndarray
    biases: np.ndarray
    votes: np.ndarray
    habits: Habits

    def trace(self, description: Description) -> Trace:
        seen = description.seen
        score = np.maximum(description.values @ self.weights + self.biases, 0) @ self.votes
        habit, known = self.habits.likelihood(description)
        odds = np.log(habit + 0.02) + _TRUST * known * np.log(_softmax(score, seen) + 1e-3)
        odds = bridged(np.where(seen, odds, 0), seen, 1.5)
        line = follow(description.strip, seen, odds, np.ones(seen.shape), 0.2, 2.0)
        return _no_surer_than(line, description.usual)


def _no_surer_than(line: Trace, usual: Trace) -> Trace:
    """A model always finds some line, so the gaps and doubts of the untaught one are kept."""
    from scipy.ndimage import minimum_filter1d
    from scipy.spatial import KDTree

    beside = KDTree(usual.points).query(line.points)[1]
    # The two lines lie apart, so a gap's place on this one is known only roughly.
    support = np.minimum(line.support, minimum_filter1d(usual.support, 3)[beside])
    return replace(line, support=support, spread=np.maximum(line.spread, usual.spread[beside]))


@dataclass(frozen=True)
class Lesson:
    """The rows of one picture that its accepted line crosses, and where it does."""

    values: np.ndarray
    seen: np.ndarray
    target: np.ndarray
    traits: np.ndarray
    shares: np.ndarray


def lesson(description: Description, line: np.ndarray) -> Lesson | None:
    """`line` is (column, row) in any order. None if it lies outside the band that is searched."""
    seen = description.seen
    distance = np.where(seen, description.strip.distances(line, 12), np.inf)
    columns = crossings(distance)
    rows = np.flatnonzero(np.isfinite(columns))
    if len(rows) < 4:
        return None
    rows = rows[:: -(-len(rows) // _MOST_ROWS)]
    target = np.exp(-0.5 * (distance[rows] / 2) ** 2).astype(np.float32)
    target /= target.sum(axis=1, keepdims=True)
    shares = offset_shares(description, columns)
    return Lesson(description.values[rows], seen[rows], target, description.traits, shares)


def train(lessons: Sequence[Lesson]) -> SiteModel:
    """The same lessons always give the same model."""
    habits = Habits(np.array([x.traits for x in lessons]), np.array([x.shares for x in lessons]))
    values, seen, target = (
        np.concatenate([getattr(item, name) for item in lessons])
        for name in ("values", "seen", "target")
    )
    sample = values[seen][::10]
    mean, scale = sample.mean(axis=0), np.maximum(sample.std(axis=0), 0.3)
    values -= mean
    values /= scale
    members = [_fit(values, seen, target, seed) for seed in range(_MEMBERS)]
    weights, biases, votes = (np.concatenate(part, axis=-1) for part in zip(*members, strict=True))
    weights /= scale[:, None]
    return SiteModel(weights, biases - mean @ weights, votes / _MEMBERS, habits)


def _fit(values: np.ndarray, seen: np.ndarray, target: np.ndarray, seed: int) -> list[np.ndarray]:
    """One member, by Adam."""
    random, count = np.random.default_rng(seed), values.shape[2]

    def noise(*shape: int) -> np.ndarray:
        return random.standard_normal(shape, np.float32)

    parts = [noise(count, _HIDDEN) / count**0.5, np.zeros(_HIDDEN, np.float32), noise(_HIDDEN) / 10]
    drifts, powers = [0 * part for part in parts], [0 * part for part in parts]
    for step in range(1, _STEPS + 1):
        batch = random.integers(len(values), size=_BATCH)
        gain, shift = _JITTER * noise(2, _BATCH, 1, count)
        inputs = (values[batch] * (1 + gain) + shift).reshape(-1, count)
        hidden = np.maximum(inputs @ parts[0] + parts[1], 0)
        chances = _softmax((hidden @ parts[2]).reshape(_BATCH, -1), seen[batch])
        error = (chances - target[batch]).ravel() / _BATCH
        back = (hidden > 0) * np.outer(error, parts[2])
        slopes = (
            inputs.T @ back + _DECAY * parts[0],
            back.sum(axis=0),
            error @ hidden + _DECAY * parts[2],
        )
        rate = _RATE * (1 - step / _STEPS) * (1 - 0.99**step) ** 0.5 / (1 - 0.9**step)
        for part, drift, power, slope in zip(parts, drifts, powers, slopes, strict=True):
            drift += 0.1 * (slope - drift)
            power += 0.01 * (slope**2 - power)
            part -= rate * drift / (np.sqrt(power) + 1e-8)
    return parts


def _softmax(score: np.ndarray, seen: np.ndarray) -> np.ndarray:
    score = np.where(seen, score, np.float32(-1e4))
    weight = np.exp(score - score.max(axis=1, keepdims=True))
    return weight / weight.sum(axis=1, keepdims=True)
