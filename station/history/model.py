"""The statistical model of one transect, and fitting it to that transect's record.

    position = level + trend + season + wander + the source's offset + the source's noise

The wander forgets its past exponentially. Both its steps and the noise have heavy tails, so a wild
position is discounted while a storm's retreat is followed. Times are days since 1970, in UTC.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations_with_replacement

import numpy as np

from station.history.calendar import YEAR_DAYS, season_phase
from station.history.record import USUAL_OFFSET_M, Record
from station.history.smoother import Chain, Solution, Tails, find_tails

Events = Sequence[tuple[float, float]]
"""The start and end of each time when the beach may have moved suddenly."""

# What is expected before any position is seen, as standard deviations about zero.
_LEVEL_M, _TREND_M_A_YEAR, _OFFSET_M, _TIDE_M = 1000.0, 10.0, 100.0, 5.0
_EVENT_M, _LASTING_M = 25.0, 15.0
# Likewise, as a median and the deviation of its logarithm.
_MEMORY_DAYS, _WANDER_M, _SEASON_M, _NOISE_SPREAD = (120.0, 1.3), (8.0, 1.0), (2.0, 1.0), 0.8
_MEMORY_RANGE_DAYS = (3.0, 7300.0)
_UNSTATED_NOISE_M, _SURVEY_NOISE_M, _LEAST_NOISE_M = 3.0, 1.0, 0.05
_DOUBTFUL_VARIANCE = 4.0
_LEAST_DAYS_FOR_NOISE = 4
LONG_DAYS = 1000
_MOST_LASTING = 8
_LEAST_DAYS_FOR_SPELLS, _LONG_MEMORY_DAYS = 8, 2000.0
_SAME_MOMENT_DAYS = 1e-3
# The period of the main lunar tide, M2.
_TIDE_DAYS = 12.4206012 / 24
_MOST_NEWTON_STEPS = 12


@dataclass(frozen=True)
class Parameters:
    """The wander's memory and size, the season's size, and each source's noise on a usual day."""

    memory_days: float
    wander_m: float
    season_m: float
    noise_m: tuple[float, ...]


