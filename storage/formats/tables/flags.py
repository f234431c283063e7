"""Quality flags, and the values that they condemn."""

import re
from collections.abc import Callable

import numpy as np

from storage.errors import InputError
from storage.formats.tables import measures, roles
from storage.formats.tables.cells import Table
from storage.formats.tables.layouts import FlagKey, fits
from storage.formats.tables.numerals import is_null
from storage.formats.tables.reading import listed


def flagged(table: Table, column: int, role: str, present: np.ndarray) -> np.ndarray:
    """Which of the values that are `present` in the column of a role have a bad flag."""
    bad = np.zeros(len(table), bool)
    for at in _flag_columns(table, column):
        seen = [
            cell for cell in table.frame[at].array[present].unique().tolist() if not is_null(cell)
        ]
        condemned = set(filter(_test(table, at, role, seen), seen))
        bad |= table.mapped(at, condemned.__contains__)
        verdict = f"keeps {listed(sorted(set(seen) - condemned), 6) or 'none'}"
        verdict += f"; drops {listed(sorted(condemned), 6)}" * bool(condemned)
        table.reading.use(None, table.title(at))
        if seen:
            table.reading.note(f"Flag {table.title(at)}, for the {role}", verdict)
    return bad & present


def _keys(table: Table, column: int) -> list[FlagKey]:
    return [key for key in table.layout.flags if fits(key.title, table.title(column))]


def _flag_columns(table: Table, column: int) -> list[int]:
    if table.options.named("flag"):
        return table.roles.get("flag", [])
    found = {*measures.companions(table, column, "<flag>|<status>")}
    for at in range(table.width if table.layout.flags else 0):
        for key in _keys(table, at):
            found |= (
                {at} if key.judges == "row" or (key.judges, at) == ("left", column + 1) else set()
            )
    return sorted(found - table.ignored - {*table.roles.get("quality", ())})


def _test(table: Table, column: int, role: str, seen: list[str]) -> Callable[[str], bool]:
    """By --good-flags, else by the layout's key. Without either, only words can be judged."""
    title, keys = table.title(column), _keys(table, column)
    if good := {_code(flag) for flag in table.options.good_flags}:
        return lambda cell: _code(cell) not in good
    bad = "|".join(key.bad for key in keys if not key.of or role in key.of) or "(?!)"
    codes = [cell for cell in seen if re.fullmatch(r"[\d\s.,+-]+|[A-Za-z]", cell)]
    mixed = len(codes) > 1 or (codes and codes[0].isalpha() and (table.frame[column] == "").any())
    is_flag = roles.says(title, "<flag>") or table.options.named("flag")
    if codes and mixed and is_flag and not keys and column not in table.roles.get("grade", ()):
        raise InputError(
            f"the flags under {title} vary ({listed(sorted(seen), 10)}), and their key is not "
            f"known; name those to keep, as in --good-flags {seen[0]}, or give --column flag=none",
            table.path,
        )
    return lambda cell: bool(re.fullmatch(bad, _code(cell), re.I)) or roles.says(cell, "<bad>")


def _code(cell: str) -> str:
    return cell.strip().casefold().removesuffix(".0")
