"""Columns of measurements: their null codes and their units, wherever the file declares them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from storage.errors import InputError
from storage.formats.tables import titles, units
from storage.formats.tables.reading import FILE, listed
from storage.formats.tables.table import Table

_UNIT_FILLER = frozenset(("of", "measure", "measurement", "name", "code", "value", "result"))
_NULL = (
    r"null|missing|no[ _]?data|fill[ _]?value|nulo|manquant\w*|ontbrekend\w*|fehlwert|缺測|缺值"
    r"|\b(?:nan|(?-i:NA))\b|gaps (?:are )?(?:filled|marked|coded)|invalid|bad data|error code"
)
_CODE = r"([+-]?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)(?![\d%]|[.,/:-]\d)"
_DECLARED = (
    re.compile(
        rf"(?i)(?:{_NULL})(?:[\s_:=,\"']|values?|data|codes?|flag|are|is|as|by|with|marked"
        rf"|indicated|denoted|given|set to|coded|shown|filled|flagged|readings?)*{_CODE}"
    ),
    re.compile(rf"(?i){_CODE}\s*(?:=|:|means|is|indicates|denotes|marks|for)\s+(?:a )?(?:{_NULL})"),
)
_DECLARED_OUTRIGHT = re.compile(r"(?i)\W*_?(?:null|missing|fill|no.?data).?value[\s:=,]+(\d+)\s*")
_COUNTED = re.compile(r"(?i)\b(?:number of|no\. of|count|total|percent\w*)\b")
_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 11) for part in range(5)]
_CODES = np.array([*_NINES, 32767, 32768, 2147483647, 2147483648])


def declared_nulls(notes: Sequence[str]) -> list[float]:
    """A small whole number is a count or a flag, as in "5 = missing", and so is no code."""
    found = (
        (float(text.replace(",", ".")), _COUNTED.search(line))
        for line in notes
        for form in _DECLARED
        for text in form.findall(line)
    )
    codes = [n for n, counted in found if n < 0 or (not counted and (n >= 99 or n % 1))]
    return codes + [float(m[1]) for m in map(_DECLARED_OUTRIGHT.fullmatch, notes) if m]


def is_code(values: np.ndarray) -> np.ndarray:
    """Whether each value is all nines, or the limit of a type of number."""
    return np.isin(abs(values), _CODES) | (np.isfinite(values) & (abs(values) >= 1e19))


def numbers(table: Table, column: int) -> np.ndarray:
    """NaN for a declared null code. Cells that name their units come in the first one's."""
    if first := _cell_unit(table, column):
        texts, own = zip(*map(units.split_measure, table.column(column)), strict=True)
        values = replace(table, rows=list(zip(texts))).numbers(0)
        values *= [units.METRES_PER[unit or first] / units.METRES_PER[first] for unit in own]
    else:
        values = table.numbers(column)
    if np.isinf(values).any():
        raise table.error(int(np.isinf(values).argmax()), "a number is infinite; clear it")
    values[np.isin(values, declared_nulls(table.preamble))] = np.nan
    return values


def measured(table: Table, column: int, least_code: float = 999) -> np.ndarray:
    """A column's numbers, NaN for null codes.

    A declared code and -9999 always count. Others, such as -99 or from `least_code` up, count
    only if they stand well apart from the rest.
    """
    values = numbers(table, column)
    codes = is_code(values) & ((values < 0) | (values >= least_code))
    if codes.any():
        rest = values[~codes & np.isfinite(values)]
        certain = (values <= (-9999 if len(rest) else -999)) | (abs(values) >= 1e9)
        if len(rest):
            reach = max(np.ptp(rest), 100 if least_code < np.inf else 1000)
            certain |= (values < rest.min() - reach) | (values > rest.max() + reach)
        values[codes & certain] = np.nan
    return values


def stated_unit(
    table: Table, column: int, *quantity: re.Pattern[str], general: bool = True
) -> str | None:
    """From the column's cells or title, or notes on it or its `quantity`, or `general` ones."""
    title = table.header[column] if column < len(table.header) else ""
    own = _cell_unit(table, column) or units.unit_in(title)
    if unit := own or units.unit_in(table.legend.get(title, "")):
        return unit
    found = units.units_in_notes(table.preamble, title, quantity, general)
    if len(found) > 1 and not table.options.units:
        names = " and ".join(sorted(units.UNIT_NAMES[unit] for unit in found))
        cause = f"its notes give {names} for {table.title(column)}; choose with --units"
        raise InputError(cause, table.path)
    odd = None if found or table.options.units else units.odd_unit((title, *table.preamble))
    if odd and general:
        cause = f"the unit of {table.title(column)} seems to be {odd}"
        raise InputError(f"{cause}; give --units ({units.CHOICES}), or convert it", table.path)
    return found.pop() if len(found) == 1 else None


