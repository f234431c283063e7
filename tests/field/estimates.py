"""Scores of the estimate on real records, for the tests and the benchmark."""

import numpy as np
import pandas as pd
from scipy.interpolate import LinearNDInterpolator

from station.history import trend
from station.history.neighbours import with_loan
from tests.commands import exported
from tests.field.duck import TRANSECT_START_X_M
from tests.station.history.beaches import fitted, record

RECORDS = ("narrabeen-surveys", "duck-surveys", "trucvert-surveys", "beach-x-positions")
_NEAR_DAYS = 10


def days_of(texts):
    return pd.to_datetime(texts, utc=True).dt.as_unit("s").astype("int64").to_numpy() / 86_400


def records(field, name):
    table = pd.read_csv(field / "histories" / f"{name}.csv").drop(columns="tide_m", errors="ignore")
    time = days_of(table.iloc[:, 0])
    columns = table.columns[1 :: 1 + len(table.columns) // 20]
    return {own: record(time, table[own].to_numpy(), sources=(name,)) for own in columns}


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def narrabeen(field):
    """CoastSat's raw positions, and their estimate, about the surveys made near them in time."""
    scatters = []
    for name, survey in records(field, "narrabeen-surveys").items():
        table = pd.read_csv(field / "narrabeen" / f"{name}_raw.csv")
        seen = record(days_of(table["dates"]), table[name].to_numpy())
        nearest = seen.nearest(survey.time)
        near = abs(seen.time[nearest] - survey.time) <= _NEAR_DAYS
        found = seen.position_m[nearest], fitted(seen).at(survey.time)[0]
        scatters.append([np.std((each - survey.position_m)[near]) for each in found])
    return dict(zip(("raw_m", "estimate_m"), np.mean(scatters, axis=0).tolist(), strict=True))


def left_out(field, name, folds=5):
    """Every fifth date is left out, and predicted from the rest."""
    parts = []
    for own in records(field, name).values():
        for fold in range(folds):
            out = np.arange(len(own.time)) % 5 == fold
            kept, time, truth = own.only(~out), own.time[out], own.position_m[out]
            metres, error = (estimate := fitted(kept)).at(time)
            plain = np.interp(time, kept.time, kept.position_m)
            stated = np.hypot(error, estimate.parameters.noise_m[0])
            parts.append([metres - truth, plain - truth, stated])
    miss, plain, stated = np.hstack(parts)
    within = float(np.mean(abs(miss) < 2 * stated))
    return {"estimate_m": rms(miss), "interpolated_m": rms(plain), "within_two": within}


def gaps(field, name):
    """One transect at a time loses runs of ten dates, while its neighbours keep them."""
    whole, misses = [fitted(own) for own in records(field, name).values()], []
    for place, own in enumerate(each.record for each in whole):
        out = np.arange(len(own.time)) // 10 % 5 == 2
        alone = fitted(own.only(~out))
        lent = with_loan([*whole[:place], alone, *whole[place + 1 :]], place)
        (plain, _), (metres, error) = alone.at(own.time[out]), lent.at(own.time[out])
        stated = np.hypot(error, alone.parameters.noise_m[0])
        misses.append([plain - own.position_m[out], metres - own.position_m[out], stated])
    plain, miss, stated = np.hstack(misses)
    within = float(np.mean(abs(miss) < 2 * stated))
    return {"alone_m": rms(plain), "with_neighbours_m": rms(miss), "within_two": within}


def windows(field, name):
    """How many three-year windows have an interval that holds the whole record's rate."""
    rates, trends, plain = [], [], []
    for own in records(field, name).values():
        whole = np.polyfit(own.time, own.position_m, 1)
        level = record(own.time, own.position_m - np.polyval(whole, own.time))
        for start in np.arange(own.time[0], own.time[-1] - 1095, 365):
            some = level.only((own.time >= start) & (own.time < start + 1095))
            if len(some.time) > 10:
                line, spread = np.polyfit(some.time / 365.25, some.position_m, 1, cov=True)
                rates.append(line[0])
                plain.append(1.7 * np.sqrt(spread[0, 0]))
                trends.append(trend.find_trend(some))
    widths = trend.half_widths(trends, np.array(rates), 90)
    held = [float(np.mean(np.abs(rates) <= each)) for each in (widths, plain)]
    return {"windows": len(rates), "held": held[0], "held_if_independent": held[1]}


def duck_errors(field, folder):
    """A processed Duck's slopes and good corrected positions, beside the survey."""
    survey = np.loadtxt(field / "duck" / "survey-2015-10-14.csv", delimiter=",", skiprows=1)
    bed, across = LinearNDInterpolator(survey[:, :2], survey[:, 2]), np.arange(0, 150, 0.1)

    def contour(name, level_m):
        profile = bed(TRANSECT_START_X_M + across, int(name[1:]))
        falls = np.flatnonzero((profile[:-1] >= level_m) & (profile[1:] < level_m))
        return across[falls[0]] if len(falls) and int(name[1:]) >= 575 else np.nan

    rows = pd.DataFrame(exported(folder, "positions")).query(
        "quality == 'good' and corrected_m != ''"
    )
    misses = rows["corrected_m"].astype(float) - [contour(name, 0) for name in rows["transect"]]
    stated = rows["corrected_uncertainty_m"].astype(float)[misses.notna()]
    misses = (misses - misses.mean()).dropna()
    low, high = rows["water_level_m"].astype(float).agg(["min", "max"])
    slopes = []
    for row in exported(folder, "rates"):
        run = contour(row["transect"], low) - contour(row["transect"], high)
        if row["slope_used"] and np.isfinite(run):
            slopes.append([row["slope_used"], row["slope_uncertainty"], (high - low) / run])
    ours, error, theirs = np.array(slopes, float).T
    return {
        "scatter_m": rms(misses),
        "stated_m": float(stated.median()),
        "positions_within_two": float(np.mean(abs(misses) < 2 * stated)),
        "slopes": len(ours),
        "slope": float(np.median(ours)),
        "slope_error": float(np.median(error)),
        "surveyed_slope": float(np.median(theirs)),
        "slopes_within_two": float(np.mean(abs(ours - theirs) < 2 * error)),
    }
