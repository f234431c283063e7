"""Rows that share a key and disagree, and the column that tells them apart."""

import re
from collections.abc import Collection

import numpy as np

from storage.errors import InputError
from storage.formats.tables.cells import Table
from storage.formats.tables.numerals import NUMBER
from storage.formats.tables.reading import listed

SAME_M = 0.0005


def clashes(keys: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Pairs (n, 2) of rows with one key whose values differ. NaN differs from nothing."""
    rows = np.flatnonzero(np.isfinite(values))
    rows = rows[np.argsort(keys[rows], kind="stable")]
    differ = (np.diff(keys[rows]) == 0) & (abs(np.diff(values[rows])) > SAME_M)
    return np.column_stack([rows[:-1][differ], rows[1:][differ]])


def telling_column(table: Table, pairs: np.ndarray, used: Collection[int]) -> int | None:
    """The column that best tells the two rows of each pair apart; a name before a measurement."""
    pairs, ranked = pairs[:: len(pairs) // 2000 + 1], []
    naming = {*table.roles.get("place", ()), *table.roles.get("variable", ())}
    for column in set(range(min(table.width, 500))) - set(used) - table.ignored:
        one, other = (table.frame[column].iloc[rows].to_numpy() for rows in pairs.T)
        if (one != other).mean() > 0.5 and not (table.header and not table.header[column]):
            distinct = {*one, *other}
            numeric = all(map(NUMBER.fullmatch, distinct))
            ranked.append((column not in naming, numeric, len(distinct), column))
    return min(ranked)[-1] if ranked else None


def choose_rows(table: Table, column: int, cause: str, also: str = "") -> InputError:
    """The refusal of a table that holds several series, which `column` tells apart."""
    title, values = table.title(column), table.frame[column].unique().tolist()
    option = f"{title if table.header else column + 1}={values[0]}"
    option = option if re.fullmatch(r"[\w=.+:-]+", option) else f'"{option}"'
    return InputError(
        f"{cause}. They differ in {title}: {listed(values, 30)}. Choose with --where, as in "
        f"--where {option}{also}",
        table.path,
    )


def is_chosen(table: Table, column: int) -> bool:
    return any(table.locate(name, "--where") == column for name, _ in table.options.where)
