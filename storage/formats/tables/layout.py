"""Finding the table in a file: its delimiter, header and units, and what surrounds it."""

import csv
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, pairwise
from pathlib import Path

from storage.errors import InputError
from storage.formats.tables.cells import Cells, Row
from storage.formats.tables.numerals import NULLS, NUMBER

MOST_COLUMNS = 50_000
_SAMPLE_ROWS = 400
_COMMENTS = ("#", "%", "//")
_CLOCK = (
    r"(?:[上下]午 ?)?\d\d?[:時h.]\d\d(?:[:分.]\d\d(?:[.,]\d+)?)?[分秒]? ?(?:[ap]m)?"
    r" ?(?:z|utc|gmt)?(?:[+-]\d\d:?(?:\d\d)?)?(?: [a-z]{2,3}t)?"
)
_TIME = re.compile(
    r"(?i)(?:民國|[a-z]{3,9}, )?(?:\d{1,4}[-/.年]\d\d?[-/.月]\d{1,4}日?|\d{8}(?:T\d+Z?)?"
    r"|\d\d?[- ]?[a-z]{3,9}[- ]?\d{2,4}|[a-z]{3,9}\.? \d\d?,? \d{4})"
    rf"(?:[T ,_]*{_CLOCK})?|{_CLOCK}|\d{{4}}(?: \d\d){{2,5}}"
)
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|[cmk]?m|ft|feet|met(?:er|re)s?|s|sec|seconds?|deg\w*|°|px|pixels?|-|%|m/s"
    r"|(?:utc|gmt)[\d:+-]*|[ymdhs]{2,4}(?:[-/: t][ymdhs]{2,4})+"
    r"|公分|公尺|秒|度|yr|mo|dy|hr|mn|units?|(?:milli|centi)met(?:er|re)s?"
    r"|knots?|kts?|celsius|fahrenheit|iso ?8601|(?:[cm]?m|ft|feet) (?-i:[A-Z]{2,4}\d*)"
    r"|ft ?us|us ?ft|in|inch(?:es)?|[hk]pa|[dm]bar|°[cf]|v|volts?|psu|nmi|m s-1|ts|rn"
)
# Under the titles, USGS gives each column's width and type, and a logger how it was sampled.
_FORMAT = re.compile(r"(?i)\d{1,3}[sdn]|smp|avg|min|max|std|tot")
_GESLA = ("date", "time", "sea level (m)", "QC flag", "use flag")
_DECLARED = re.compile(r"(?i)[#%\s]*col(?:umn)?\s+(\d+)\s*[:=-]?\s+(\S.*)")
_SUMMARY = re.compile(r"(?i)(?:totals?|sum|mean|average|count|end|source|notes?|合計|平均|備註)\b")
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]*[)\]])?)')


@dataclass(frozen=True)
class TableLayout:
    """`preamble` and `footer` are the text above and below, and `lines` each row's file line.

    `legend` has the file's own description of any title, and `hint` ends a refusal.
    """

    preamble: list[str]
    header: list[str]
    rows: Cells
    lines: Sequence[int]
    footer: list[str] = field(default_factory=list)
    legend: dict[str, str] = field(default_factory=dict)
    hint: str = ""


def split_text(text: str, path: Path) -> TableLayout:
    declared = re.match(r'(?i)"?sep=(.)"?[ \t]*\n', text)
    delimiter = declared[1] if declared else _delimiter(lines_of(text), path)
    return arrange(_records(lines_of(text), delimiter, path), path, delimiter)


