"""Fitting the site's own run-up to its stacks, and keeping the fits that beat Stockdon's."""

from dataclasses import asdict

import numpy as np

from station.folder import Station
from station.jobs.water import tide_record, wave_record
from station.runup.prediction import SiteFit, fit_site
from storage import facts, stacks

_LEVELS = "runup_fit"
_MOST_STACKS = 600
# Each new lift has every round mapped again, so one that differs by less is not taken.
_LEAST_CHANGE_M = 0.05


def site_fit(station: Station) -> SiteFit | None:
    """Of R2%, as `process` last made it, whether or not it `wins`."""
    stored = facts.get(station.db, _LEVELS)
    return SiteFit(**stored) if stored else None


def update_site_fits(station: Station) -> None:
    seconds, seas, lifts, surveyed = _measured(station)
    fit = fit_site(seconds, seas, lifts[:, 1])
    _keep(station, _LEVELS, fit)
    if (wanted := station.config.tide.wave_lift) == "none":
        return
    # Any other profile hangs on the lifted lines, and would only give the lift back.
    seas, run_up = seas[surveyed], wanted == "runup"
    fit = fit_site(seconds[surveyed], seas, lifts[surveyed, int(run_up)], run_up)
    old = SiteFit(**stored) if (stored := facts.get(station.db, facts.RUNUP_LIFT)) else None
    if fit and old and old.run_up == run_up:
        change_m = np.sqrt(np.mean((fit.lift_m(seas) - old.lift_m(seas)) ** 2))
        if change_m < _LEAST_CHANGE_M:
            return
    _keep(station, facts.RUNUP_LIFT, fit if fit and fit.wins else None)


def _measured(station: Station) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Times, seas, the set-up and R2% above a measured tide, and which lie on a survey."""
    tide, waves, rows = tide_record(station), wave_record(station), []
    for second, slope, mean_m, r2_m, surveyed in stacks.measured(station.db, _MOST_STACKS):
        still, sea = tide.at(second), waves.at(second)
        if still.level_m is not None and still.basis != "predicted" and sea:
            lifts = (mean_m - still.level_m, r2_m - still.level_m)
            rows.append((second, *sea, slope, still.level_m, *lifts, surveyed))
    table = np.array(rows, float).reshape(-1, 8)
    table = table[np.isfinite(table).all(axis=1) & (table[:, 1:4] > 0).all(axis=1)]
    return table[:, 0], table[:, 1:5], table[:, 5:7], table[:, 7] > 0


def _keep(station: Station, name: str, fit: SiteFit | None) -> None:
    if (value := fit and asdict(fit)) != facts.get(station.db, name):
        facts.put(station.db, name, value)
