"""Columns of measurements: their null codes, units and datum, where the file declares them.

Prose is never interpreted. Where it seems to speak of one of these, the user is asked.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from storage.errors import InputError
from storage.formats.tables import roles, titles
from storage.formats.tables.cells import Table, recoded
from storage.formats.tables.reading import FILE, listed
from storage.formats.tables.titles import METRES_PER, UNIT_CHOICES, UNIT_NAMES

UNCLEAR_DATUM = "unclear"

_OF_A_UNIT = re.compile(
    r"(?<![A-Za-z])(?:ft|FT|[Cc]m|CM|(?<![:ydh][ /-])(?<!:)mm(?![ /:-]?(?:dd|yy|ss))|dm)(?![a-z\d])"
    r"|(?i:\b(?:feet|foot|inch(?:es)?|fathoms?|yards?|yd|imperial|pieds|pies)\b|\bunits?\W+english"
    r"|(?:centi|zenti|mill?i|deci)met|\b(?:ten|hundred)ths\b|[(\[]0[.,]0*1 ?m\b|公分|厘米|毫米|英尺"
    r"|^\W*units?\s*[:=,](?!.*\b(?:m|met[er]+s?|metric)\b))"
)
_OF_A_NULL = re.compile(
    r"(?i)null|missing|no.?data|fill|nulo|manquant|ontbrek|fehlwert|缺測|缺值|\bnan\b|gaps|invalid"
    r"|bad data|error code"
)
_NINES = [float("9" * whole + "." + "9" * part) for whole in range(1, 11) for part in range(5)]
_CODES = np.array([*_NINES[1:], 32767, 32768, 2147483647, 2147483648])


@dataclass(frozen=True)
class Lengths:
    """A column in metres, NaN where null. `unit` is None where metres were only assumed."""

    metres: np.ndarray
    unit: str | None


def numbers(table: Table, column: int) -> np.ndarray:
    """A column's numbers, NaN for a declared null code."""
    values = table.numbers(column)
    if np.isinf(values).any():
        raise table.error(np.isinf(values).argmax(), "a number is infinite; clear it")
    for code in table.null_codes:
        with suppress(ValueError):
            values[values == float(code)] = np.nan
    values[(values == -9999) | (abs(values) >= 1e19)] = np.nan
    return values


def without_codes(table: Table, values: np.ndarray, apart: float) -> np.ndarray:
    """NaN for the likes of -99 and 999, where they lie over `apart` beyond all other values."""
    codes = np.isin(abs(values), _CODES)
    if codes.any() and not table.options.nulls:
        rest = values[~codes & np.isfinite(values)]
        low, high = (rest.min() - apart, rest.max() + apart) if len(rest) else (-apart, apart)
        # 99 below all the others is a low value, but 9999 is a code on either side.
        below = (values < low) & ((values < 0) | (values >= 9999))
        values[codes & (below | ((values > high) & ((values > 0) | (values <= -9999))))] = np.nan
    prose = () if table.options.nulls or table.layout.name else table.notes
    for note in filter(_OF_A_NULL.search, prose):
        for text in re.findall(r"(?<![\w.:/-])-?\d+(?:\.\d+)?(?![\w%:/-])", note):
            if (values == float(text)).any():
                cause = f"the note {note.strip()!r} may make {text} a missing value"
                raise InputError(f"{cause}; give --null={text}, or --null none", table.path)
    return values


def lengths(
    table: Table,
    column: int,
    label: str = "Unit",
    apart_m: float = 100,
    *,
    asked: bool = True,
    otherwise: str | None = None,
) -> Lengths:
    """A column of lengths, with its unit noted under `label`. See `without_codes` for `apart_m`.

    With `asked`, --units is this column's and outranks the file. `otherwise` is the unit to take
    where nothing gives one.
    """
    cells = _units_in_cells(table, column)
    if cells is not None:
        frame = table.frame.copy(deep=False)
        frame[column] = recoded(frame[column], lambda cell: titles.split_measure(cell)[0])
    values = numbers(table if cells is None else replace(table, frame=frame), column)
    given = table.options.units and titles.unit_given(table.options.units) if asked else None
    found, origin = (cells, FILE) if cells is not None else stated_units(table, column, asked)
    if given:
        if isinstance(found, str) and abs(METRES_PER.get(found, 0) / METRES_PER[given] - 1) > 1e-3:
            said = UNIT_NAMES.get(found, found)
            table.reading.warn(f"--units {given} outranks the file, which says {said}")
        found, origin = given, "from --units"
    elif found is None:
        require_no_unit_in_prose(table, column, metres=otherwise in (None, "m"))
        found = otherwise
        origin = (
            "as beside it" if found else "assumed, as the file names none" + "; see --units" * asked
        )
    distinct, codes = np.unique(np.atleast_1d("m" if found is None else found), return_inverse=True)
    used = distinct[np.unique(codes[np.isfinite(values)]) if codes.size > 1 else codes].tolist()
    if wrong := [unit for unit in used if unit not in METRES_PER]:
        raise InputError(
            f"the unit of {table.title(column)} is {listed(used)}, and {wrong[0] or 'none'} is "
            f"not a known length; choose rows with --where, or give --units ({UNIT_CHOICES})",
            table.path,
        )
    factors = np.array([METRES_PER.get(unit, np.nan) for unit in distinct])
    table.reading.note(label, listed(UNIT_NAMES[unit] for unit in used or ["m"]), origin)
    usual = METRES_PER[used[0]] if used else 1
    metres = without_codes(table, values, apart_m / usual)
    metres *= factors[codes]
    return Lengths(metres, None if found is None else next(iter(used), "m"))