def metres_per_unit(
    table: Table, column: int, label: str, *quantity: re.Pattern[str], optional: bool = True
) -> tuple[float | np.ndarray, bool]:
    """The factor of a column, or of each row, and whether it is known and not just assumed.

    It is noted under `label`. With `optional`, --units outranks the file.
    """
    reading, given = table.reading, table.options.units if optional else None
    stated = stated_unit(table, column, *quantity)
    if given:
        unit = units.unit_given(given)
        if stated and abs(units.METRES_PER[stated] / units.METRES_PER[unit] - 1) > 1e-3:
            reading.warn(
                f"--units {given} outranks the file, which says {units.UNIT_NAMES[stated]}"
            )
        reading.note(label, units.UNIT_NAMES[unit], "from --units")
        return units.METRES_PER[unit], True
    titled = _cell_unit(table, column) or units.unit_in(table.title(column))
    at = None if titled else _unit_column(table, column, quantity, optional)
    if at is not None and (by_row := _by_row(table, column, label, at)) is not None:
        return by_row, True
    assumed = "assumed, as the file names none" + "; see --units" * optional
    reading.note(label, units.UNIT_NAMES[stated or "m"], FILE if stated else assumed)
    return units.METRES_PER[stated or "m"], stated is not None


def listed_unit(table: Table, column: int, quantity: re.Pattern[str], shared: bool) -> str | None:
    """The unit that a column of units gives to every row."""
    at = _unit_column(table, column, (quantity,), shared)
    found = set() if at is None else set(map(units.unit_in, set(table.column(at)) - {""}))
    return found.pop() if len(found) == 1 else None


def find_length(table: Table, role: str, *names: str) -> int | None:
    """As `Table.choose`, whatever unit ends the title."""
    return table.choose(role, found=first_titled(table, *names))


def first_titled(table: Table, *names: str) -> int | None:
    keys = [titles.key(units.without_unit(title)) for title in table.header]
    wanted = (titles.key(units.without_unit(name)) for name in names)
    return next((keys.index(name) for name in wanted if name in keys), None)


def _cell_unit(table: Table, column: int) -> str | None:
    return next((units.split_measure(cell)[1] for cell in table.sample(column, 1)), None)


def _unit_column(
    table: Table, column: int, quantity: Sequence[re.Pattern[str]], shared: bool
) -> int | None:
    """The column of this one's units, or else a `shared` one that names no quantity."""
    name, own, others = titles.bare_words(table.title(column)).split(), [], []
    for at, words in table.worded(titles.UNIT).items():
        rest = [word for word in words if word not in _UNIT_FILLER]
        if not rest:
            others.append(at)
        elif set(rest) <= set(name) or any(p.fullmatch(" ".join(rest)) for p in quantity):
            own.append(at)
    if not table.header and column + 1 < table.width:
        cell = "".join(table.sample(column + 1, 1))
        others += [column + 1] * (cell in units.METRES_PER)
    found = next(iter(own + others * shared), None)
    return table.choose("unit", found=found) if shared else found


def _by_row(table: Table, column: int, label: str, at: int) -> np.ndarray | None:
    texts = table.column(at)
    used = {text for text, cell in zip(texts, table.column(column), strict=True) if cell}
    known = {text: units.unit_in(text) for text in sorted(used) if text}
    if not any(known.values()) and not any(units.is_other_unit(f"({text})") for text in known):
        if known:
            table.reading.warn(
                f"{table.title(at)} holds no known unit ({listed(known, 3)}); see --units"
            )
        return None
    if None in known.values() or ("" in used and len(set(known.values())) > 1):
        raise InputError(
            f"{table.title(at)} holds {listed(sorted(used))}, which are not all lengths; choose "
            f'the rows with --where "{table.title(at)}=VALUE", or give --units',
            table.path,
        )
    factors = {text: units.METRES_PER[str(unit)] for text, unit in known.items()}
    usual = next(iter(factors.values()))
    names = (units.UNIT_NAMES[str(unit)] for unit in known.values())
    table.reading.note(label, listed(names), f"{FILE}, under {table.title(at)}")
    return np.fromiter((factors.get(text, usual) for text in texts), float, len(texts))
