"""Finding the table in a file: its delimiter, header and units, and what surrounds it."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from storage.errors import InputError
from storage.formats.tables import roles, titles
from storage.formats.tables.cells import MOST_COLUMNS, Row, Table, frame_of
from storage.formats.tables.dates import is_time
from storage.formats.tables.numerals import NULLS, NUMBER
from storage.formats.tables.options import ReadOptions

_SAMPLE_ROWS = 400
_COMMENTS = ("#", "%", "//")
_NO_LENGTH_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|s|sec|seconds?|deg\w*|°[cf]?|px|pixels?|-|%|m/s|m s-1|秒|度|units?|1"
    r"|(?:utc|gmt)[\d:+-]*|[ymdhs]{2,4}(?:[-/: t][ymdhs]{2,4})+|iso ?8601|yr|mo|dy|hr|mn"
    r"|knots?|kts?|celsius|fahrenheit|[hk]pa|[dm]bar|v|volts?|psu|nmi|ts|rn"
)
SUMMARY = re.compile(r"(?i)(?:grand )?(?:totals?|sum|mean|average|count):?|合計|平均")
_SPOILT = re.compile(r"^#(?:N/A|[A-Z]+(?:/0)?[!?])$|^(?:[a-z]+ |[~<>(])\d+[.,]\d+\)?$")
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]*[)\]])?)')


def delimited_table(lines: Iterator[str], path: Path, options: ReadOptions) -> Table:
    top = list(islice(lines, 2 * _SAMPLE_ROWS))
    declared = re.fullmatch(r'(?i)"?sep=(.)"?[ \t]*', top[0])
    delimiter = declared[1] if declared else _delimiter(top, path)
    return arrange(_records(chain(top, lines), delimiter, path), path, options, delimiter)


def arrange(
    records: Iterable[tuple[int, Row]], path: Path, options: ReadOptions, delimiter: str = ""
) -> Table:
    """Tell the notes, the header, the data and the footer among rows and their line numbers."""
    filled = (record for record in records if any(record[1]))
    top = list(islice(filled, _SAMPLE_ROWS))
    sample = [row for _, row in top]
    columns = _value_columns(sample)
    header, at, start = _heading(sample, columns, delimiter)
    between = ", ".join if delimiter == "," else " ".join
    notes = [between(filter(None, row)) for row in sample[:at]]
    repeated, misfits = set(sample[at:start]), list[tuple[int, int]]()
    clock = _clock_apart(sample[start:], len(header)) if delimiter == " " and header else None

    def body() -> Iterator[tuple[int, Row]]:
        for line, row in chain(top[start:], filled):
            if row[0].startswith(_COMMENTS) and _is_comment(row, columns):
                notes.extend([between(filter(None, row))] * (len(notes) < 2 * _SAMPLE_ROWS))
            elif row not in repeated:
                if clock:
                    joined = " ".join(row[clock - 1 : clock + 1])
                    row = (*row[: clock - 1], joined, *row[clock + 1 :])
                if len(row) != len(header) and not misfits and _has_slipped(row, header, delimiter):
                    misfits.append((line, len(row)))
                yield line, row

    frame = frame_of(body(), len(header) or max(map(len, sample[start:]), default=0))
    count, dated = len(frame), _dated_columns(sample, columns)
    while columns and count and _is_footer(last := tuple(frame.iloc[count - 1]), columns, dated):
        notes.append(" ".join(filter(None, last)))
        count -= 1
    if count < len(frame):
        options.reading.drop(len(frame) - count, f"taken for a footer ({notes[-1][:40]!r})")
    if misfits and count and misfits[0][0] <= frame.index[count - 1]:
        raise InputError(
            f"this row has {misfits[0][1]} cells under {len(header)} titles; give each column one "
            "title and one value, and quote any that holds the separator, such as a decimal comma",
            path,
            misfits[0][0],
        )
    return Table(path, header, frame.iloc[:count], options, notes=notes)


def _heading(sample: list[Row], columns: list[int], delimiter: str) -> tuple[list[str], int, int]:
    """The titles, and the indices of their first row and of the first row of data."""
    if (at := _header_row(sample, columns)) is None:
        first = next((i for i, row in enumerate(sample) if _has_values(row)), 0)
        return [], first, first
    header, start = list(_titles(sample[at], _width(sample))), at + 1
    # Titles may be lined up over their columns with more tabs than the rows have.
    if delimiter == "\t" and header[0] and header[-1] and sum(map(bool, header)) == _width(sample):
        header = list(filter(None, header))
    if start < len(sample) and _is_units(row := _uncommented(sample[start])):
        units = (unit.strip("()[]-") for unit in _cells(row, list(range(len(header)))))
        header = [f"{t} ({unit})" if unit else t for t, unit in zip(header, units, strict=True)]
        start += 1
    return header, at, start


def _records(lines: Iterable[str], delimiter: str, path: Path) -> Iterator[tuple[int, Row]]:
    if delimiter == " ":
        for number, line in enumerate(lines, start=1):
            plain = not ('"' in line or "(" in line or "[" in line)
            yield number, tuple(line.split() if plain else map("".join, _WORD.findall(line)))
        return
    fed = (line.replace('"', "") if line.startswith("# ") else line + "\n" for line in lines)
    reader, number = csv.reader(fed, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for row in reader:
            if reader.line_num > number and row[-1].count("\n") > reader.line_num - number:
                raise csv.Error("a quotation mark is never closed")
            yield number, tuple(map(str.strip, row))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{error}; correct the line", path, number) from None


def _delimiter(lines: Iterable[str], path: Path) -> str:
    sample = list(islice((line for line in lines if line.strip()), _SAMPLE_ROWS))
    if any(max(map(line.count, ",;\t| ")) > MOST_COLUMNS for line in sample):
        raise InputError(f"a line has more than the limit of {MOST_COLUMNS:,} columns", path)
    sample = [line[:2000] for line in sample if not line.startswith("# ")] or sample
    split = {
        mark: [next(_records([line.replace('"', "")], mark, path))[1] for line in sample]
        for mark in "\t;|, "
    }
    data = {m: [r for r in rows if len(r) > 1 and _has_values(r)] for m, rows in split.items()}
    # Sentences above a short table have numbers among their words too, but at no one width.
    width = _width(data[" "])
    data[" "] = [row for row in data[" "] if len(row) == width]
    most = max(map(len, data.values()))
    if not most:
        return max(",;\t", key=lambda mark: sample[0].count(mark) if sample else 0)
    for mark in "\t;|":
        if 2 * len(data[mark]) > most:
            return mark
    if 2 * len(data[","]) <= most and not all("," in line for line in sample[-3:]):
        return " "
    titled = any(len(row) > 1 and not _has_values(row) for row in split[","][: len(sample) - 1])
    scores = {
        mark: sum(1 if _is_value(c) else -any(map(str.isdigit, c)) for r in data[mark] for c in r)
        for mark in ", "
    }
    return "," if titled or scores[","] >= scores[" "] else " "


def _is_value(cell: str) -> bool:
    return len(cell) < 60 and bool(NUMBER.fullmatch(cell) or is_time(cell))


def _has_values(row: Row) -> bool:
    return not row[0].startswith("# ") and row[0] != "#" and any(map(_is_value, row))


def _value_columns(sample: list[Row]) -> list[int]:
    """The columns that mostly hold numbers or times."""
    data = [row for row in sample if _has_values(row)]
    data = data[len(data) // 2 :][-40:]
    counts = Counter(i for row in data for i, cell in enumerate(row) if _is_value(cell))
    return sorted(column for column, count in counts.items() if 2 * count >= len(data))


def _dated_columns(sample: list[Row], columns: list[int]) -> list[int]:
    later = sample[len(sample) // 2 :][-40:]
    return [at for at in columns if any(is_time(_cells(row, [at])[0]) for row in later)]


def _cells(row: Row, columns: list[int]) -> list[str]:
    return [row[column] if column < len(row) else "" for column in columns]


def _header_row(sample: list[Row], columns: list[int]) -> int | None:
    """The fullest row of titles above the first whole row of data; of equals, the likeliest."""
    if not columns:
        return next((i for i, row in enumerate(sample) if sum(map(bool, row)) > 1), None)
    best, best_score, width = None, (False, False, 0), _width(sample)
    time = _dated_columns(sample, columns)[:1]
    for index, original in enumerate(sample):
        row = _titles(original, width)
        cells = _cells(row, columns)
        if _has_values(original) and all(map(_is_value, cells)):
            break
        # Under a header, a row with a spoilt value is still a row.
        if best == index - 1 and best_score[0] and any(map(_SPOILT.search, cells)):
            break
        count = sum(cell.casefold() not in NULLS for cell in row)
        # Transects may be headed by their numbers, beside a titled column of times.
        above_times = _cells(row, time or columns)[0].casefold()
        numbered = re.fullmatch(r"\D+" if time else r"\D*year\D*", above_times)
        # Beside a single number, an unknown word is a spoilt time.
        titled = numbered and (count > 2 or roles.is_usual(above_times))
        if any(map(_is_value, row)) and not (titled and best_score[2] < count):
            if best is not None and _has_values(original) and _is_value(cells[0]):
                break
            continue
        if count < min(2, width) or (best == index - 1 and _is_units(row)):
            continue
        if row != original and len(row) != width:
            continue
        fits = width - 2 <= len(row) <= width + 1
        score = (fits, row == original, min(count, width))
        if best is None or _has_values(sample[best]) or score > best_score:
            best, best_score = index, score
        elif score == best_score and (time or _outranks(row, sample[best], columns)):
            best = index
    return best


def _outranks(row: Row, above: Row, columns: list[int]) -> bool:
    """With no times to tell by, words under a row as full may be a name and a bad value."""
    known, known_above = ([*filter(roles.is_usual, each)] for each in (row, above))
    if not known_above:
        # One letter, such as x, is as likely to mark a gap.
        return len(columns) > 1 or len("".join(known)) > 1
    return len(known) > len(known_above)


def _width(sample: list[Row]) -> int:
    widths = Counter(len(row) for row in sample if _has_values(row))
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _titles(row: Row, width: int) -> Row:
    """A lone # can be the title of a column of numbers."""
    return row if row[0] == "#" and len(row) == width else _uncommented(row)


