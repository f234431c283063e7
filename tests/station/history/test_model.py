"""The model of one transect, against dense algebra and a simulated truth."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from station.history import trend
from station.history.estimate import WIDENING, Estimate
from station.history.model import Parameters, Problem
from station.history.neighbours import with_loan
from station.history.smoother import Solution, Tails
from tests.station.history.beaches import FIRST_DAY, fitted, record, wandering

DAYS = FIRST_DAY + np.arange(730.0)


def noisy(seed, noise_m=2.0, **beach):
    random = np.random.default_rng(seed)
    truth = wandering(random, len(DAYS), **beach)
    return truth, truth + random.normal(0, noise_m, len(DAYS))


@given(st.integers(0, 999), st.integers(1, 25), st.floats(3, 900))
def test_it_equals_the_gaussian_process_that_it_stands_for(seed, count, memory):
    random = np.random.default_rng(seed)
    time = FIRST_DAY + np.sort(random.choice(900, count, replace=False)) * 1.0
    problem = Problem(record(time, random.normal(50, 5, count)))
    parameters = Parameters(memory, 6, 3, (2,))
    estimate = Estimate(problem, parameters, Tails(*np.zeros((2, 1, count))))
    asked = np.sort(FIRST_DAY + random.uniform(-50, 950, 2))
    every, chain = np.r_[time, asked], problem.chain_of(parameters)
    terms = problem.terms(every)
    prior = 36 * np.exp(-abs(every[:, None] - every) / memory) + terms / chain.prior @ terms.T
    known = prior[:count, :count] + 4 * np.eye(count)
    gain = np.linalg.solve(known, prior[:count, count:]).T
    mean = problem.centre[1] + gain @ chain.values
    spread = prior[count:, count:] - gain @ prior[:count, count:]
    assert np.array(estimate.at(asked)) == pytest.approx(
        np.array([mean, WIDENING * np.sqrt(np.diag(spread))]), abs=1e-3
    )
    apart = WIDENING * np.sqrt(spread.trace() - 2 * spread[0, 1])
    assert np.ravel(estimate.change(asked[:1], asked[1:])) == pytest.approx(
        [mean[1] - mean[0], apart], abs=1e-3
    )
    solution = Solution(chain)
    cost = chain.values @ np.linalg.solve(known, chain.values) + np.linalg.slogdet(known)[1]
    assert solution.misfit + solution.log_volume == pytest.approx(cost, abs=1e-4)


def test_it_finds_the_memory_and_the_noise_and_states_an_honest_error():
    ratios, found = [], []
    for seed in range(12):
        truth, seen = noisy(seed)
        seen[300:400] = np.nan
        estimate = fitted(record(DAYS, seen))
        metres, error = estimate.at(DAYS)
        ratios.append((metres - truth) / error)
        found.append((estimate.parameters.memory_days, *estimate.parameters.noise_m))
        assert error[350] > 3 * error[200]
    assert WIDENING * np.std(ratios) == pytest.approx(1, abs=0.12)
    assert np.median(found, axis=0) == pytest.approx([30, 2], rel=0.35)


@pytest.mark.parametrize("step", [1, 7, 30])
@pytest.mark.parametrize("wild_m", [-40, 40])
def test_a_wild_position_is_discounted(step, wild_m):
    _, seen = noisy(1, wander_m=3)
    time, seen, middle = DAYS[::step], seen[::step], len(DAYS[::step]) // 2
    clean = fitted(record(time, seen)).at(time)[0]
    seen[middle] += wild_m
    assert abs(fitted(record(time, seen)).at(time)[0] - clean).max() < 4


@pytest.mark.parametrize("step", [1, 7, 30])
@pytest.mark.parametrize("left", [1, 2, 9])
def test_a_storm_shows_at_once_and_not_before(step, left):
    truth, seen = (each[::step] for each in noisy(2, 1.0, wander_m=3))
    truth[-left:] -= 30
    seen[-left:] -= 30
    metres, error = fitted(record(DAYS[::step], seen)).at(DAYS[::step])
    assert abs(metres - truth)[-left - 2 :].max() < 4
    # One position cannot be told from a mistake, and the error says so.
    assert (error[-1] > 12) == (left == 1)


@pytest.mark.parametrize(
    ("days", "doubtful", "moved_m"), [(1, False, 30), (1, True, -30), (4, True, 30)]
)
def test_the_newest_positions_need_something_to_bear_them_out(days, doubtful, moved_m):
    seen, flags = np.full(60, 50.0), np.zeros(60, bool)
    seen[-days:], flags[-days:] = 50 + moved_m, doubtful
    metres, _ = fitted(record(DAYS[:60], seen, doubtful=flags)).at(DAYS[:60])
    assert metres == pytest.approx(50, abs=0.5)


def test_doubtful_positions_count_where_they_are_borne_out():
    truth, seen = noisy(3)
    flags = np.isin(np.arange(len(DAYS)) // 100, (3, 7))
    metres, _ = fitted(record(DAYS, seen, doubtful=flags)).at(DAYS)
    assert np.std((metres - truth)[flags]) < 2


def test_sources_are_put_on_the_surveys_datum():
    truth, seen = noisy(4)
    time, metres = np.r_[DAYS + 0.4, DAYS[::60]], np.r_[seen - 12, truth[::60]]
    source = np.arange(len(time)) >= len(DAYS)
    estimate = fitted(record(time, metres, source * 1, ("camera", "RTK survey")))
    (offset,) = estimate.offsets
    assert (offset.source, offset.datum) == ("camera", "RTK survey")
    assert abs(offset.offset_m + 12) < 2 * offset.uncertainty_m < 1.5
    assert np.mean(estimate.at(DAYS)[0] - truth) == pytest.approx(0, abs=0.8)
    assert record(time, metres, source * 1, ("camera", "radar")).datum == 0


@pytest.mark.parametrize("events", [[], [(FIRST_DAY + 2200, FIRST_DAY + 2240)]])
def test_a_nourishment_that_only_a_new_source_saw_is_not_taken_for_its_offset(events):
    random, day = np.random.default_rng(0), np.arange(2500)
    truth = wandering(random, len(day), 20, 2, 2) + 18 * ((day - 2200) / 40).clip(0, 1)
    surveyed, filmed = day[:2190:21], day[2120::28]
    seen = np.r_[truth[surveyed], truth[filmed]] + random.normal(
        0, 0.5, len(surveyed) + len(filmed)
    )
    source = np.repeat([0, 1], [len(surveyed), len(filmed)])
    own = record(FIRST_DAY + np.r_[surveyed, filmed], seen, source, ("survey", "camera"))
    metres, error = fitted(own, events).at(FIRST_DAY + 1.0 * filmed)
    assert np.mean(abs(metres - truth[filmed]) < 2 * error) > 0.85
    assert abs(metres - truth[filmed]).max() < 5
    assert error.max() < 4


def test_the_tide_of_uncorrected_positions_is_taken_out():
    truth, seen = (each[::5] for each in noisy(5))
    time = DAYS[::5] + 0.4
    tide = 8 * np.sin(2 * np.pi * time * 24 / 12.4206)
    assert np.std(fitted(record(time, seen + tide)).at(time)[0] - truth) < 2


@pytest.mark.parametrize("alike", [True, False])
def test_a_gap_is_filled_only_from_a_neighbour_that_moves_alike(alike):
    truth, seen = noisy(6)
    other = noisy(6 if alike else 7, 0.0)[0] + noisy(8, wander_m=1, season_m=0)[1]
    seen[300:400] = np.nan
    estimates = [fitted(record(DAYS, each)) for each in (seen, other)]
    lent = with_loan(estimates, 0)
    assert (lent.loan is not None) == alike
    metres, error = (each[300:400] for each in lent.at(DAYS))
    assert np.mean(abs(metres - truth[300:400]) < 2 * error) > 0.85
    assert (np.std(metres - truth[300:400]) < 2.5) == alike


@pytest.mark.parametrize(
    ("years", "step", "memory_days", "wander_m", "gaps"),
    [(5, 1, 30, 6, 0), (5, 1, 90, 6, 3), (5, 30, 30, 6, 0), (5, 30, 30, 0, 0), (20, 14, 60, 8, 2)],
)
def test_a_stable_beachs_interval_holds_its_rate_and_is_not_much_wider_than_it_must_be(
    years, step, memory_days, wander_m, gaps
):
    random, rates, trends = np.random.default_rng(0), [], []
    for _ in range(200):
        size = int(years * 365.25)
        seen = wandering(random, size, memory_days, wander_m) + random.normal(0, 2, size)
        for start in random.integers(size, size=gaps):
            seen[start : start + size // 8] = np.nan
        own = record(FIRST_DAY + np.arange(size)[::step], seen[::step])
        rates.append(np.polyfit(own.time / 365.25, own.position_m, 1)[0])
        trends.append(trend.find_trend(own))
    widths = trend.half_widths(trends, np.array(rates), 90)
    assert np.mean(np.abs(rates) <= widths) >= 0.85
    assert widths.mean() <= 1.5 * np.quantile(np.abs(rates), 0.9)
