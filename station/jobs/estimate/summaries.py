"""Keeping outlier flags, daily summaries and slopes in step with the positions.

The work is done a month at a time, so a new round costs the same in the tenth year as in the
first, and the result does not depend on the order in which lines arrived.
"""

from dataclasses import dataclass

import numpy as np

from station.folder import Station
from station.history import daily, slopes
from station.history.calendar import calendar_times, local_days, month_start, months_of
from station.history.outliers import MARGIN, find_outliers
from station.jobs.estimate.line_errors import update_line_errors
from station.jobs.estimate.profiles import follow_profiles
from station.jobs.fingerprint import fingerprint
from station.jobs.progress import Progress, no_progress
from storage import summaries, transects
from storage.records import SAMPLE, Slope
from storage.times import parse_zone

_VERSION = 3
_LINES_PER_COMMIT = 100


@dataclass(frozen=True)
class _Month:
    number: int
    days: np.ndarray
    reflagged: np.ndarray
    doubts: list[tuple[int, float]]


def update_summaries(station: Station, progress: Progress = no_progress) -> bool:
    """Returns whether anything had changed."""
    db, config = station.db, station.config.history
    key = fingerprint(
        "summaries",
        {"summaries": _VERSION},
        zone=station.config.site.timezone,
        reference_level_m=config.reference_level_m,
        outlier_sigmas=config.outlier_sigmas,
        outlier_least_m=config.outlier_least_m,
    )
    surveyed = follow_profiles(station)
    update_line_errors(station)
    summaries.expire_other_settings(db, key)
    if summaries.changed_times(db):
        _expire_months(station)
    expired = summaries.expired(db)
    for source, months in expired.items():
        _update_months(station, source, months, key, progress)
    before = transects.slopes(db)
    _update_slopes(station, surveyed)
    return bool(expired) or transects.slopes(db) != before


def _update_months(
    station: Station, source: str, months: list[int], key: str, progress: Progress
) -> None:
    db, done = station.db, 0
    while done < len(months):
        # Worked out before locking, so that a capture never waits for it.
        writes, results = summaries.writes_by_others(db), list[_Month]()
        # A sparse record's months share a commit; a camera's have one each.
        while done < len(months) and sum(len(r.doubts) for r in results) < _LINES_PER_COMMIT:
            results.append(_summarise(station, source, months[done]))
            done += 1
        with db.transaction():
            if writes != summaries.writes_by_others(db):
                results = [_summarise(station, source, result.number) for result in results]
            summaries.set_outliers(db, np.concatenate([result.reflagged for result in results]))
            summaries.set_doubts(db, [pair for result in results for pair in result.doubts])
            for result in results:
                sums = slopes.month_sums(result.days).tobytes()
                summaries.save(db, source, result.number, key, result.days, sums)
        progress("Series", done, len(months))


def _expire_months(station: Station) -> None:
    """A change touches its own month, and any other that has it within its margin."""
    db, zone = station.db, parse_zone(station.config.site.timezone)
    with db.transaction():
        for source, changed in summaries.changed_times(db).items():
            times = summaries.measured_lines(db, source, min(changed), max(changed), MARGIN)["time"]
            near = np.searchsorted(times, changed)[:, None] + np.arange(-MARGIN, MARGIN + 1)
            touched = times[np.unique(near[(near >= 0) & (near < len(times))])].tolist()
            dated = calendar_times(np.array([*changed, *touched], np.int64), source, zone)
            months = months_of(local_days(set(dated.tolist()), zone))
            summaries.expire(db, source, np.unique(months))


def _summarise(station: Station, source: str, month: int) -> _Month:
    config, zone = station.config.history, parse_zone(station.config.site.timezone)
    start, end = month_start(month, zone), month_start(month + 1, zone) - 1
    lines = summaries.measured_lines(station.db, source, start, end, MARGIN)
    dated = calendar_times(lines["time"], source, zone)
    own = (dated >= start) & (dated <= end)
    stored, transect_ids = _grid(station, lines["id"] if own.any() else lines["id"][:0])
    if not len(transect_ids):
        none = daily.summarise(np.empty(0, SAMPLE), np.empty(0))
        return _Month(month, none, np.empty(0, summaries.STORED), [])
    state, level = stored["state"], stored["water_level_m"]
    usable, doubtful = state <= summaries.DOUBTFUL, state == summaries.DOUBTFUL
    level = np.where(np.isnan(level), lines["tide_m"][:, None], level)
    position = np.where(usable, stored["position_m"], np.nan)
    limits = (config.outlier_sigmas, config.outlier_least_m)
    flagged = find_outliers(position, level, doubtful, lines["time"], *limits)
    flagged &= ~lines["decided"][:, None]
    outlier = flagged | (state == summaries.IMPORTED_OUTLIER)
    reflagged = stored[(flagged != stored["outlier"]) & own[:, None]]
    reflagged["outlier"] ^= True
    # A gap does less harm than a wrong position, so it counts a half.
    poor = (outlier | doubtful) + (state == summaries.MISSED) / 2
    doubt = poor.sum(axis=1) / np.maximum((state != summaries.OTHER).sum(axis=1), 1)
    line, _ = cells = np.nonzero((usable | outlier) & own[:, None])
    samples = np.zeros(len(line), SAMPLE)
    for name, values in (
        ("time", lines["time"][line]),
        ("level_error_m", lines["level_error_m"][line]),
        ("transect", stored["transect_id"][cells]),
        ("position_m", np.nan_to_num(position[cells])),
        ("rise_m", level[cells] - config.reference_level_m),
        ("doubtful", doubtful[cells]),
        ("outlier", outlier[cells]),
        *((name, stored[name][cells]) for name in ("corrected_m", "uncertainty_m")),
    ):
        samples[name] = values
    days = daily.summarise(samples, local_days(dated.tolist(), zone)[line])
    doubts = zip(lines["id"][own].tolist(), doubt[own].round(3).tolist(), strict=True)
    return _Month(month, days, reflagged, list(doubts))


def _grid(station: Station, line_ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lines' stored positions by (line, transect), and the transects' ids."""
    rows = summaries.read_positions(station.db, line_ids.tolist())
    transect_ids, columns = np.unique(rows["transect_id"], return_inverse=True)
    absent = np.array((0, 0, *[np.nan] * 4, summaries.OTHER, False), summaries.STORED)
    grid, order = np.full((len(line_ids), len(transect_ids)), absent), np.argsort(line_ids)
    grid[order[np.searchsorted(line_ids, rows["shoreline_id"], sorter=order)], columns] = rows
    return grid, transect_ids


def _update_slopes(station: Station, surveyed: dict[str, Slope]) -> None:
    db, config = station.db, station.config.history
    ids = transects.ids(db)
    chosen = dict.fromkeys(ids, Slope(config.slope, "config") if config.slope else Slope())
    if config.slope is None and config.estimate_slope:
        sums = np.frombuffer(b"".join(summaries.slope_sums(db)), slopes.SUMS)
        estimates = slopes.estimate(sums, np.array(list(ids.values())))
        chosen = dict(zip(ids, estimates, strict=True))
    chosen |= {name: slope for name, slope in surveyed.items() if name in ids}
    chosen |= {name: Slope(given, "transect") for name, given in transects.given_slopes(db).items()}
    transects.set_slopes(db, chosen, config.reference_level_m)
