"""Water levels, from a gauge's file or any table of time and level."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.tables import measures, titles, units
from storage.formats.tables.reading import listed
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table
from storage.formats.water import gauges
from storage.water_levels import GRADES

_MOST_LEVEL_M = 30
# The Bay of Fundy's range is 16 m, and few coasts' is over 10.
_MOST_RANGE_M, _USUAL_RANGE_M = 18, 10
# Two hours of one-minute samples, longer than any slack water.
_LEAST_STUCK = 120
_SAME_COLUMN_M = 0.011

_LEVELS = ("water_level", "tide", "level", "sea_level", "slev", "tide_level", "tidal_level", "wl")
_LOOSELY = (
    *("height", "tide_height", "elevation", "sea_surface_height", "ssh", "z", *gauges.VALUES),
    *("eta", "marea", "nivel", "潮位", "潮高", "水位", "觀測潮位"),
)
# A column that is headed just so stands in wherever a better one has a gap.
_GRADED = {
    "predicted": ("predicted", "prediction", "predictions", "天文潮", "預報潮位"),
    "preliminary": ("preliminary",),
    "verified": ("verified",),
}
_OBSERVED = re.compile(r"\b(?:obs|observ\w+|measured|actual|recorded|gemeten|verified)\b|觀測|實測")
_PREDICTED = re.compile(
    r"\b(?:pred|predi[ck]\w+|forecast\w*|astro\w*|harmonic|verwachting|berekend|model\w*"
    r"|expected|previs\w+|vorhersage)\b|天文|預報"
)
_NO_LEVEL = re.compile(
    r"\b(?:resid\w+|surge|anomal\w+|non tidal|meteorolog\w+|offset|range|units?|id|code|name|cd"
    r"|station|count|confidence|max\w*|min\w*|high\w*|low\w*|trend|correction)\b"
)
# IOC's names for its kinds of sensor.
_SENSOR = re.compile(r"(?:prs|pr\d|rad|ra\d|ras|flt|enc|en\d|bub|bwl|pwl|wls|aqu|ecs)")


@dataclass(frozen=True)
class Tides:
    """Unix seconds, levels in metres, and each level's index in `GRADES`.

    `datum` is what the file says its levels are above, if it does.
    """

    seconds: np.ndarray
    levels_m: np.ndarray
    grades: np.ndarray
    datum: str = ""


def read_tides(path: Path, options: ReadOptions = NO_OPTIONS, units: str | None = None) -> Tides:
    """One level for each time. Rows with no level, a null code or a bad flag are dropped."""
    options = replace(options, units=units or options.units)
    if path.suffix.lower() == ".mat":
        from storage.formats.beach import coastsnap_imports

        seconds, levels, predicted, datum = coastsnap_imports.tide_samples(path, options)
        grade = GRADES.index("predicted" if predicted else "measured")
        return Tides(seconds, levels, np.full(len(seconds), grade, np.int8), datum)
    table = gauges.open_record(path, options, titles.LEVEL)
    table.expect("level", "predicted", *gauges.ROLES)
    table = gauges.by_variable(table, "level", lambda name: _is_level(titles.words(name)))
    stamps = gauges.find_stamps(table)
    columns = _level_columns(table, gauges.numeric_columns(table, stamps))
    seconds = gauges.record_times(table, stamps)
    levels, grades, unit_known = _best_levels(table, columns)
    _drop_outranked(table, seconds, levels, grades)
    used = (*stamps.columns, *columns.values())
    rows, merged = gauges.one_series(table, seconds, levels[:, None], used)
    tides = Tides(seconds[rows], merged[:, 0].round(4), grades[rows], _datum(table))
    _check(table, tides.levels_m, unit_known)
    options.reading.note_times(tides.seconds)
    options.reading.note_range("Levels", tides.levels_m)
    counts = zip(GRADES, np.bincount(tides.grades).tolist(), strict=False)
    options.reading.note("Grades", ", ".join(f"{n:,} {grade}" for grade, n in counts if n))
    if 0 < (predicted := (tides.grades == 0).sum()) < len(rows):
        options.reading.warn(f"predictions stand in for {predicted:,} of its levels")
    return tides


def _is_level(words: str) -> bool:
    words = re.sub(r"\b(?:mean )?(?:lower low|higher high|low|high) water\b|\bm cd\b", "", words)
    others = (_NO_LEVEL, titles.FLAG, titles.SPREAD, titles.WEATHER, titles.WAVE)
    named = titles.LEVEL.search(words) or _SENSOR.fullmatch(words.partition(" ")[0])
    return bool(named) and not any(pattern.search(words) for pattern in others)


def _level_columns(table: Table, numeric: list[int]) -> dict[str, int]:
    """The columns of levels by grade, the least trusted first."""
    roles = {"predicted": "predicted", "measured": "level"}
    if any(map(table.options.named, roles.values())):
        found = {grade: table.choose(role) for grade, role in roles.items()}
        if found["measured"] is not None and _is_predicted(table, found["measured"]):
            found = {"predicted": found["measured"]}
    else:
        found = {grade: measures.first_titled(table, *names) for grade, names in _GRADED.items()}
        others = [column for column in numeric if column not in found.values()]
        observed = [column for column in others if not _is_predicted(table, column)]
        found["measured"] = _best_column(table, observed, found["verified"] is not None)
        if set(found.values()) == {None}:
            predicted = [column for column in others if column not in observed]
            found["predicted"] = _best_column(table, predicted, False)
        if set(found.values()) == {None}:
            only = _only_column(table, numeric)
            found["predicted" if _is_predicted(table, only) else "measured"] = only
    columns = {grade: at for grade in GRADES if (at := found.get(grade)) is not None}
    if not columns:
        raise table.lacks("level", "water_level_m", *_LEVELS[1:5])
    unread = [
        table.title(at) for at in numeric if at not in columns.values() and table.sample(at, 1)
    ]
    if list(columns) == ["predicted"] and unread and not table.options.columns:
        table.reading.warn(
            f"only predictions are read; if one of {listed(unread)} is the observed level, give "
            "--column level=NAME"
        )
    for grade, column in columns.items():
        table.reading.columns["level" if grade == "measured" else grade] = table.title(column)
    return columns


def _is_predicted(table: Table, column: int) -> bool:
    return _PREDICTED.search(gauges.described(table, column)) is not None


def _best_column(table: Table, columns: list[int], exact: bool) -> int | None:
    """An observed level, else one with a usual title, else any whose words name a level."""
    usual = [titles.key(name) for name in (*_LEVELS, "observed", *_LOOSELY)]
    ranks: dict[int, int] = {}
    for column in columns:
        title, words = table.title(column), gauges.described(table, column)
        key = titles.key(units.without_unit(title))
        is_level = _is_level(titles.bare_words(title)) or _is_level(words)
        if gauges.is_other_unit(table, column):
            continue
        alone = _OBSERVED.fullmatch(titles.bare_words(units.without_unit(title)))
        if (alone and key != "verified") or (is_level and _OBSERVED.search(words) and not exact):
            ranks[column] = -1
        elif key in usual:
            ranks[column] = usual.index(key)
        elif is_level and not exact:
            ranks[column] = len(_LEVELS)
    filled = {column: rank for column, rank in ranks.items() if table.sample(column, 1)}
    best = [column for column, rank in filled.items() if rank == min(filled.values())]
    if len(best) > 1 and not _agree(table, best):
        raise gauges.choose_column(table, "level", best)
    return best[0] if best else None


def _agree(table: Table, columns: list[int]) -> bool:
    """Whether columns are one level in several units."""
    first, *others = (
        table.numbers(column) * units.METRES_PER[units.unit_in(table.title(column)) or "m"]
        for column in columns
    )
    return all(np.allclose(first, other, 0, _SAME_COLUMN_M, equal_nan=True) for other in others)


def _only_column(table: Table, numeric: list[int]) -> int:
    """With no other numbers beside the times, a column needs no known title."""
    filled = [column for column in numeric if table.sample(column, 1)]
    if len(filled) == 1:
        words = gauges.described(table, filled[0])
        foreign = (titles.WEATHER, titles.WAVE, titles.FLAG, re.compile(r"resid|surge"))
        if not gauges.is_other_unit(table, filled[0]) and not any(
            pattern.search(words) for pattern in foreign
        ):
            return filled[0]
    raise table.lacks("level", "water_level_m", *_LEVELS[1:5])


def _best_levels(table: Table, columns: dict[str, int]) -> tuple[np.ndarray, np.ndarray, bool]:
    count = len(table.rows)
    levels, grades, bad = np.full(count, np.nan), np.zeros(count, np.int8), np.zeros(count, bool)
    for grade, column in columns.items():
        values, flagged, unit_known = gauges.lengths_m(table, column, titles.LEVEL, _MOST_LEVEL_M)
        known = np.isfinite(values)
        levels[known], grades[known] = values[known], GRADES.index(grade)
        bad |= flagged
    gauges.note_gaps(table, levels, bad, "water level")
    # Our own export has `grade`, and NOAA's data service p or v under `Quality` or `q`.
    if (
        stated := table.find("grade", "quality", "q", "type", "data_type", "series", "source")
    ) is not None:
        letters = titles.key(table.title(stated)) in ("grade", "quality", "q")
        named = {text: _grade(text, letters) for text in set(table.column(stated))}
        for row, text in enumerate(table.column(stated)):
            if grade_name := named[text]:
                grades[row] = GRADES.index(grade_name)
    return levels, grades, unit_known


def _grade(text: str, letters: bool) -> str | None:
    words = titles.words(text)
    if words in GRADES:
        return words
    if _PREDICTED.search(words):
        return "predicted"
    return {"p": "preliminary", "v": "verified"}.get(words) if letters else None


def _drop_outranked(
    table: Table, seconds: np.ndarray, levels: np.ndarray, grades: np.ndarray
) -> None:
    """A prediction and a measurement of one time do not contradict each other."""
    known, outranked = np.isfinite(levels), np.zeros(len(levels), bool)
    for grade in np.unique(grades[known])[:-1]:
        own = known & (grades == grade)
        outranked[own] = np.isin(seconds[own], seconds[known & (grades > grade)])
    levels[outranked] = np.nan
    table.reading.drop(outranked.sum(), "with a better grade at their time")


def _check(table: Table, levels_m: np.ndarray, unit_known: bool) -> None:
    low, high = levels_m.min(), levels_m.max()
    span = f"its levels run from {low:g} to {high:g} m"
    if np.ptp(np.percentile(levels_m, [1, 99])) > _MOST_RANGE_M and not unit_known:
        cause = f"{span}, more than any tide, and it names no unit"
        raise InputError(f"{cause}; give --units ({units.CHOICES})", table.path)
    if high - low > _USUAL_RANGE_M or max(-low, high) > _USUAL_RANGE_M + 3 * unit_known:
        table.reading.warn(f"{span}, as few tides do; check the unit (--units), datum and spikes")
    runs = np.diff(np.flatnonzero(np.r_[True, np.diff(levels_m) != 0, True]))
    if low == high and len(levels_m) > 2:
        cause = "zero, as a tide model gives on land" if low == 0 else f"{low:g} m"
        table.reading.warn(f"every level is {cause}; that is no tide, so check the file")
    elif runs.max() >= _LEAST_STUCK or (runs.max() > 11 and (levels_m == 0).mean() > 0.2):
        table.reading.warn(
            f"the level stays the same for {runs.max():,} samples; check for a stuck gauge, or "
            "for zeros that stand for gaps"
        )


def _datum(table: Table) -> str:
    label = r"(?i)[#\s]*(?:(?:vertical )?datum(?: information)?|r[ée]f[ée]rence verticale)"
    named = (re.match(rf"{label}[\s:,=]+(.+)", line) for line in table.preamble)
    column = table.find("referentievlak", "vertical_datum")
    cells = [] if column is None else table.sample(column, 1)
    datum = next((match[1].strip() for match in named if match), "".join(cells))
    return "" if datum.casefold() in ("unspecified", "unknown", "nvt") else datum
