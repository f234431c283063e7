"""Keeping outlier flags, daily summaries and slopes in step with the positions.

The work is done a month at a time, so a new round costs the same in the tenth year as in the
first, and the result does not depend on the order in which lines arrived.
"""

from dataclasses import dataclass

import numpy as np

from station.folder import Station
from station.history import daily
from station.history.calendar import local_days, months_of
from station.history.outliers import MARGIN, find_outliers
from station.jobs.fingerprint import fingerprint
from station.jobs.progress import Progress, no_progress
from station.shoreline.correction import estimate_slopes
from storage import summaries, transects
from storage.records import DAY, Slope
from storage.times import parse_zone

_VERSION = 1
_LINES_PER_COMMIT = 100


@dataclass(frozen=True)
class _Record:
    """A source's lines with positions, and the local day and month of each."""

    lines: np.ndarray
    days: np.ndarray
    months: np.ndarray


@dataclass(frozen=True)
class _Month:
    days: np.ndarray
    reflagged: np.ndarray
    doubts: list[tuple[int, float]]


def update_summaries(station: Station, progress: Progress = no_progress) -> None:
    db, config = station.db, station.config.history
    key = fingerprint(
        "summaries",
        {"summaries": _VERSION},
        zone=station.config.site.timezone,
        reference_level_m=config.reference_level_m,
        outlier_sigmas=config.outlier_sigmas,
        outlier_least_m=config.outlier_least_m,
    )
    summaries.expire_other_settings(db, key)
    if summaries.changed_times(db):
        _expire_months(station)
    for source, months in summaries.expired(db).items():
        _update_months(station, source, months, key, progress)
    _update_slopes(station)


def _update_months(
    station: Station, source: str, months: list[int], key: str, progress: Progress
) -> None:
    db = station.db
    writes, record = summaries.writes_by_others(db), _record(station, source)
    # A sparse record's months share a commit; a camera's have one each.
    step = max(_LINES_PER_COMMIT * len(set(record.months)) // max(len(record.lines), 1), 1)
    for first in range(0, len(months), step):
        some = months[first : first + step]
        # Worked out before locking, so that a capture never waits for it.
        results = [_summarise(station, record, month) for month in some]
        with db.transaction():
            if writes != summaries.writes_by_others(db):
                writes, record = summaries.writes_by_others(db), _record(station, source)
                results = [_summarise(station, record, month) for month in some]
            summaries.set_outliers(db, np.concatenate([result.reflagged for result in results]))
            summaries.set_doubts(db, [pair for result in results for pair in result.doubts])
            for month, result in zip(some, results, strict=True):
                summaries.save(db, source, month, key, result.days)
        progress("Series", first + len(some), len(months))


def _record(station: Station, source: str) -> _Record:
    lines = summaries.measured_lines(station.db, source)
    days = local_days(lines["time"].tolist(), parse_zone(station.config.site.timezone))
    return _Record(lines, days, months_of(days))


def _expire_months(station: Station) -> None:
    """A change touches its own month, and any other that has it within its margin."""
    zone = parse_zone(station.config.site.timezone)
    with station.db.transaction():
        for source, changed in summaries.changed_times(station.db).items():
            times = summaries.measured_lines(station.db, source)["time"]
            near = np.searchsorted(times, changed)[:, None] + np.arange(-MARGIN, MARGIN + 1)
            touched = times[np.unique(near[(near >= 0) & (near < len(times))])].tolist()
            months = months_of(local_days({*changed, *touched}, zone))
            summaries.expire(station.db, source, np.unique(months))


def _summarise(station: Station, record: _Record, month: int) -> _Month:
    config = station.config.history
    first, last = np.searchsorted(record.months, [month, month + 1]).tolist()
    low = max(first - MARGIN, 0)
    lines, own = record.lines[low : last + MARGIN], slice(first - low, last - low)
    stored, transect_ids = _grid(station, lines["id"])
    if first == last or not len(transect_ids):
        return _Month(np.empty(0, DAY), np.empty(0, summaries.STORED), [])
    state, given = stored["state"], stored["corrected_m"]
    position = np.where(state <= summaries.DOUBTFUL, stored["position_m"], np.nan)
    level = stored["water_level_m"]
    level = np.where(np.isnan(level), lines["tide_m"][:, None], level)
    limits = (config.outlier_sigmas, config.outlier_least_m)
    flagged = find_outliers(position, level, *limits, lines["time"])
    flagged &= ~lines["decided"][:, None]
    outlier = flagged | (state == summaries.IMPORTED_OUTLIER)
    reflagged = stored[own][(flagged != stored["outlier"])[own]]
    reflagged["outlier"] ^= True
    # A gap does less harm than a wrong position, so it counts a half.
    poor = (outlier | (state == summaries.DOUBTFUL)) + (state == summaries.MISSED) / 2
    doubt = poor.sum(axis=1) / np.maximum((state != summaries.OTHER).sum(axis=1), 1)
    block = daily.Block(
        lines["time"][own],
        record.days[first:last],
        transect_ids,
        position[own],
        level[own] - config.reference_level_m,
        given[own],
        outlier[own],
    )
    doubts = zip(lines["id"][own].tolist(), doubt[own].round(3).tolist(), strict=True)
    return _Month(daily.summarise(block), reflagged, list(doubts))


def _grid(station: Station, line_ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lines' stored positions by (line, transect), and the transects' ids."""
    rows = summaries.read_positions(station.db, line_ids.tolist())
    transect_ids, columns = np.unique(rows["transect_id"], return_inverse=True)
    absent = np.array((0, 0, *[np.nan] * 4, summaries.OTHER, False), summaries.STORED)
    grid, order = np.full((len(line_ids), len(transect_ids)), absent), np.argsort(line_ids)
    grid[order[np.searchsorted(line_ids, rows["shoreline_id"], sorter=order)], columns] = rows
    return grid, transect_ids


def _update_slopes(station: Station) -> None:
    db, config = station.db, station.config.history
    ids = transects.ids(db)
    chosen = dict.fromkeys(ids, Slope(config.slope, "config") if config.slope else Slope())
    if config.slope is None and config.estimate_slope:
        estimates = estimate_slopes(summaries.load(db), np.array(list(ids.values())))
        chosen = dict(zip(ids, estimates, strict=True))
    chosen |= {t.name: Slope(t.slope, "transect") for t in transects.load(db) if t.slope}
    transects.set_slopes(db, chosen, config.reference_level_m)
