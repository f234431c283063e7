"""What tide and wave records share: their layouts, times, units, null codes and repeats."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.tables import measures, series_keys, table_times, titles, units
from storage.formats.tables.cells import Cells, Row
from storage.formats.tables.flags import flagged
from storage.formats.tables.layout import is_time
from storage.formats.tables.numerals import NUMBER
from storage.formats.tables.reading import listed
from storage.formats.tables.table import ReadOptions, Table, read_table, table_of_text
from storage.formats.tables.table_times import Stamps
from storage.formats.tables.text import read_text
from storage.formats.tables.workbook import is_workbook
from storage.formats.water.gauge_layouts import fixed_table

ROLES = (*table_times.ROLES, "flag", "unit")
VALUES = ("value", "v", "valeur", "valor", "waarde", "meting", "numeriekewaarde", "wert", "result")

_TIMES = (
    *("time", "datetime", "date_time", "timestamp", "dates", "date", "obs_date", "obs_time"),
    *("time_utc", "time_gmt", "datetime_utc", "date_utc", "utc", "t", "fecha", "datum", "zeit"),
    *("觀測時間", "日期時間", "時間", "資料時間", "日期", "觀測日期", "时间"),
)
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_LABEL = re.compile(
    r"(?:record|series|sensor|logger|device|serial|gauge|site|station) (?:id|name|ref\w*|n\w+)"
    r"|name|logger|device|(?:vertical )?datum(?: id)?|column \d+"
)
_OF_A_ROW = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)(?:[a-z]*day)?|[hl]w?|(?:high|low)\b.*|")
_SAME_M = 0.0005
_PREDICTED_YEARS = 5
_MOST_VARIABLES = 60


def open_record(path: Path, options: ReadOptions, quantity: re.Pattern[str]) -> Table:
    """Any gauge's or buoy's file as a table. Its content tells its format, not its name."""
    if is_workbook(path):
        return read_table(path, options)
    if _is_netcdf(path):
        from storage.formats.water.gauge_netcdf import netcdf_table

        return netcdf_table(path, options, quantity)
    text = read_text(path, options.encoding)
    return fixed_table(text, path, options) or table_of_text(text, path, options)


def find_stamps(table: Table) -> Stamps:
    if stamps := table_times.find_stamps(table, *_TIMES):
        return stamps
    first = table.rows[0]
    # UHSLC's CSV has no header: year, month, day, hour and the level.
    chosen = (table.locate(name, f"--column {role}") for role, name in table.options.columns)
    before = first[: min(sum(map(bool, first)) - 1, 6, *(at for at in chosen if at > 2))]
    if parts := re.match(r"(?:1[89]|20)\d\d(?: \d\d?){2,}(?!\S)", " ".join(before)):
        return table_times.from_parts(table, range(len(parts[0].split())))
    column = next((at for at, cell in enumerate(first) if is_time(cell)), None)
    if column is None and table.header and not re.match(r"\d{5}", first[0]):
        raise table.lacks("time", "time", "date")
    return table_times.from_column(table, column or 0)


def record_times(table: Table, stamps: Stamps) -> np.ndarray:
    """Unix seconds. NDBC and IOC keep UTC without saying so."""
    keys, usual = [titles.key(title) for title in table.header], ""
    if keys[1:4] == ["mm", "dd", "hh"] and "wvht" in keys:
        usual = "as in all of NDBC's files"
    elif {"slevel", "stime"} <= set(keys):
        usual = "as in all of IOC's replies"
    return table_times.seconds(table, stamps, usual, _PREDICTED_YEARS)


def described(table: Table, column: int) -> str:
    """The words of a column's title and of the file's own description of it."""
    title = table.title(column)
    return f"{titles.words(title)} {titles.words(table.legend.get(title, ''))}".strip()


def is_other_unit(table: Table, column: int) -> bool:
    title = table.title(column)
    return units.is_other_unit(title) or units.is_other_unit(table.legend.get(title, ""))


def numeric_columns(table: Table, stamps: Stamps) -> list[int]:
    """The columns that could hold a measurement. An empty one could."""
    return [
        column
        for column in range(min(table.width, 500))
        if column not in stamps.columns and (not table.header or table.header[column])
        if not (cells := table.sample(column, 20)) or any(map(_is_measure, cells))
    ]


def by_variable(table: Table, role: str, wanted: Callable[[str], bool]) -> Table:
    """A table with a row for each variable, as one with a column for each that is `wanted`."""
    value = table.find(*VALUES)
    columns = [
        at
        for at, title in enumerate(table.header)
        if series_keys.VARIABLE.fullmatch(titles.bare_words(title)) and table.sample(at, 1)
    ]
    if (
        value is None
        or not columns
        or any(given not in ROLES for given, _ in table.options.columns)
    ):
        return table
    column, names = columns[0], list(dict.fromkeys(table.column(columns[0])))
    if len(names) == 1 and not titles.WEATHER.search(titles.words(names[0])):
        return replace(table, legend={**table.legend, table.header[value]: names[0]})
    if not (kept := list(filter(wanted, names))[:_MOST_VARIABLES]):
        cause = "none of its variables is known to be the one to import"
        raise series_keys.choose_rows(table, column, cause, f" with --column {role}={value + 1}")
    chosen = np.fromiter((name in kept for name in table.column(column)), bool, len(table.rows))
    table.reading.drop(
        (~chosen).sum(), f"of other variables ({listed(n for n in names if n not in kept)})"
    )
    table = table.only(chosen)

    def rows() -> Iterator[Row]:
        for row in table.rows:
            yield (*row, *(row[value] if row[column] == name else "" for name in kept))

    unit = units.unit_in(table.header[value])
    header = ["" if at in (*columns, value) else title for at, title in enumerate(table.header)]
    header += [f"{name} ({unit})" if unit else name for name in kept]
    return replace(table, header=header, rows=Cells(rows(), len(header)))


def lengths_m(
    table: Table, column: int, quantity: re.Pattern[str], most_m: float
) -> tuple[np.ndarray, np.ndarray, bool]:
    """A column in metres, NaN where null or flagged; where it is flagged; if its unit is known."""
    values = measures.numbers(table, column)
    factor, known = measures.metres_per_unit(table, column, "Unit", quantity, titles.HEIGHT)
    metres = values * factor
    metres[_coded(values, metres)] = np.nan
    bad = flagged(table, column) & np.isfinite(metres)
    metres[bad] = np.nan
    if len(wild := np.flatnonzero(abs(metres) > most_m)):
        read_as = "in its unit" if known else "in metres, as the file names no unit"
        raise table.error(
            int(wild[0]),
            f"{values[wild[0]]:g} cannot be right {read_as}; give --units ({units.CHOICES}), "
            "or empty the cell if it is a null code",
        )
    return metres, bad, known


def _coded(values: np.ndarray, metres: np.ndarray) -> np.ndarray:
    """99 cm is a real level, so a code counts only beyond any sea, or apart from the record."""
    codes = measures.is_code(values)
    beyond = codes & (abs(metres) > 9.9)
    codes |= np.isin(abs(values), (9.9, 9.99, 9.999, 9.9999))
    if not len(rest := metres[~codes & np.isfinite(metres)]):
        return beyond | (codes & (abs(metres) > 9))
    # A few samples need not span the tide, and a storm's peak may stand above all other waves.
    below = 0.5 if len(rest) >= 24 else 2
    above = (metres > rest.max() + 2) & (abs(metres) > 9)
    return beyond | (codes & (above | (metres < rest.min() - below)))


def note_gaps(table: Table, values: np.ndarray, bad: np.ndarray, noun: str) -> None:
    """Count the rows without a value, and refuse a file that has no others."""
    gaps = np.isnan(values)
    table.reading.drop((gaps & bad).sum(), "with a bad flag")
    table.reading.drop((gaps & ~bad).sum(), f"without a {noun}, or with a null code")
    option = "; if its flags mean something else, give --column flag=none"
    if gaps.all():
        cause = f"all its {noun}s are flagged as bad{option}"
        raise InputError(cause if bad.any() else f"the file holds no {noun}s", table.path)
    if (gaps & bad).sum() > (~gaps).sum():
        table.reading.warn(f"most of its {noun}s are flagged as bad{option}")


def one_series(
    table: Table, seconds: np.ndarray, values: np.ndarray, used: Collection[int]
) -> tuple[np.ndarray, np.ndarray]:
    """The first row of each time, and that time's `values` (n, m), in the file's order.

    Rows that are all NaN are passed over. A file that holds several series is refused.
    """
    rows = np.flatnonzero(np.isfinite(values).any(axis=1))
    _require_one_place(table, seconds, rows, used)
    steps = np.diff(seconds[rows])
    if (steps > 0).all() or (steps < 0).all():
        return rows, values[rows]
    pairs, rule = series_keys.clashes(seconds, values, _SAME_M), table.options.duplicates
    if len(pairs) and not rule:
        raise _disagreement(table, pairs, used)
    _, first, group = np.unique(seconds[rows], return_index=True, return_inverse=True)
    merged = np.full((len(first), values.shape[1]), np.nan)
    for target, column in zip(merged.T, values[rows].T, strict=True):
        known = np.flatnonzero(np.isfinite(column))[:: 1 if rule == "last" else -1]
        target[group[known]] = column[known]
    if rule == "mean":
        merged[:, 0] = series_keys.group_means(group, values[rows, 0], len(first))
    how = f"--duplicates {rule}" if len(pairs) else "they agree"
    table.reading.drop(len(rows) - len(first), f"joined to another row of their time ({how})")
    order = np.argsort(first)
    return rows[first[order]], merged[order]


def choose_column(table: Table, role: str, columns: Sequence[int]) -> InputError:
    names = [table.title(column) for column in columns]
    example = f"{role}={names[0] if table.header else columns[0] + 1}"
    return InputError(
        f"several columns could be the {role}: {listed(names, 30)}; choose one, as in "
        f'--column "{example}"',
        table.path,
    )


def _is_measure(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or units.split_measure(cell)[1])


def _disagreement(table: Table, pairs: np.ndarray, used: Collection[int]) -> InputError:
    one, other = (table.lines[row] for row in pairs[0])
    cause = f"rows of the same second have different values, as on lines {one} and {other}"
    also = "; or, if they are repeats of one series, give --duplicates first, last or mean"
    if (column := series_keys.telling_column(table, pairs, used)) is not None:
        return series_keys.choose_rows(table, column, cause, also)
    return InputError(
        f"{cause}, and no column tells them apart. If a part of the time was not read, name it "
        f"with --column hour=NAME or minute=NAME; if clocks went back, give --timezone{also}",
        table.path,
    )


def _require_one_place(
    table: Table, seconds: np.ndarray, rows: np.ndarray, used: Collection[int]
) -> None:
    """Two gauges need not share a time to be mixed. One that follows another may be renamed."""
    # With no header, what comes before the time says whose it is.
    for column in range(len(table.header) or min(used)):
        name = titles.bare_words(title := table.title(column))
        is_variable = series_keys.VARIABLE.fullmatch(name)
        sure = is_variable or series_keys.PLACE.fullmatch(name) or name == "sensor"
        if column in used or not (sure or _LABEL.fullmatch(name)):
            continue
        codes: dict[str, int] = {}
        coded = (codes.setdefault(text.casefold(), len(codes)) for text in table.column(column))
        places = np.fromiter(coded, np.int32, len(seconds))[rows]
        named = places != codes.get("", -1)
        places, times = places[named], seconds[rows][named]
        count = len(np.unique(places))
        # A label may be only the row's own number, its weekday or its turn of the tide.
        if not sure and (count == len(rows) or all(map(_OF_A_ROW.fullmatch, codes))):
            continue
        if count < 2 or series_keys.is_chosen(table, column):
            continue
        changes = np.count_nonzero(np.diff(places[np.argsort(times, kind="stable")]))
        if is_variable or changes >= count:
            raise series_keys.choose_rows(table, column, f"its rows are of {count} series")
        table.reading.warn(
            f"its rows follow on from one {title} to another ({listed(table.column(column))}); "
            "if they are not one series, choose with --where"
        )


def _is_netcdf(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) in _NETCDF
    except OSError:
        return False  # The text reader says why.