@dataclass(frozen=True)
class Problem:
    """A record as the smoother needs it, for any parameters."""

    record: Record
    events: Events = ()

    @cached_property
    def centre(self) -> tuple[float, float]:
        """The time and position that the terms are measured from."""
        return float(self.record.time.mean()), float(self.record.position_m.mean())

    @cached_property
    def of_sources(self) -> slice:
        """Which terms are the sources': offsets, then the tide of those that are not corrected."""
        return slice(4, 4 + len(self.record.offset_sources) + 2 * len(self.record.tidal_sources))

    @cached_property
    def lasting(self) -> Events:
        """The largest events, part of whose move may outlast the wander's memory.

        Otherwise a nourishment that only a new source saw would be taken for its offset. A long,
        dense record shows such a move by itself.
        """
        time, metres = self.record.time, self.record.position_m
        if len(time) > LONG_DAYS:
            return ()
        within = [(start, end) for start, end in self.events if time[0] <= start and end < time[-1]]

        def size(event: tuple[float, float]) -> float:
            return abs(metres[time > event[1]][:5].mean() - metres[time <= event[0]][-5:].mean())

        return sorted(within, key=size)[-_MOST_LASTING:]

    def terms(self, time: np.ndarray) -> np.ndarray:
        """Level, trend, season and, last, lasting steps. The sources' terms are left at zero."""
        terms = np.zeros((self.of_sources.stop + len(self.lasting), len(time)))
        for row, event in enumerate(self.lasting, start=self.of_sources.stop):
            terms[row] = _share_over(event, time)
        phase = season_phase(time)
        terms[0], terms[1] = 1, (time - self.centre[0]) / YEAR_DAYS
        terms[2], terms[3] = np.cos(phase), np.sin(phase)
        return terms.T

    @cached_property
    def design(self) -> np.ndarray:
        record = self.record
        design, column = self.terms(record.time), 4 + len(record.offset_sources)
        design[:, 4:column] = record.source[:, None] == record.offset_sources
        for source in record.tidal_sources:
            # Positions spread through a tide average it away.
            spread = (record.last - record.first) / np.maximum(record.count - 1, 1) * record.count
            kept = np.sinc(spread / _TIDE_DAYS) * (record.source == source)
            phase = 2 * np.pi / _TIDE_DAYS * record.time
            design[:, column], design[:, column + 1] = kept * np.cos(phase), kept * np.sin(phase)
            column += 2
        return design

    @cached_property
    def gaps(self) -> np.ndarray:
        return np.maximum(np.diff(self.record.time, prepend=-np.inf), _SAME_MOMENT_DAYS)

    @cached_property
    def usual_noise_m(self) -> tuple[np.ndarray, np.ndarray]:
        """By source, the noise to expect and the least that is believed."""
        record, expected, least = self.record, [], []
        for index, survey in enumerate(record.surveys):
            stated = (record.uncertainty_m / np.sqrt(record.count))[record.source == index]
            if len(stated := stated[stated > 0]):
                expected.append(max(float(np.median(stated)), 2 * _LEAST_NOISE_M))
                least.append(expected[-1] / 2)
            else:
                expected.append(_SURVEY_NOISE_M if survey else _UNSTATED_NOISE_M)
                least.append(_LEAST_NOISE_M)
        return np.array(expected), np.array(least)

    @cached_property
    def relative_noise(self) -> np.ndarray:
        """Each day's variance beside its source's usual one.

        Half is common to all days, because the errors of one day's positions are far from
        independent, and a stated uncertainty tells only part of the error.
        """
        record = self.record
        stated = np.where(record.uncertainty_m > 0, record.uncertainty_m, np.nan)
        own = stated**2 / record.count / self.usual_noise_m[0][record.source] ** 2
        own = np.where(np.isnan(own), 1 / record.count, own)
        return (1 + own) / 2 * np.where(record.doubtful, _DOUBTFUL_VARIANCE, 1)

    @cached_property
    def unplaced_variance(self) -> np.ndarray:
        return self.record.unplaced * USUAL_OFFSET_M**2

    @cached_property
    def of_events(self) -> Tails:
        """An event frees the steps that span it, and discounts a day that it cuts in two."""
        record, (cut, freed) = self.record, np.zeros((2, len(self.record.time)))
        for start, end in self.events:
            freed[1:] += _EVENT_M**2 * np.diff(_share_over((start, end), record.time))
            for moment in (start, end):
                cut[(record.first <= moment) & (moment < record.last)] = _EVENT_M**2
        return Tails(cut if len(cut) > 1 else 0 * cut, freed)

    def chain(
        self, memory: np.ndarray, wander_m: np.ndarray, season_m: np.ndarray, noise_m: np.ndarray
    ) -> Chain:
        """A row for each set of parameters. `noise_m` is (row, source)."""
        keeps = np.exp(-self.gaps / memory[:, None])
        prior = np.full((len(memory), self.design.shape[1]), _TIDE_M)
        prior[:, :2], prior[:, 2:4] = (_LEVEL_M, _TREND_M_A_YEAR), season_m[:, None]
        prior[:, 4 : 4 + len(self.record.offset_sources)] = _OFFSET_M
        prior[:, self.of_sources.stop :] = _LASTING_M
        chain = Chain(
            self.record.position_m - self.centre[1],
            (noise_m**2)[:, self.record.source] * self.relative_noise + self.unplaced_variance,
            keeps,
            wander_m[:, None] ** 2 * (1 - keeps**2),
            self.design,
            prior**-2,
        )
        return self.of_events.on(chain) if self.events else chain

    def chain_of(self, fitted: Parameters) -> Chain:
        values = fitted.memory_days, fitted.wander_m, fitted.season_m, fitted.noise_m
        return self.chain(*(np.array([value]) for value in values))


def weigh(problem: Problem, parameters: Parameters) -> Tails:
    """Which days are wild, and where the beach jumped."""
    record, chain = problem.record, problem.chain_of(parameters)
    # Nothing yet contradicts the newest day, so several good positions, or a survey, stand.
    trusted = np.zeros(len(record.time), bool)
    trusted[-1] = record.newest_is_borne_out
    wild, none = np.zeros((2, *chain.noise.shape))
    if record.doubtful.any() and not record.doubtful.all():
        # Doubtful days start outside, so that a run of them cannot vouch for itself.
        wild[0, record.doubtful] = 1e6
    return find_tails(chain, record.doubtful, trusted, Tails(wild, none))


def fit(problem: Problem) -> Parameters:
    """The most probable parameters.

    With a short memory, a lasting move that one source alone saw can pass for its offset and its
    noise. That noise then runs in spells, and the fit is made again with a long memory.
    """
    found = _fit(problem, _MEMORY_RANGE_DAYS[0])
    if len(problem.record.offset_sources) and _noise_runs_in_spells(problem, found):
        return _fit(problem, _LONG_MEMORY_DAYS)
    return found


