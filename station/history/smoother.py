"""A level that wanders, seen through noise: the linear algebra, in time proportional to the record.

The level is a Markov chain, so its precision matrix is tridiagonal and LAPACK solves it directly.
Arrays are (row, node). Rows are independent: other transects, or other trial parameters.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dpttrf, dpttrs

# A departure is as likely wild as not at this many squared standard errors.
_WILD, _WILD_IF_DOUBTFUL, _RETREAT, _ADVANCE = 10.0, 5.0, 11.0, 16.0
# Where a spike and a step both explain a departure, a retreat is preferred by this factor.
_FOR_RETREAT, _FOR_DOUBT = 1.4, 2.0
_REACH = 4
_MOST_PASSES = 8


@dataclass(frozen=True)
class Chain:
    """`values = design @ coefficients + wander + noise`.

    At each node the wander keeps the share `keeps` of its last value, and adds a step of variance
    `steps`. `noise` is a variance too, infinite where nothing was measured. `design` is (node,
    term), and `prior` holds the precision of each coefficient about zero, as (row, term).
    """

    values: np.ndarray
    noise: np.ndarray
    keeps: np.ndarray
    steps: np.ndarray
    design: np.ndarray
    prior: np.ndarray


class Solution:
    """The posterior of a `Chain`. Each part is worked out when it is first asked for."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self._weights = chain, 1 / chain.noise
        (rows, nodes), terms = chain.steps.shape, chain.design.shape[1]
        # A row's first node keeps nothing, so the rows join into one system without touching.
        pull = (chain.keeps / chain.steps).ravel()
        self._diagonal = (1 / chain.steps + self._weights).ravel()
        self._diagonal[:-1] += (pull * chain.keeps.ravel())[1:]
        self._beside = -pull[1:] if len(pull) > 1 else np.zeros(1)
        self._pivots, self._factors, _ = dpttrf(self._diagonal, self._beside)
        columns = np.empty((terms + 1, rows, nodes))
        columns[:-1], columns[-1] = chain.design.T[:, None], chain.values
        weighted = columns * self._weights
        self._smoothed = self.solve(weighted)
        columns -= self._smoothed
        gram = weighted.transpose(1, 0, 2) @ columns.transpose(1, 2, 0)
        self._precision = gram[:, :-1, :-1] + chain.prior[..., None] * np.eye(terms)
        self.covariance = np.linalg.inv(self._precision)
        self.coefficients = (self.covariance @ gram[:, :-1, -1:])[..., 0]
        self.misfit = gram[:, -1, -1] - (self.coefficients * gram[:, :-1, -1]).sum(axis=1)

    def solve(self, columns: np.ndarray) -> np.ndarray:
        """The wander's covariance, given the coefficients, times each of (column, row, node)."""
        flat = columns.reshape(len(columns), -1).T
        return dpttrs(self._pivots, self._factors, flat)[0].T.reshape(columns.shape)

    @property
    def log_volume(self) -> np.ndarray:
        """With `misfit`, it adds up to minus twice the log likelihood. It needs finite noise."""
        chain = self.chain
        nodes = np.log(self._pivots.reshape(chain.steps.shape) * chain.steps * chain.noise)
        terms = np.linalg.slogdet(self._precision)[1] - np.log(chain.prior).sum(axis=-1)
        return nodes.sum(axis=1) + terms

    @cached_property
    def absorbed(self) -> np.ndarray:
        """How much of each term the wander could stand in for, as (row, node, term)."""
        return self._smoothed[:-1].transpose(1, 2, 0)

    @cached_property
    def wander(self) -> np.ndarray:
        return self._smoothed[-1] - (self.absorbed @ self.coefficients[..., None])[..., 0]

    @cached_property
    def spread(self) -> tuple[np.ndarray, np.ndarray]:
        """Given the coefficients: the wander's variance, and its covariance with the next node."""
        backward = dpttrf(self._diagonal[::-1], self._beside[::-1])[0][::-1]
        variance = 1 / (self._pivots + backward - self._diagonal)
        with_next = np.zeros_like(variance)
        with_next[:-1] = -self._factors[: len(variance) - 1] * variance[1:]
        return variance.reshape(self.chain.steps.shape), with_next.reshape(self.chain.steps.shape)

    def through_terms(self, loads: np.ndarray) -> np.ndarray:
        """The variance that the coefficients' errors give to each of (row, node, term)."""
        return np.einsum("rnt,rnt->rn", loads @ self.covariance, loads)

    def departures(self) -> tuple[np.ndarray, np.ndarray]:
        """How far each value lies from what all the others predict, and the variance of that."""
        chain = self.chain
        fitted = self.wander + self.coefficients @ chain.design.T
        variance = self.spread[0] + self.through_terms(chain.design - self.absorbed)
        free = np.maximum(1 - variance * self._weights, 1e-12)
        return (chain.values - fitted) / free, chain.noise / free

    def leaps(self) -> tuple[np.ndarray, np.ndarray]:
        """The step into each node that the values would give by themselves, and its variance."""
        keeps, steps, (own, with_next) = self.chain.keeps, self.chain.steps, self.spread
        step = self.wander - keeps * _previous(self.wander)
        variance = own + keeps * (keeps * _previous(own) - 2 * _previous(with_next))
        variance += self.through_terms(self.absorbed - keeps[..., None] * _previous(self.absorbed))
        known = np.maximum(1 - variance / steps, 1e-12)
        return step / known, steps / known


