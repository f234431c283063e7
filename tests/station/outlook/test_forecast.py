import numpy as np
import pytest

from station.outlook.forcing import wave_forcing
from station.outlook.forecast import SEASONAL_MEAN, WAVES, fit_series, pooled_skill
from tests.station.outlook import made_up

DAYS = np.arange(12_000, 12_000 + 11 * 365)
TODAY = 9 * 365
MEASURED, LATER = np.arange(TODAY, 0, -14)[::-1], np.arange(TODAY + 1, len(DAYS))


def forecast(positions_m, waves=None, start=None):
    forcing = None if waves is None else wave_forcing(waves, DAYS[0], DAYS[TODAY], DAYS[-1])
    fitted = fit_series(DAYS[MEASURED], positions_m[MEASURED], forcing)
    skill = pooled_skill([fitted])
    return fitted.forecast(skill.method, start), skill


def driven(seed):
    random = np.random.default_rng(seed)
    waves = made_up.waves(random, DAYS)
    true_m = made_up.beach(waves[:, 1]) + made_up.wander(random, len(DAYS), 2, 90)
    return waves, true_m, true_m + random.normal(0, 2, len(DAYS))


def rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


def test_known_waves_are_followed_and_unknown_ones_widen_the_band():
    waves, true_m, measured_m = driven(0)
    known, skill = forecast(measured_m, waves)
    position, low, high = known.band(DAYS[LATER])
    assert skill.method == WAVES and skill.score > 0.7
    assert rms(position - true_m[LATER]) < 3.5
    _, far_low, far_high = forecast(measured_m, waves[: TODAY + 101])[0].band(DAYS[LATER])
    assert (far_high - far_low)[:100] == pytest.approx((high - low)[:100], rel=0.1)
    assert (far_high - far_low)[300:].mean() > 1.3 * (high - low)[300:].mean()


@pytest.mark.slow
def test_the_band_holds_nine_in_ten_and_the_chances_come_true():
    inside, chances, crossed = [], [], []
    for seed in range(12):
        waves, true_m, measured_m = driven(seed)
        made, _ = forecast(measured_m, waves[: TODAY + 1])
        _, low, high = made.band(DAYS[LATER])
        inside.append(np.mean((low < measured_m[LATER]) & (measured_m[LATER] < high)))
        for limit_m in (28, 34, 40):
            chances += made.chances_under(limit_m, [DAYS[TODAY + 365]])
            crossed.append(true_m[TODAY : TODAY + 366].min() < limit_m)
    assert 0.83 < np.mean(inside) < 0.96
    # Twelve beaches leave a standard error of 0.12 in the share that cross.
    assert np.mean(chances) == pytest.approx(np.mean(crossed), abs=0.24)
    assert np.corrcoef(chances, crossed)[0, 1] > 0.4


def test_without_waves_it_is_the_season_and_begins_at_the_estimate():
    season_m = 50 + 6 * np.sin(2 * np.pi * DAYS / 365.25)
    noisy_m = season_m + np.random.default_rng(0).normal(0, 2, len(DAYS))
    made, skill = forecast(noisy_m, start=(30.0, 1.0))
    assert (skill.method, skill.waves_rmse_m) == (SEASONAL_MEAN, None)
    assert made.band(DAYS[[TODAY]])[0] == pytest.approx(30)
    assert made.band(DAYS[-365:])[0] == pytest.approx(season_m[-365:], abs=1.2)


def test_waves_that_explain_nothing_are_not_used():
    random = np.random.default_rng(1)
    made, skill = forecast(random.normal(50, 5, len(DAYS)), made_up.waves(random, DAYS))
    assert skill.method == SEASONAL_MEAN
    assert made.band(DAYS[LATER])[0] == pytest.approx(50, abs=1.5)


def test_steady_erosion_goes_on():
    waves, true_m, measured_m = driven(2)
    loss_m = 4 * np.arange(len(DAYS)) / 365.25
    position = forecast(measured_m - loss_m, waves)[0].band(DAYS[LATER])[0]
    assert abs(np.mean(position - (true_m - loss_m)[LATER])) < 4


@pytest.mark.parametrize("count", [1, 40])
def test_a_short_or_unmoving_record_is_untested_and_has_a_wide_band(count):
    fitted = fit_series(DAYS[:count], np.full(count, 20.0), None)
    assert pooled_skill([fitted]) is None
    position, low, _ = fitted.forecast(SEASONAL_MEAN).band(DAYS[count:200])
    assert position == pytest.approx(20, abs=0.01) and low[-1] < 12


def test_under_a_year_of_waves_is_no_forcing():
    waves = made_up.waves(np.random.default_rng(0), DAYS[:300])
    assert wave_forcing(waves, DAYS[0], DAYS[299], DAYS[400]) is None


def test_a_beach_that_sums_its_moves_is_followed():
    waves, _, _ = driven(3)
    height, period = waves[:, 1], waves[:, 2]
    usual = np.convolve(height / period, np.full(90, 1 / 90))[: len(DAYS)]
    push = height * np.sqrt(period) * (usual - height / period)
    true_m = np.cumsum(
        np.where(push > 0, push, push * push.clip(0).sum() / -push.clip(None, 0).sum())
    )
    true_m *= 6 / true_m.std()
    made, skill = forecast(true_m + np.random.default_rng(0).normal(0, 1, len(DAYS)), waves)
    assert skill.method == WAVES
    assert (
        rms(made.band(DAYS[LATER])[0] - true_m[LATER])
        < rms(true_m[LATER] - true_m[:TODAY].mean()) / 2
    )
