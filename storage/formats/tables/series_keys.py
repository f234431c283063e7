"""Rows that share a key and disagree, and the column that tells them apart."""

import re
from collections.abc import Collection

import numpy as np

from storage.errors import InputError
from storage.formats.tables import titles
from storage.formats.tables.numerals import NUMBER
from storage.formats.tables.reading import listed
from storage.formats.tables.table import Table

PLACE = re.compile(
    r"(?:(?:wmo|uhslc|tide|gauge) )?(?:site|station|stn|buoy|platform|location|locatie|meetpunt"
    r"|gauge|port|estacion|boya|transect|profile|測站|站名|站號|站碼)"
    r"(?: ?(?:id|no|number|name|code|identificatie))?|uhslc id"
)
VARIABLE = re.compile(
    r"(?:variable|parameter|param|quantity|grootheid|measure)(?: ?(?:name|code|id|omschrijving))?"
)


def clashes(keys: np.ndarray, values: np.ndarray, tolerance: float) -> np.ndarray:
    """Pairs (n, 2) of rows with one key whose values (n, m) differ. NaN differs from nothing."""
    found = []
    for column in values.T:
        rows = np.flatnonzero(np.isfinite(column))
        rows = rows[np.argsort(keys[rows], kind="stable")]
        differ = (np.diff(keys[rows]) == 0) & (abs(np.diff(column[rows])) > tolerance)
        found.append(np.column_stack([rows[:-1][differ], rows[1:][differ]]))
    return np.concatenate(found)


def telling_column(table: Table, pairs: np.ndarray, used: Collection[int]) -> int | None:
    """The column that best tells the two rows of each pair apart; a name before a measurement."""
    pairs, ranked = pairs[:: len(pairs) // 2000 + 1], []
    wanted = set(pairs.ravel().tolist())
    rows = {index: row for index, row in enumerate(table.rows) if index in wanted}
    for column in set(range(min(table.width, 500))) - set(used):
        cells = [(rows[one][column], rows[other][column]) for one, other in pairs.tolist()]
        untitled = bool(table.header) and not table.header[column]
        if untitled or 2 * sum(one != other for one, other in cells) <= len(cells):
            continue
        name = titles.bare_words(table.title(column))
        named = bool(PLACE.fullmatch(name) or VARIABLE.fullmatch(name))
        distinct = {cell for pair in cells for cell in pair}
        if named or len(distinct) <= 200:
            ranked.append((not named, all(map(NUMBER.fullmatch, distinct)), len(distinct), column))
    return min(ranked)[-1] if ranked else None


def choose_rows(table: Table, column: int, cause: str, also: str = "") -> InputError:
    """The refusal of a table that holds several series, which `column` tells apart."""
    title, values = table.title(column), dict.fromkeys(table.column(column))
    option = f"{title if table.header else column + 1}={next(iter(values))}"
    option = option if re.fullmatch(r"[\w=.+:-]+", option) else f'"{option}"'
    return InputError(
        f"{cause}. They differ in {title}: {listed(values, 30)}. Choose with --where, as in "
        f"--where {option}{also}",
        table.path,
    )


def is_chosen(table: Table, column: int) -> bool:
    return any(table.locate(name, "--where") == column for name, _ in table.options.where)


def group_means(groups: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """The mean of each group's known values, whatever their order; NaN where it has none."""
    rows = np.flatnonzero(np.isfinite(values))
    rows = rows[np.argsort(values[rows])]
    count = np.bincount(groups[rows], minlength=size)
    return np.bincount(groups[rows], values[rows], size) / np.where(count, count, np.nan)