def _noise_runs_in_spells(problem: Problem, parameters: Parameters) -> bool:
    chain = problem.chain_of(parameters)
    solution = Solution(weigh(problem, parameters).on(chain))
    misses = chain.values - solution.wander[0] - chain.design @ solution.coefficients[0]
    each = (misses[problem.record.source == at] for at in range(len(parameters.noise_m)))
    # Successive misses of white noise differ by 1.4 times their own size.
    return any(
        len(own) >= _LEAST_DAYS_FOR_SPELLS and abs(np.diff(own)).mean() < 0.8 * abs(own).mean()
        for own in each
    )


def _fit(problem: Problem, least_memory_days: float) -> Parameters:
    """The parameters are found in turn with the tails that would distort them."""
    record = problem.record
    expected, least = problem.usual_noise_m
    free = np.bincount(record.source, minlength=len(expected)) >= _LEAST_DAYS_FOR_NOISE
    if not free.any():
        return Parameters(_MEMORY_DAYS[0], _WANDER_M[0], _SEASON_M[0], tuple(expected.tolist()))

    def unpacked(logs: np.ndarray) -> tuple[np.ndarray, ...]:
        # The second is the wander's speed, which unlike its size hardly depends on the memory.
        noise = np.tile(expected, (len(logs), 1))
        noise[:, free] = np.exp(logs[:, 3:])
        return np.exp(logs[:, 0]), np.exp(logs[:, 1] + logs[:, 0] / 2), np.exp(logs[:, 2]), noise

    def parameters(logs: np.ndarray) -> Parameters:
        memory, wander, season, noise = (each[0].round(4).tolist() for each in unpacked(logs[None]))
        return Parameters(memory, wander, season, tuple(noise))

    def cost(logs: np.ndarray, tails: Tails) -> np.ndarray:
        *sizes, noise = trial = unpacked(logs)
        solution = Solution(tails.on(problem.chain(*trial)))
        surprise = ((np.log(noise / expected) / _NOISE_SPREAD) ** 2).sum(axis=1)
        for size, (usual, spread) in zip(sizes, (_MEMORY_DAYS, _WANDER_M, _SEASON_M), strict=True):
            surprise += (np.log(size / usual) / spread) ** 2
        return solution.misfit + solution.log_volume + surprise

    low = np.log([least_memory_days, 0.01, 0.1, *least[free]])
    high = np.log([_MEMORY_RANGE_DAYS[1], 100, 100, *np.maximum(1000, least[free])])
    first = [_MEMORY_DAYS[0], 0.7, _SEASON_M[0], *_first_noise(record, expected)[free]]
    logs = np.log(first).clip(low, high)
    for _ in range(2):
        tails = weigh(problem, parameters(logs))
        logs = _minimise(partial(cost, tails=tails), logs, low, high)
    return parameters(logs)


def _share_over(event: tuple[float, float], time: np.ndarray) -> np.ndarray:
    return ((time - event[0]) / max(event[1] - event[0], 1e-9)).clip(0, 1)


def _first_noise(record: Record, expected: np.ndarray) -> np.ndarray:
    """From the usual difference between a source's successive days."""
    steps = (abs(np.diff(record.position_m[record.source == at])) for at in range(len(expected)))
    return np.array([max(np.median(each), 1e-3) if len(each) else 1 for each in steps])


def _minimise(
    cost: Callable[[np.ndarray], np.ndarray], at: np.ndarray, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """Newton's method within bounds. `cost` takes many points in one call, which is the saving."""
    size, nudge = len(at), 0.02
    pairs = np.array(list(combinations_with_replacement(range(size), 2))).T
    axes = np.eye(size) * nudge
    probes = np.vstack([np.zeros(size), axes, axes[pairs[0]] + axes[pairs[1]]])
    best, lowest = at, np.inf
    for _ in range(_MOST_NEWTON_STEPS):
        values = cost(at + probes)
        if not values[0] <= lowest:
            at = (2 * best + at) / 3
            continue
        best, lowest, rises = at, values[0], values[1 : size + 1] - values[0]
        curvature = np.zeros((size, size))
        bends = values[size + 1 :] - values[0] - rises[pairs[0]] - rises[pairs[1]]
        curvature[*pairs] = curvature[*pairs[::-1]] = bends / nudge**2
        slope = rises / nudge - np.diag(curvature) * nudge / 2
        moves = ~((at <= low) & (slope > 0) | (at >= high) & (slope < 0))
        sizes, directions = np.linalg.eigh(curvature * np.outer(moves, moves))
        step = -directions @ (directions.T @ (slope * moves) / np.maximum(abs(sizes), 0.5))
        at = (at + step / max(abs(step).max() / 1.5, 1)).clip(low, high)
        if -slope @ step < 0.2:
            return at
    return best
