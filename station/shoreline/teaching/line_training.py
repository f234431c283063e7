"""Training a line model, and keeping it only if it beats the untaught line on pictures left out.

It is trained here because its loss, a softmax along each row, is not one of scikit-learn's.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from station.shoreline.detector.paths import best_path
from station.shoreline.detector.strip import crossings
from station.shoreline.teaching.features import USUAL, Description
from station.shoreline.teaching.line_model import SIDESTEP_COST, LineModel, softmax
from station.shoreline.teaching.offset_prior import OffsetPrior, offset_shares

# Small networks that vote, the hidden units of each, its training steps, and rows to a step.
_MEMBERS, _HIDDEN, _STEPS, _BATCH = 3, 32, 400, 32
# The learning rate and the weight decay.
_RATE, _DECAY = 0.01, 0.02
# Ten pictures are few, so each row is seen under a new random distortion every time.
_JITTER = 0.5
_MOST_ROWS = 400
# The parts that the examples are left out in, and how close a line must come to score.
_FOLDS, _CLOSE_COLUMNS = 3, 5
# The mean gain in score must be this large, and the pictures' gains this many times their losses.
# A standard error would not do: teaching often mends a few bad pictures and leaves the rest.
_LEAST_GAIN, _GAINS_PER_LOSS = 0.03, 3


@dataclass(frozen=True)
class TrainingExample:
    """The rows of one picture's `Description` that its accepted line crosses, and where it does."""

    values: np.ndarray
    seen: np.ndarray
    anchors: np.ndarray
    traits: np.ndarray
    target: np.ndarray

    @property
    def columns(self) -> np.ndarray:
        return self.target.argmax(axis=1)

    def score(self, columns: np.ndarray) -> float:
        """The share of a line that lies close to the accepted one."""
        return float(np.mean(abs(columns - self.columns) <= _CLOSE_COLUMNS))


@dataclass(frozen=True)
class Training:
    """The scores of the untaught line and of the taught one on pictures left out.

    There is a `model` only if it is clearly the better.
    """

    model: LineModel | None
    untaught: float
    taught: float


def training_example(description: Description, line: np.ndarray) -> TrainingExample | None:
    """`line` is (column, row) in any order. None if it lies outside the band that is searched."""
    seen = description.seen
    distance = np.where(seen, description.strip.distances(line, 12), np.inf)
    rows = np.flatnonzero(np.isfinite(crossings(distance)))
    if len(rows) < 4:
        return None
    rows = rows[:: -(-len(rows) // _MOST_ROWS)]
    target = np.exp(-0.5 * (distance[rows] / 2) ** 2).astype(np.float32)
    target /= target.sum(axis=1, keepdims=True)
    anchors = description.anchors[:, rows]
    return TrainingExample(
        description.values[rows], seen[rows], anchors, description.traits, target
    )


def train(examples: Sequence[TrainingExample]) -> Training:
    """From at least three examples. The same ones always give the same model."""
    untaught = np.array([x.score(x.anchors[USUAL]) for x in examples])
    taught = np.zeros(len(examples))
    for fold in range(_FOLDS):
        trial = _model([x for n, x in enumerate(examples) if n % _FOLDS != fold], 1)
        for n in range(fold, len(examples), _FOLDS):
            x = examples[n]
            odds = trial.odds(x.values, x.seen, x.anchors, x.traits)
            taught[n] = x.score(best_path(odds, SIDESTEP_COST, 4))
    gain = taught - untaught
    won, lost = gain.clip(min=0).sum(), (-gain).clip(min=0).sum()
    better = gain.mean() > _LEAST_GAIN and won > _GAINS_PER_LOSS * lost
    return Training(_model(examples, _MEMBERS) if better else None, untaught.mean(), taught.mean())


def _model(examples: Sequence[TrainingExample], count: int) -> LineModel:
    shares = [offset_shares(x.anchors, x.columns) for x in examples]
    prior = OffsetPrior(np.array([x.traits for x in examples]), np.array(shares))
    values, seen, target = (
        np.concatenate([getattr(item, name) for item in examples])
        for name in ("values", "seen", "target")
    )
    sample = values[seen][::10]
    mean, scale = sample.mean(axis=0), np.maximum(sample.std(axis=0), 0.3)
    values -= mean
    values /= scale
    members = [_fit(values, seen, target, seed) for seed in range(count)]
    weights, biases, votes = (np.concatenate(part, axis=-1) for part in zip(*members, strict=True))
    weights /= scale[:, None]
    return LineModel(weights, biases - mean @ weights, votes / count, prior)


def _fit(values: np.ndarray, seen: np.ndarray, target: np.ndarray, seed: int) -> list[np.ndarray]:
    """Train one member of the ensemble with the Adam optimiser."""
    random, count = np.random.default_rng(seed), values.shape[2]

    def noise(*shape: int) -> np.ndarray:
        return random.standard_normal(shape, np.float32)

    parts = [noise(count, _HIDDEN) / count**0.5, np.zeros(_HIDDEN, np.float32), noise(_HIDDEN) / 10]
    momenta, mean_squares = [0 * part for part in parts], [0 * part for part in parts]
    for step in range(1, _STEPS + 1):
        batch = random.integers(len(values), size=_BATCH)
        gain, shift = _JITTER * noise(2, _BATCH, 1, count)
        inputs = (values[batch] * (1 + gain) + shift).reshape(-1, count)
        hidden = np.maximum(inputs @ parts[0] + parts[1], 0)
        chances = softmax((hidden @ parts[2]).reshape(_BATCH, -1), seen[batch])
        error = (chances - target[batch]).ravel() / _BATCH
        back = (hidden > 0) * np.outer(error, parts[2])
        gradients = (
            inputs.T @ back + _DECAY * parts[0],
            back.sum(axis=0),
            error @ hidden + _DECAY * parts[2],
        )
        rate = _RATE * (1 - step / _STEPS) * (1 - 0.99**step) ** 0.5 / (1 - 0.9**step)
        for part, momentum, mean_square, gradient in zip(
            parts, momenta, mean_squares, gradients, strict=True
        ):
            momentum += 0.1 * (gradient - momentum)
            mean_square += 0.01 * (gradient**2 - mean_square)
            part -= rate * momentum / (np.sqrt(mean_square) + 1e-8)
    return parts
