"""The estimate of one transect: where the beach was at any time, and how surely that is known."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from station.history.model import Parameters, Problem
from station.history.record import Record
from station.history.smoother import Solution, Tails

# Real beaches have calm and stormy spells, and miss by this much more than the model expects.
WIDENING = 1.2
# The error of a sudden move that rests on the newest position alone, as a share of the move.
_UNCONFIRMED = 0.6
# A step is a jump, and a day is wild, once the tails have multiplied its variance by this.
_SUDDEN = 3.0
_MOST_FOR_JUMPS = 2.0
# How far the beach may swing and return during an event, unseen.
_IN_EVENT_M = 5.0

Answer = tuple[np.ndarray, np.ndarray]
"""Metres, and their standard errors."""


@dataclass(frozen=True)
class Offset:
    """A source lies `offset_m` seaward of the `datum` source."""

    source: str
    datum: str
    offset_m: float
    uncertainty_m: float


@dataclass(frozen=True)
class Loan:
    """A neighbour with all its days, and `blind` to those that the borrower lacks.

    The borrower moves by `share` of the neighbour's moves, which explain that part of its own.
    """

    seeing: "Estimate"
    blind: "Estimate"
    share: float
    explained: float

    def applied(self, own: Answer, ask: Callable[["Estimate"], Answer]) -> Answer:
        (seen, error), (unseen, blind_error) = ask(self.seeing), ask(self.blind)
        learnt = (1 - (error / np.maximum(blind_error, 1e-9)) ** 2).clip(0, 1)
        return own[0] + self.share * (seen - unseen), own[1] * np.sqrt(1 - self.explained * learnt)


@dataclass(frozen=True)
class _Bridge:
    """The wander at some times, as shares of the measured days on either side, plus `variance`."""

    left: np.ndarray
    right: np.ndarray
    of_left: np.ndarray
    of_right: np.ndarray
    variance: np.ndarray
    loads: np.ndarray
    terms: np.ndarray


@dataclass(frozen=True)
class Estimate:
    """A fitted transect. Times are days since 1970 in UTC, and positions are on its datum."""

    problem: Problem
    parameters: Parameters
    tails: Tails
    loan: Loan | None = None

    @property
    def record(self) -> Record:
        return self.problem.record

    @property
    def offsets(self) -> list[Offset]:
        names, solution = self.record.sources, self._solution
        errors = np.sqrt(np.diag(solution.covariance[0]))
        found = np.column_stack([solution.coefficients[0], errors])[4:].round(3).tolist()
        return [
            Offset(names[source], names[self.record.datum], *found[at])
            for at, source in enumerate(self.record.offset_sources)
        ]

    @property
    def wander_m(self) -> np.ndarray:
        """The departure from the trend and the season, on each of the record's days."""
        return self._solution.wander[0]

    @property
    def measured_m(self) -> np.ndarray:
        """The record's positions, less their sources' offsets and any tide that was fitted."""
        own = self.problem.of_sources
        shifts = self.problem.design[:, own] @ self._solution.coefficients[0, own]
        return self.record.position_m - shifts

    @cached_property
    def believed(self) -> np.ndarray:
        """Which of the record's days count: all but the wild ones."""
        own = np.square(self.parameters.noise_m)[self.record.source] * self.problem.relative_noise
        return self._solution.chain.noise[0] < (own + self.problem.unplaced_variance) * _SUDDEN**2

    @cached_property
    def witnesses(self) -> np.ndarray:
        """The entries that can show a change. A source's only day shows just its own offset."""
        record = self.record
        several = np.bincount(record.source)[record.source] > 1
        return np.flatnonzero(self.believed & (several | (not len(record.offset_sources))))

    @cached_property
    def jumped(self) -> np.ndarray:
        """Which of the record's days follow a sudden move that no named event accounts for."""
        sudden = self.tails.jumps[0] * _SUDDEN > self._solution.chain.steps[0] * (_SUDDEN - 1)
        return sudden & (self.problem.of_events.jumps == 0)

    def times_of(self, days: np.ndarray, noons: np.ndarray) -> np.ndarray:
        """The time that stands for each local day: when it was measured, or else its noon."""
        last = np.searchsorted(self.record.day, days, "right") - 1
        return np.where(self.record.day[last] == days, self.record.time[last], noons)

    def at(self, time: np.ndarray) -> Answer:
        """The position and its standard error."""
        bridge = self._bridge(time)
        alone, with_next = (each[0] for each in self._solution.spread)
        variance = bridge.of_left**2 * alone[bridge.left] + bridge.of_right**2 * alone[bridge.right]
        variance += 2 * bridge.of_left * bridge.of_right * with_next[bridge.left]
        variance += self._solution.through_terms(bridge.loads[None])[0] + bridge.variance
        own = (
            self._position(bridge),
            np.hypot(WIDENING * np.sqrt(variance), self._unconfirmed(time)),
        )
        return self.loan.applied(own, lambda other: other.at(time)) if self.loan else own

    def change(self, start: np.ndarray, end: np.ndarray) -> Answer:
        """The move from each start to its end, and a standard error free of what the two share."""
        before, after = self._bridge(start), self._bridge(end)
        shares, pairs = np.zeros((len(start), 1, len(self.record.time))), np.arange(len(start))
        for bridge, sign in ((before, -1), (after, 1)):
            shares[pairs, 0, bridge.left] += sign * bridge.of_left
            shares[pairs, 0, bridge.right] += sign * bridge.of_right
        variance = (shares * self._solution.solve(shares)).sum(axis=(1, 2))
        variance += self._solution.through_terms((after.loads - before.loads)[None])[0]
        variance += before.variance + after.variance - 2 * self._shared(start, end, before, after)
        doubt = self._unconfirmed(end) - self._unconfirmed(start)
        error = np.hypot(WIDENING * np.sqrt(variance.clip(0)), doubt)
        own = self._position(after) - self._position(before), error
        return self.loan.applied(own, lambda other: other.change(start, end)) if self.loan else own

    @cached_property
    def _solution(self) -> Solution:
        return Solution(self.tails.on(self.problem.chain_of(self.parameters)))

    @cached_property
    def _unseen_variance(self) -> float:
        """The wander's, with its jumps, which are as likely in a gap as anywhere."""
        jumps = self.tails.jumps[0, 1:].sum()
        steps = self._solution.chain.steps[0, 1:].sum() - jumps
        return self.parameters.wander_m**2 * min(1 + jumps / max(steps, 1e-9), _MOST_FOR_JUMPS)

    def _position(self, bridge: _Bridge) -> np.ndarray:
        wander = self.wander_m
        between = bridge.of_left * wander[bridge.left] + bridge.of_right * wander[bridge.right]
        return self.problem.centre[1] + bridge.terms @ self._solution.coefficients[0] + between

    def _bridge(self, time: np.ndarray) -> _Bridge:
        nodes, fitted = self.record.time, self.parameters
        after = np.searchsorted(nodes, time, "right")
        left, right = np.maximum(after - 1, 0), np.minimum(after, len(nodes) - 1)
        ends = np.r_[-np.inf, nodes, np.inf]
        back = np.exp((ends[after] - time) / fitted.memory_days)
        ahead = np.exp((time - ends[after + 1]) / fitted.memory_days)
        whole = np.maximum(1 - (back * ahead) ** 2, 1e-15)
        of_left, of_right = back * (1 - ahead**2) / whole, ahead * (1 - back**2) / whole
        variance = self._unseen_variance * (1 - back**2) * (1 - ahead**2) / whole
        sudden = self.tails.jumps[0] + self.problem.of_events.jumps
        if len(within := np.flatnonzero((left < right) & (sudden[right] > 0))):
            # Across a jump the beach is between its two sides, whatever it has forgotten.
            done, size = self._share_done(time[within], right[within]), sudden[right[within]]
            weight = size / self._solution.chain.steps[0, right[within]]
            of_left[within] += weight * (1 - done - of_left[within])
            of_right[within] += weight * (done - of_right[within])
            moved = self.wander_m[right[within]] - self.wander_m[left[within]]
            variance[within] += np.minimum(size, moved**2 + _IN_EVENT_M**2) * done * (1 - done)
        terms, absorbed = self.problem.terms(time), self._solution.absorbed[0]
        loads = terms - of_left[:, None] * absorbed[left] - of_right[:, None] * absorbed[right]
        return _Bridge(left, right, of_left, of_right, variance, loads, terms)

    def _share_done(self, time: np.ndarray, into: np.ndarray) -> np.ndarray:
        """How much of the jump into a node is over: it falls within any events in that gap."""
        low, high = self.record.time[into - 1], self.record.time[into]
        done, whole = np.zeros((2, len(time)))
        for start, end in self.problem.events:
            first, last = np.maximum(start, low), np.minimum(max(end, start + 1e-6), high)
            whole += (last - first).clip(0)
            done += (np.minimum(time, last) - first).clip(0)
        return np.where(whole > 0, done / np.maximum(whole, 1e-12), (time - low) / (high - low))

    def _shared(
        self, start: np.ndarray, end: np.ndarray, before: _Bridge, after: _Bridge
    ) -> np.ndarray:
        """The covariance of two times in one gap, beyond what its measured ends give them."""
        same = np.equal(*np.searchsorted(self.record.time, [start, end], "right"))
        faded = np.exp(-abs(end - start) / self.parameters.memory_days)
        inside = before.left < before.right
        odds = before.of_right * after.of_left / np.maximum(before.of_left * after.of_right, 1e-12)
        tied = np.sqrt(before.variance * after.variance * np.minimum(odds, 1))
        return same * np.where(inside, tied, np.minimum(before.variance, after.variance) * faded)

    def _unconfirmed(self, time: np.ndarray) -> np.ndarray:
        """One position at the record's end may be a storm or a mistake. Only the next can tell."""
        record = self.record
        if len(record.time) < 2 or record.newest_is_borne_out:
            return np.zeros(len(time))
        doubt = self.tails.jumps[0, -1] + self.tails.wild[0, -1] / 4 * (not record.doubtful[-1])
        return _UNCONFIRMED * np.sqrt(doubt) * np.interp(time, record.time[-2:], (0, 1))
