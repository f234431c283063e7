"""Water levels, from a gauge's file or any table of time and level."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.tables import measures, roles, titles
from storage.formats.tables.cells import release_memory
from storage.formats.tables.flags import flagged
from storage.formats.tables.table import NO_OPTIONS, ReadOptions, Table
from storage.formats.water import gauges
from storage.water_levels import GRADES

# A level with no unit is taken for metres only up to this.
_MOST_ASSUMED_M, _MOST_ASSUMED_RANGE_M = 30, 10
# The Bay of Fundy's range is 16 m.
_MOST_RANGE_M = 18
# Longer than any slack water.
_STUCK_SAMPLES, _STUCK_S = 24, 6 * 3600
_ROLES = {"predicted": "predicted", "preliminary": "preliminary", "measured": "level"}
_ROLES |= {"verified": "verified"}


@dataclass(frozen=True)
class Tides:
    """Unix seconds, levels in metres, and each level's index in `GRADES`.

    `datum` is what the file says its levels are above, if it does.
    """

    seconds: np.ndarray
    levels_m: np.ndarray
    grades: np.ndarray
    datum: str = ""


def read_tides(path: Path, options: ReadOptions = NO_OPTIONS) -> Tides:
    """One level for each time. Rows with no level, a null code or a bad flag are dropped."""
    if path.suffix.lower() == ".mat":
        from storage.formats.beach import coastsnap_imports

        seconds, levels, predicted, datum = coastsnap_imports.tide_samples(path, options)
        grade = GRADES.index("predicted" if predicted else "measured")
        return Tides(seconds, levels, np.full(len(seconds), grade, np.int8), datum)
    table = gauges.open_record(path, options, "tides")
    levels, grades = np.full(len(table), np.nan), np.zeros(len(table), np.int8)
    bad = np.zeros(len(table), bool)
    for name, column in _level_columns(table).items():
        found = measures.lengths(table, column, apart_m=2 if len(table) < 24 else 0.5)
        wrong = flagged(table, column, "level", np.isfinite(found.metres))
        good = np.isfinite(found.metres) & ~wrong
        np.copyto(levels, found.metres, where=good)
        grades[good], bad, unit = GRADES.index(name), bad | wrong, found.unit
        del found
    if (at := table.role("offset")) is not None:
        levels += table.numbers(at) * titles.METRES_PER[unit or "m"]
    if (at := table.role("grade")) is not None:
        grades = np.where((stated := table.mapped(at, _grade)) < 0, grades, stated)
    _require_a_tide(table, levels, unit is not None)
    seconds, rows, merged = gauges.one_series(table, levels[:, None], bad, "water level", grades)
    grades = grades[rows]
    keep, datum = ~_stuck(table, seconds, merged[:, 0]), measures.datum_of(table, column)
    del table, rows, levels
    release_memory()
    tides = Tides(seconds[keep], merged[keep, 0].round(4), grades[keep], datum)
    options.reading.note_range("Levels", tides.levels_m)
    counts = zip(GRADES, np.bincount(tides.grades).tolist(), strict=False)
    options.reading.note("Grades", ", ".join(f"{n:,} {grade}" for grade, n in counts if n))
    return tides


def _level_columns(table: Table) -> dict[str, int]:
    """The columns of levels by grade. A less trusted one stands in where the next has a gap."""
    asked = [role for role in _ROLES.values() if table.options.named(role)]
    wanted = {grade: role for grade, role in _ROLES.items() if role in (asked or [role])}
    found = {grade: at for grade, role in wanted.items() if (at := table.role(role)) is not None}
    if "measured" not in found and "verified" not in found and "value" in table.roles and not asked:
        found["measured"] = table.need("value")
    if not found and not asked:
        found["measured"] = table.need("modelled") if "modelled" in table.roles else _only(table)
    if not found:
        raise table.lacks("level")
    if "measured" in found and roles.says(table.described(found["measured"]), "<predicted>"):
        found = {"predicted": found["measured"]}
    return {grade: found[grade] for grade in GRADES if grade in found}


def _only(table: Table) -> int:
    """With no other numbers beside the times, a column needs no known title."""
    taken = table.ignored.union(*table.roles.values())
    free = [
        at for at in range(table.width) if at not in taken and roles.is_measure(table.first(at))
    ]
    free = [at for at in free if not table.header or table.header[at]]
    title = table.title(free[0]) if len(free) == 1 else ""
    foreign = roles.says(title, "<weather>|<wave>|<flag>|resid|surge")
    garbled = table.fact("guessed encoding") and not title.isascii()
    if not title or foreign or garbled or titles.parse(title).unit == titles.OTHER_UNIT:
        raise table.lacks("level")
    table.reading.use("level", title)
    return free[0]


def _grade(text: str) -> np.int8:
    name = {"p": "preliminary", "v": "verified"}.get(text := text.casefold(), text)
    name = "predicted" if roles.says(text, "<predicted>") else name
    return np.int8(GRADES.index(name) if name in GRADES else -1)


def _require_a_tide(table: Table, levels_m: np.ndarray, unit_known: bool) -> None:
    """A lake may lie high above its datum, but no water strays far from its own level."""
    if not len(known := levels_m[np.isfinite(levels_m)]):
        return
    middle = np.median(known, overwrite_input=True)
    units, spike = f"give --units ({titles.UNIT_CHOICES})", "a null code, give it with --null"
    if not unit_known and (wild := _beyond(levels_m, 0, _MOST_ASSUMED_M)).any():
        cause = f"{levels_m[wild][0]:g} is far for metres, and the file names no unit"
        raise table.error(wild.argmax(), f"{cause}; {units}, or if it is {spike}")
    if (wild := _beyond(levels_m, middle, _MOST_RANGE_M)).any():
        cause = f"{levels_m[wild][0]:g} m is further from the other levels than any tide"
        raise table.error(wild.argmax(), f"{cause}; remove it, {units}, or if it is {spike}")
    if not unit_known and np.ptp(known) > _MOST_ASSUMED_RANGE_M:
        cause = f"its levels run from {known.min():g} to {known.max():g}, and it names no unit"
        raise InputError(f"{cause}; few tides do so in metres, so {units}", table.path)
    if len(known) > 2 and not known.any() and not table.options.nulls:
        cause = "every level is zero, as a tide model gives on land"
        raise InputError(f"{cause}; if the water is truly still, give --null none", table.path)


def _beyond(values: np.ndarray, middle: float, reach: float) -> np.ndarray:
    return (values < middle - reach) | (values > middle + reach)


def _stuck(table: Table, seconds: np.ndarray, levels_m: np.ndarray) -> np.ndarray:
    """Where the gauge stood still, or zeros stand for a gap, in a record that otherwise moves."""
    same, stuck = np.r_[False, levels_m[1:] == levels_m[:-1], False], np.zeros(len(seconds), bool)
    runs = np.flatnonzero(same[1:] != same[:-1]).reshape(-1, 2)
    # A record that hardly moves at all is of still water.
    for first, last in runs[np.diff(runs)[:, 0] >= _STUCK_SAMPLES] if (~same).sum() > 24 else ():
        stuck[first : last + 1] = abs(seconds[last] - seconds[first]) >= _STUCK_S
    table.reading.drop(stuck.sum(), "at one level for over six hours, as from a stuck gauge")
    return stuck