def lines_of(text: str) -> Iterator[str]:
    """As `text.split` at each newline, without holding all the lines at once."""
    start = 0
    while (end := text.find("\n", start + 2**18)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


def arrange(records: Iterable[tuple[int, Row]], path: Path, delimiter: str = "") -> TableLayout:
    """Tell the header, the data and the footer among rows and their line numbers."""
    filled = (record for record in records if any(record[1]))
    top = list(islice(filled, _SAMPLE_ROWS))
    sample = [row for _, row in top]
    columns = _value_columns(sample)
    header, at, start = _heading(sample, columns, delimiter)
    between = ", ".join if delimiter == "," else " ".join
    preamble = [between(filter(None, row)) for row in sample[:at]]
    skipped, lines, misfits = set(sample[at:start]), array("i"), list[tuple[int, int]]()
    clock = _clock_apart(sample[start:], len(header)) if delimiter == " " and header else None

    remarks: list[str] = []

    def body() -> Iterator[Row]:
        for line, row in chain(top[start:], filled):
            if row in skipped:
                continue
            if row[0].startswith(_COMMENTS) and _is_comment(row, columns):
                (remarks if lines else preamble).append(between(filter(None, row)))
                continue
            # A remark among the rows may be about only some of them.
            remarks.clear()
            if clock:
                row = (*row[: clock - 1], " ".join(row[clock - 1 : clock + 1]), *row[clock + 1 :])
            if len(row) != len(header) and not misfits and _has_slipped(row, header, delimiter):
                misfits.append((len(lines), len(row)))
            lines.append(line)
            yield row

    rows, footer = Cells(body(), len(header) or max(map(len, sample[start:]), default=0)), []
    while columns and rows and _is_footer(rows[-1], columns, sample[start]):
        footer.append(" ".join(filter(None, rows.pop())))
    del lines[len(rows) :]
    if misfits and misfits[0][0] < len(rows):
        raise InputError(
            f"this row has {misfits[0][1]} cells under {len(header)} titles; give each column one "
            "title and one value, and quote any that holds the separator, such as a decimal comma",
            path,
            lines[misfits[0][0]],
        )
    notes = (preamble + remarks)[: 2 * _SAMPLE_ROWS]
    return TableLayout(notes, header, rows, lines, footer[::-1], _legend(header, notes))


def is_time(cell: str) -> bool:
    """Not 1.24, which could be one."""
    return len(cell) < 60 and bool(_TIME.fullmatch(cell)) and not re.fullmatch(r"\d+\.\d+", cell)


def _heading(sample: list[Row], columns: list[int], delimiter: str) -> tuple[list[str], int, int]:
    """The titles, and the indices of their first row and of the first row of data."""
    first = next((i for i, row in enumerate(sample) if _has_values(row)), 0)
    # GESLA and others list their columns in comments, one to a line.
    declared = (_DECLARED.fullmatch(" ".join(row).strip()) for row in sample[:first])
    listed = {int(found[1]): found[2] for found in declared if found}
    if len(listed) > 1 and sorted(listed) == list(range(1, _width(sample) + 1)):
        return [listed[number] for number in sorted(listed)], first, first
    if _width(sample) == len(_GESLA) and " ".join(sample[0]).startswith("# FORMAT VERSION"):
        return list(_GESLA), first, first
    if (at := _header_row(sample, columns)) is None:
        return [], first, first
    header, start = list(_titles(sample[at], _width(sample))), at + 1
    # Titles may be lined up over their columns with more tabs than the rows have.
    if delimiter == "\t" and header[0] and header[-1] and sum(map(bool, header)) == _width(sample):
        header = list(filter(None, header))
    if start < len(sample) and _is_units(units := _uncommented(sample[start])):
        header, start = _with_units(header, units), start + 1
    if start < len(sample) and _is_formats(sample[start]):
        start += 1
    return header, at, start


def _legend(header: list[str], preamble: list[str]) -> dict[str, str]:
    """Descriptions such as "SLEV = Observed level", a logger's units, and USGS's series."""
    legend = {
        title: f"({found[1]})"
        for title, line in pairwise(preamble)
        if title in header and (found := re.fullmatch(r"(?i)units?: *(.+)", line))
    }
    for title in filter(None, header[:200]):
        series = re.fullmatch(r"\d+(?:_\d{5})+", title)
        start = title.replace("_", r"\s+") + r"\s" if series else rf"{re.escape(title)}\s*[=:]"
        described = (re.match(rf"[#%\s]*{start}\s*(\D.*)", line) for line in preamble)
        if found := next(filter(None, described), None):
            legend[title] = found[1]
    return legend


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
    sample = [line for line in sample if not line.startswith("# ")] or sample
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
    return len(cell) < 60 and bool(NUMBER.fullmatch(cell) or _TIME.fullmatch(cell))


def _has_values(row: Row) -> bool:
    return not row[0].startswith("# ") and row[0] != "#" and any(map(_is_value, row))


def _value_columns(sample: list[Row]) -> list[int]:
    """The columns that mostly hold numbers or times."""
    data = [row for row in sample if _has_values(row)]
    data = data[len(data) // 2 :][-40:]
    counts = Counter(i for row in data for i, cell in enumerate(row) if _is_value(cell))
    return sorted(column for column, count in counts.items() if 2 * count >= len(data))


def _cells(row: Row, columns: list[int]) -> list[str]:
    return [row[column] if column < len(row) else "" for column in columns]


def _header_row(sample: list[Row], columns: list[int]) -> int | None:
    """The fullest row of titles above the first whole row of data; of equals, the last."""
    if not columns:
        return next((i for i, row in enumerate(sample) if sum(map(bool, row)) > 1), None)
    best, best_score, dated = None, (False, False, 0), False
    for row in sample[len(sample) // 2 :]:
        dated = dated or bool(_TIME.fullmatch(_cells(row, columns)[0]))
    width = _width(sample)
    for index, original in enumerate(sample):
        row = _titles(original, width)
        cells = _cells(row, columns)
        if _has_values(original) and all(map(_is_value, cells)):
            break
        titles = [cell for cell in row if cell.casefold() not in NULLS]
        # Transects may be headed by their numbers, after a titled column of times.
        numbered = dated and cells[0] != "" and not re.search(r"\d\d", cells[0])
        if any(map(_is_value, row)) and not (numbered and best_score[2] < len(titles)):
            if best is not None and _has_values(original) and _is_value(cells[0]):
                break
            continue
        if len(titles) < min(2, width) or (best == index - 1 and _is_units(row)):
            continue
        if best is not None and _is_formats(row):
            continue
        if row != original and len(row) != width:
            continue
        fits = width - 2 <= len(row) <= width + 1
        score = (fits, row == original, min(len(titles), width))
        if score >= best_score or (best is not None and _has_values(sample[best])):
            best, best_score = index, score
    return best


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
    units = sum(_UNIT.fullmatch(cell) is not None for cell in filled)
    return 3 * units >= 2 * len(filled) > 0 and not any(map(_is_value, row))


def _is_formats(row: Row) -> bool:
    return all(_FORMAT.fullmatch(cell) for cell in row if cell)


def _with_units(header: list[str], units: Row) -> list[str]:
    padded = [unit.strip("()[]-") for unit in units] + [""] * len(header)
    return [f"{t} ({unit})" if unit else t for t, unit in zip(header, padded, strict=False)]


def _is_comment(row: Row, columns: list[int]) -> bool:
    """A point may be named #1, but no number or time starts with a comment mark."""
    cells = _cells(row, columns)
    return not re.match(r"#\w", row[0]) or 0 in columns or not any(map(_is_value, cells))


def _is_footer(row: Row, columns: list[int], first_row: Row) -> bool:
    """A point may be named End, and a transect Mean if its row has a date as the others do."""
    cells, first = _cells(row, columns), next(filter(None, _uncommented(row)), "")
    values = sum(map(_is_value, cells))
    dated = [is_time(cell) for cell in _cells(first_row, columns)]
    if any(is_time(cell) for cell, usual in zip(cells, dated, strict=True) if usual):
        return False
    if re.fullmatch(r"(?i)(?:grand )?totals?:?|total error|sum|mean|average|合計|平均", first):
        return True
    if _SUMMARY.match(first) and (0 in columns or any(dated) or values < min(2, len(cells))):
        return True
    if re.fullmatch(r"(?i)\(?\d+ (?:rows?|records?).*", " ".join(row)):
        return True
    if first[:1].isdigit() or values:
        return False
    return 0 in columns or sum(map(bool, row)) == 1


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
