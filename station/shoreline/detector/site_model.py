"""A small network that learns, from a site's accepted lines, where in each row the shore lies.

It is trained here because its loss, a softmax along each row, is not one of scikit-learn's.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from station.shoreline.detector.features import Description
from station.shoreline.detector.trace import Trace, bridged, follow

_MEMBERS, _HIDDEN, _STEPS, _BATCH = 3, 32, 400, 32
_RATE, _DECAY = 0.01, 0.02
# Ten pictures are few, so each row is seen under a new random distortion every time.
_JITTER = 0.5
_MOST_ROWS = 400


@dataclass(frozen=True)
class SiteModel:
    """A cell's score is `max(0, features @ weights + biases) @ votes`.

    `lights` are those that it has seen enough of to be used in: `front`, `back` or both.
    """

    weights: np.ndarray
    biases: np.ndarray
    votes: np.ndarray
    lights: tuple[str, ...]

    def trace(self, description: Description) -> Trace:
        seen = description.seen
        score = np.maximum(description.values @ self.weights + self.biases, 0) @ self.votes
        odds = bridged(np.where(seen, np.log(_softmax(score, seen) + 1e-3), 0), seen, 1.5)
        return follow(description.strip, seen, odds, np.ones(seen.shape), 0.2, 2.0)


@dataclass(frozen=True)
class Lesson:
    """The rows of one picture that its accepted line crosses, and where it does."""

    values: np.ndarray
    seen: np.ndarray
    target: np.ndarray
    light: str = "front"


def lesson(description: Description, line: np.ndarray) -> Lesson | None:
    """`line` is (column, row) in any order. None if it lies outside the band that is searched."""
    from scipy.spatial import KDTree

    strip, seen = description.strip, description.seen
    unit = float(np.hypot(*strip.steps[0]))
    distance = KDTree(line).query(strip.cells, distance_upper_bound=12 * unit)[0] / unit
    distance[~seen] = np.inf
    rows = np.flatnonzero(distance.min(axis=1) < 2)
    if len(rows) < 4:
        return None
    rows = rows[:: -(-len(rows) // _MOST_ROWS)]
    target = np.exp(-0.5 * (distance[rows] / 2) ** 2).astype(np.float32)
    target /= target.sum(axis=1, keepdims=True)
    return Lesson(description.values[rows], seen[rows], target, description.light)


def train(lessons: Sequence[Lesson]) -> SiteModel:
    """The same lessons always give the same model."""
    counts = Counter(item.light for item in lessons)
    lights = tuple(sorted(k for k, n in counts.items() if n >= min(3, max(counts.values()))))
    lessons = [item for item in lessons if item.light in lights]
    values, seen, target = (
        np.concatenate([getattr(item, name) for item in lessons])
        for name in ("values", "seen", "target")
    )
    sample = values[seen][::10]
    mean, scale = sample.mean(axis=0), np.maximum(sample.std(axis=0), 0.3)
    values -= mean
    values /= scale
    members = [_fit(Lesson(values, seen, target), seed) for seed in range(_MEMBERS)]
    weights, biases, votes = (np.concatenate(part, axis=-1) for part in zip(*members, strict=True))
    weights /= scale[:, None]
    return SiteModel(weights, biases - mean @ weights, votes / _MEMBERS, lights)


def _fit(rows: Lesson, seed: int) -> list[np.ndarray]:
    """One member, by Adam."""
    random, count = np.random.default_rng(seed), rows.values.shape[2]

    def noise(*shape: int) -> np.ndarray:
        return random.standard_normal(shape, np.float32)

    parts = [noise(count, _HIDDEN) / count**0.5, np.zeros(_HIDDEN, np.float32), noise(_HIDDEN) / 10]
    drifts, powers = [0 * part for part in parts], [0 * part for part in parts]
    for step in range(1, _STEPS + 1):
        batch = random.integers(len(rows.values), size=_BATCH)
        gain, shift = _JITTER * noise(2, _BATCH, 1, count)
        inputs = (rows.values[batch] * (1 + gain) + shift).reshape(-1, count)
        hidden = np.maximum(inputs @ parts[0] + parts[1], 0)
        chances = _softmax((hidden @ parts[2]).reshape(_BATCH, -1), rows.seen[batch])
        error = (chances - rows.target[batch]).ravel() / _BATCH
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
