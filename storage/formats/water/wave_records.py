"""Tables of wave height, period and direction, from a buoy or a hindcast."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from storage.formats.tables import measures, titles, units
from storage.formats.tables.flags import flagged
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table
from storage.formats.water import gauges

_MOST_HEIGHT_M = 30
_USUAL_HEIGHT_M = 6

# For each role, titles and then words, the most fitting first.
_TITLES = {
    "height": (
        *("wave_height", "hs", "hm0", "hsig", "wvht", "swh", "vhm0", "significant_wave_height"),
        *("h1/3", "h13d", "vavh", "vcar", "示性波高", "波高", "浪高"),
    ),
    "period": (
        *("period_s", "peak_period_s", "tp", "tp_s", "dpd", "peak_period", "vtpk", "pp1d"),
        "尖峰週期",
    ),
    "direction": (
        *("direction_deg", "wave_direction", "dp", "mwd", "direction", "dir", "vmdr", "波向"),
        *("vped", "thetap", "pdir", "dirp", "mdir"),
    ),
}
_PERIOD, _DIRECTION = r"\b(?:period\w*|tp)\b", r"\b(?:dir|direc\w*|dp|richting|richtung)\b"
_WORDS = {
    "height": (
        r"(?=.*\bsig(?:nif\w*)?\b).*\b(?:height|ht|altura|hauteur|golfhoogte)\b|\b(?:hs|hm0)\b",
    ),
    "period": (rf"(?=.*\b(?:peak|dominant|pico?|maximum|tp)\b).*{_PERIOD}",),
    "direction": (rf"(?=.*\b(?:peak|dominant|pico?)\b).*{_DIRECTION}", _DIRECTION),
}
_LAST_TITLES = {
    "height": ("height",),
    "period": (
        *("period", "wave_period", "tm", "tz", "apd", "tm02", "tm01", "vtm02", "vtza", "mwp"),
        *("週期", "平均週期", "波浪週期"),
    ),
    "direction": (),
}
_LAST_WORDS = {"height": r"\bwave ?(?:height|ht)\b", "period": _PERIOD, "direction": _DIRECTION}
# A part of the sea, or another statistic of it.
_PARTIAL = re.compile(r"\b(?:swell|max|hmax|spread\w*|directional|corriente|fondo|sw\d|ww)\b")


def read_waves(
    path: Path, options: ReadOptions = NO_OPTIONS, units: str | None = None
) -> np.ndarray:
    """Rows of Unix seconds, significant height (m), period (s) and direction; NaN if unknown."""
    options = replace(options, units=units or options.units)
    table = gauges.open_record(path, options, re.compile(rf"{titles.WAVE.pattern}|\bvavh\b"))
    table.expect(*_TITLES, *gauges.ROLES)
    table = gauges.by_variable(
        table, "height", lambda name: any(_rank(r, name, "") < 999 for r in _TITLES)
    )
    stamps = gauges.find_stamps(table)
    numeric = gauges.numeric_columns(table, stamps)
    height, period, direction = (_column(table, role, numeric) for role in _TITLES)
    if height is None:
        raise table.lacks("height", "wave_height_m", *_TITLES["height"][1:5])
    seconds = gauges.record_times(table, stamps)
    heights, bad, unit_known = gauges.lengths_m(table, height, titles.WAVE, _MOST_HEIGHT_M)
    heights[heights < 0] = np.nan
    values = np.column_stack(
        [heights, _within(table, period, 0.5, 40), _bearings(table, direction)]
    )
    # Where each variable has a row of its own, a period's row has its height in another.
    wanted = np.isin(seconds, seconds[np.isfinite(heights)]) & ~bad
    values[~wanted] = np.nan
    gauges.note_gaps(table, np.fmax.reduce(values, axis=1), bad, "wave height")
    used = [at for at in (*stamps.columns, height, period, direction) if at is not None]
    rows, merged = gauges.one_series(table, seconds, values, used)
    if np.median(merged[:, 0]) > _USUAL_HEIGHT_M and not unit_known:
        options.reading.warn(f"half its waves are over {_USUAL_HEIGHT_M} m high; check --units")
    options.reading.note_times(seconds[rows])
    for label, unit, column in zip(
        ("Heights", "Periods", "Directions"), ("m", "s", "degrees"), merged.T, strict=True
    ):
        options.reading.note_range(label, column, unit)
    return np.column_stack([seconds[rows], merged[:, 0].round(3), merged[:, 1:]])


def _column(table: Table, role: str, numeric: list[int]) -> int | None:
    if table.options.named(role):
        return table.choose(role)
    ranks = {at: _rank(role, table.title(at), gauges.described(table, at)) for at in numeric}
    ranks = {at: rank for at, rank in ranks.items() if rank < 999}
    ranks = {at: rank for at, rank in ranks.items() if table.sample(at, 1)} or ranks
    best = [at for at, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) > 1 and role == "height":
        in_metres = [at for at in best if units.unit_in(table.title(at)) == "m"]
        if len(in_metres) != 1:
            raise gauges.choose_column(table, role, best)
        best = in_metres
    return table.choose(role, found=best[0] if best else None)


def _rank(role: str, title: str, described: str) -> int:
    """How well a column fits a role, from 0 to 999 for not at all."""
    key, words = titles.key(units.without_unit(title)), described or titles.words(title)
    # In CF's "sea_surface_wind_wave" the wind names a part of the sea, so that is passed over too.
    foreign = any(p.search(words) for p in (titles.WEATHER, titles.FLAG, titles.SPREAD, _PARTIAL))
    tests = [key == titles.key(name) for name in _TITLES[role]]
    tests += [not foreign and bool(re.search(pattern, words)) for pattern in _WORDS[role]]
    tests += [key == titles.key(name) for name in _LAST_TITLES[role]]
    tests.append(not foreign and bool(re.search(_LAST_WORDS[role], words)))
    return tests.index(True) if any(tests) else 999


def _bearings(table: Table, column: int | None) -> np.ndarray:
    """Where the waves come from, in degrees."""
    words = "" if column is None else gauges.described(table, column)
    if re.search(r"\brad(?:ians?)?\b", words):
        values = np.degrees(_within(table, column, -np.pi, 2 * np.pi)) % 360
    else:
        values = _within(table, column, 0, 360)
    if re.search(r"\bto direction\b|\btowards?\b|\bgoing to\b", words):
        table.reading.note("Direction", "turned from where waves go to where they come from")
        return (values + 180) % 360
    return values


def _within(table: Table, column: int | None, low: float, high: float) -> np.ndarray:
    """Buoys write 99 or 999 for a missing value."""
    if column is None:
        return np.full(len(table.rows), np.nan)
    values = table.numbers(column)
    null = np.isin(values, measures.declared_nulls(table.preamble)) & (
        (values <= 0) | (values > 99)
    )
    return np.where(
        (values >= low) & (values <= high) & ~null & ~flagged(table, column), values, np.nan
    )