@dataclass(frozen=True)
class Tails:
    """The variance that heavy tails add to each value's noise, and to each step."""

    wild: np.ndarray
    jumps: np.ndarray

    def on(self, chain: Chain) -> Chain:
        noise, steps = chain.noise + self.wild, chain.steps + self.jumps
        return Chain(chain.values, noise, chain.keeps, steps, chain.design, chain.prior)


def find_tails(chain: Chain, doubtful: np.ndarray, trusted: np.ndarray, start: Tails) -> Tails:
    """Explain each large departure as a wild value or as a jump, whichever is the more likely.

    A spike disturbs the steps beside it, and a jump the values beside it, so each pass admits only
    the best explanation in a neighbourhood (de Jong and Penzer 1998). A `trusted` value is never
    wild.
    """
    wild, jumps, measured = start.wild, start.jumps, np.isfinite(chain.noise)
    for _ in range(_MOST_PASSES):
        solution = Solution(Tails(wild, jumps).on(chain))
        (departure, spread), (leap, reach) = solution.departures(), solution.leaps()
        odd = np.where(
            trusted | ~measured, 0, departure**2 / np.maximum(spread - wild, chain.noise)
        )
        sudden = measured * (chain.keeps > 0) * leap**2 / np.maximum(reach - jumps, chain.steps)
        more_wild = _extra(departure, odd, np.where(doubtful, _WILD_IF_DOUBTFUL, _WILD))
        more_jump = _extra(leap, sudden, np.where(leap < 0, _RETREAT, _ADVANCE))
        grows_wild, grows_jump = more_wild > 2 * wild, more_jump > 2 * jumps
        fading = (more_wild < wild / 2).any() or (more_jump < jumps / 2).any()
        if not (fading or grows_wild.any() or grows_jump.any()):
            return Tails(more_wild, more_jump)
        as_wild = grows_wild * odd * np.where(doubtful, _FOR_DOUBT, 1.01)
        as_jump = grows_jump * sudden * np.where(leap < 0, _FOR_RETREAT, 1)
        best = _highest_near(np.maximum(as_wild, as_jump))
        wild = np.where(grows_wild & (as_wild < best), wild, more_wild)
        jumps = np.where(grows_jump & (as_jump < best), jumps, more_jump)
    return Tails(wild, jumps)


def _extra(size: np.ndarray, score: np.ndarray, even_odds: np.ndarray) -> np.ndarray:
    """A departure's square, phased in as it becomes likely to come from the tail."""
    return size**2 * ((score - even_odds) / even_odds + 0.3).clip(0, 1) ** 2


def _previous(values: np.ndarray) -> np.ndarray:
    return np.concatenate([values[:, :1], values[:, :-1]], axis=1)


def _highest_near(scores: np.ndarray) -> np.ndarray:
    highest = scores.copy()
    for shift in range(1, _REACH + 1):
        np.maximum(highest[:, shift:], scores[:, :-shift], out=highest[:, shift:])
        np.maximum(highest[:, :-shift], scores[:, shift:], out=highest[:, :-shift])
    return highest