def _uncommented(row: Row) -> Row:
    if not row[0].startswith(_COMMENTS):
        return row
    first = row[0].lstrip("#%/ ")
    return (first, *row[1:]) if first else row[1:] or row


def _is_units(row: Row) -> bool:
    filled = [cell for cell in row if cell]
    units = sum(bool(titles.unit_named(c) or _NO_LENGTH_UNIT.fullmatch(c)) for c in filled)
    return 3 * units >= 2 * len(filled) > 0 and not any(
        _is_value(cell) or _SPOILT.search(cell) for cell in row if cell != "1"
    )


def _is_comment(row: Row, columns: list[int]) -> bool:
    """A point may be named #1, but no number or time starts with a comment mark."""
    cells = _cells(row, columns)
    if _SPOILT.search(row[0]):
        return False
    return not re.match(r"#\w", row[0]) or 0 in columns or not any(map(_is_value, cells))


def _is_footer(row: Row, columns: list[int], dated: list[int]) -> bool:
    """A row with all of its values is never one, whatever it is called."""
    cells, first = _cells(row, columns), next(filter(None, row), "")
    if all(map(_is_value, cells)) or any(map(is_time, _cells(row, dated))):
        return False
    if SUMMARY.fullmatch(first) or re.match(r"(?i)\(?\d+ (?:rows?|records?)", " ".join(row)):
        return True
    in_place_of_a_time = bool(row[0]) and 0 in dated
    numbered = any(re.search(r"\d|^#", cell) for at, cell in zip(columns, cells, strict=True) if at)
    return not first[:1].isdigit() and (in_place_of_a_time or not numbered)


def _clock_apart(rows: list[Row], width: int) -> int | None:
    """Between spaces, a date and its clock time can share one title. This is the clock's place."""
    first = next((row for row in rows if not row[0].startswith(_COMMENTS)), ())
    cells = enumerate(first if len(first) > width else ())
    return next((at for at, cell in cells if at and re.match(r"\d\d?:\d\d", cell)), None)


def _has_slipped(row: Row, header: list[str], delimiter: str) -> bool:
    """Cells that have slipped under the wrong titles must not be read."""
    if not header or not delimiter:
        return False
    extra = [cell for cell in row[len(header) :] if cell]
    short = delimiter == " " and 1 < len(row) < len(header)
    return short or bool(extra and not extra[0].startswith("#"))