def _units_in_cells(table: Table, column: int) -> np.ndarray | None:
    if not (first := titles.split_measure(table.first(column))[1]):
        return None
    return table.mapped(column, lambda cell: titles.split_measure(cell)[1] or first)


def stated_units(table: Table, column: int, shared: bool) -> tuple[str | np.ndarray | None, str]:
    """The unit of a column or of each row, and its origin. `shared` ones name no column."""
    title = table.title(column)
    if unit := titles.parse(title).unit:
        return unit, FILE
    if unit := titles.parse(table.meaning(column)).unit:
        return unit, "as in all files of its layout"
    own = [at for at, subject in companions(table, column, "<unit>").items() if subject]
    if (at := own[0] if own else table.role("unit") if shared else None) is not None:
        table.reading.use(None, table.title(at))
        units = table.mapped(at, lambda cell: titles.unit_named(cell) or cell)
        if len(named := set(units.tolist()) - {""}) == 1:
            return named.pop(), f"{FILE}, under {table.title(at)}"
        return units if named else None, f"{FILE}, under {table.title(at)}"
    if unit := table.fact("unit"):
        return titles.unit_named(unit) or unit, table.facts["unit"].origin
    return None, ""


def require_no_unit_in_prose(table: Table, column: int, fix: str = "", metres: bool = True) -> None:
    """Where `metres` are to be assumed, prose may speak of those."""
    title, fix = table.title(column), fix or f"give --units ({UNIT_CHOICES})"
    if table.fact("guessed encoding") and not "".join(titles.brackets(title)).isascii():
        raise InputError(f"the unit of {title} cannot be read; {fix}{table.hint}", table.path)
    spoken = re.compile(_OF_A_UNIT.pattern + r"|(?i:\bmet[er]{2}s?\b)" * (not metres))
    if said := next(filter(spoken.search, (title, *table.notes)), None):
        cause = f"{title} declares no unit, and {said.strip()[:200]!r} seems to speak of one"
        raise InputError(f"{cause}; {fix}", table.path)


def companions(table: Table, column: int, words: str) -> dict[int, str]:
    """The columns titled with `words` that are about this one, each with the subject it names.

    WL_QC is about a level, unless another column is called WL. One with no subject is about all.
    """
    own, found = titles.parse(table.title(column)).name, {}
    names, subjects = _subjects(tuple(table.header[:500]), words)
    for at, subject in subjects.items():
        if at == column or at in table.ignored:
            continue
        alike = ("<level>", "<height>", "<plan>")
        alias = any(roles.pattern(p).fullmatch(subject) and roles.says(own, p) for p in alike)
        alias |= subject.isdecimal() and (own.endswith(subject) or not re.search(r"\d", own))
        named = set(subject.split()) <= set(titles.words(table.title(column)).split())
        if named or (alias and subject not in names):
            found[at] = subject
    return found


@lru_cache(maxsize=4)
def _subjects(header: tuple[str, ...], words: str) -> tuple[list[str], dict[int, str]]:
    names, idle = [titles.parse(title).name for title in header], roles.pattern(f"{words}|<filler>")
    titled = ((at, name) for at, name in enumerate(names) if roles.says(name, words))
    return names, {at: " ".join(idle.sub("", name).split()) for at, name in titled}


def datum_of(table: Table, column: int) -> str:
    """The datum that the file declares for a column, or `UNCLEAR_DATUM` if only prose names one."""
    at = table.role("datum")
    declared = (
        titles.parse(table.title(column)).datum,
        titles.parse(table.meaning(column)).datum,
        "" if at is None else table.first(at),
        titles.parse(f"({table.fact('unit')})").datum,
        table.fact("datum"),
    )
    if datum := titles.datum_name(next(filter(None, declared), "")):
        table.reading.note("Datum", datum, FILE)
        return datum
    spoken = re.compile(
        rf"(?<![a-z])(?:datum(?! \d)|{titles.DATUMS.replace('^lat|', '')})(?![a-z])"
    )
    prose = () if table.layout.name else map(titles.words, table.notes)
    return UNCLEAR_DATUM * any(map(spoken.search, prose))
