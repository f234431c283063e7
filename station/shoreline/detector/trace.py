"""A line followed through a strip, with the evidence for each of its points."""

from dataclasses import dataclass

import numpy as np

from station.shoreline.detector import fields
from station.shoreline.detector.paths import path_and_regret, peak_offsets
from station.shoreline.detector.strip import Strip, evenly_spaced, nearest

LEAST_POINTS = 4
# With less support than this a line has a gap.
_LEAST_SUPPORT = 0.12
# In columns: the distance to a line that is not there.
_NOWHERE_NEAR = 200.0
# If other likely lines spread this many columns about the chosen one, its confidence is halved.
_DOUBTFUL_SPREAD = 3.0


@dataclass(frozen=True)
class Trace:
    """A line's `points`, as (column, row) in the picture.

    `support` runs from 0, for no sign of a shore, to 1. `spread` is how far nearly as good lines
    stray, in the strip's columns, each `column_px` wide.
    """

    points: np.ndarray
    support: np.ndarray
    spread: np.ndarray
    column_px: float

    @property
    def confidence(self) -> np.ndarray:
        return self.support / (1 + (self.spread / _DOUBTFUL_SPREAD) ** 2)

    @property
    def uncertainty_px(self) -> np.ndarray:
        return self.column_px * np.hypot(0.5, self.spread) / np.maximum(self.support, 0.25)

    @property
    def drawn(self) -> np.ndarray:
        """Which points are not in a gap."""
        return self.support > _LEAST_SUPPORT

    def distance_to(self, other: "Trace") -> np.ndarray:
        """From each point to the drawn stretches of another line, in columns."""
        runs = [run for run in fields.runs(other.drawn) if len(run) > 1]
        if not runs:
            return np.full(len(self.points), _NOWHERE_NEAR)
        others = np.vstack([evenly_spaced(other.points[run], self.column_px) for run in runs])
        return nearest(self.points, others)[0] / self.column_px

    def nearest_on(self, other: "Trace") -> np.ndarray:
        """For each point, the index of the nearest on another line."""
        return nearest(self.points, other.points)[1]


@dataclass(frozen=True)
class Lines:
    """The sand's `edge`, and the `line` along the `feature` that is followed; often the same.

    `backlit` means that the water shows by its light, not its colour. Where a site model has moved
    the line, `untaught` is what it was before.
    """

    edge: Trace
    line: Trace
    feature: str
    backlit: bool = False
    untaught: "Lines | None" = None


def follow(
    strip: Strip,
    seen: np.ndarray,
    reward: np.ndarray,
    support: np.ndarray,
    cost: float,
    tolerance: float,
) -> Trace:
    """The best path through a strip. One that earns `tolerance` less is 1/e times as likely."""
    path, regret = path_and_regret(reward, cost, 4)
    rows, away = np.arange(len(path)), np.arange(seen.shape[1]) - path[:, None]
    likelihood = np.exp(-np.minimum(regret / tolerance, 30))
    spread = np.sqrt((likelihood * np.minimum(away**2, 900)).sum(axis=1) / likelihood.sum(axis=1))
    columns = fields.smooth(path + peak_offsets(reward, path), 1)
    # At the picture's edge the shore may lie beyond it.
    beside = (path[:, None] + (-1, 0, 1)).clip(0, seen.shape[1] - 1)
    inside = np.take_along_axis(seen, beside, 1).sum(axis=1) == 3
    own = support[rows, path].clip(0, 1)
    backing = fields.smooth(own, 1.5, inside) * (inside & (own > 0))
    ends = np.flatnonzero(inside)
    kept = slice(ends[0], ends[-1] + 1) if len(ends) else slice(0)
    spread = fields.smooth(spread, 2)
    return Trace(strip.points(columns)[kept], backing[kept], spread[kept], strip.column_px)


def bridged(reward: np.ndarray, seen: np.ndarray, penalty: float) -> np.ndarray:
    """Lets a path cross unseen cells, at a price, instead of being drawn along their edge."""
    best = np.where(seen, reward, -np.inf).max(axis=1, keepdims=True)
    best[~seen.any(axis=1)] = 0
    crossed = seen.any(axis=1, keepdims=True)
    return np.where(seen, reward, np.minimum(reward, best - penalty)) * crossed
