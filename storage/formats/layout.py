"""Finding the table in a file: its delimiter, header and units, and what surrounds it."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from storage.errors import InputError
from storage.formats.numerals import NULLS, NUMBER

Row = tuple[str, ...]

MOST_COLUMNS = 50_000
_SAMPLE_ROWS = 400
_COMMENTS = ("#", "%", "//")
_CLOCK = (
    r"(?:[上下]午 ?)?\d\d?[:時h.]\d\d(?:[:分.]\d\d(?:[.,]\d+)?)?[分秒]? ?(?:[ap]m)?"
    r" ?(?:z|utc|gmt)?(?:[+-]\d\d:?(?:\d\d)?)?"
)
_TIME = re.compile(
    r"(?i)(?:民國|[a-z]{3,9}, )?(?:\d{1,4}[-/.年]\d\d?[-/.月]\d{1,4}日?|\d{8}(?:T\d+Z?)?"
    r"|\d\d?[- ]?[a-z]{3,9}[- ]?\d{2,4}|[a-z]{3,9}\.? \d\d?,? \d{4})"
    rf"(?:[T ,_]*{_CLOCK})?|{_CLOCK}"
)
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|[cmk]?m|ft|feet|met(?:er|re)s?|s|sec|seconds?|deg\w*|°|px|pixels?|-|%|m/s"
    r"|(?:utc|gmt)[\d:+-]*|[ymdhs]{2,4}(?:[-/: t][ymdhs]{2,4})+"
    r"|公分|公尺|秒|度|yr|mo|dy|hr|mn|units?"
)
_SUMMARY = re.compile(r"(?i)(?:totals?|sum|mean|average|count|end|source|notes?|合計|平均|備註)\b")
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]*[)\]])?)')


@dataclass(frozen=True)
class TableLayout:
    """`preamble` is the text above the header, and `lines` the file line of each row."""

    preamble: list[str]
    header: list[str]
    rows: list[Row]
    lines: list[int]


def split_text(lines: list[str], path: Path) -> TableLayout:
    declared = re.fullmatch(r'(?i)"?sep=(.)"?\s*', lines[0])
    delimiter = declared[1] if declared else _delimiter(lines, path)
    rows, numbers = [], []
    for number, row in _records(lines, delimiter, path):
        if any(row):
            rows.append(row)
            numbers.append(number)
    layout = arrange(rows, numbers, delimiter)
    if layout.header:
        _check_widths(layout, delimiter, path)
    return layout


def arrange(rows: list[Row], lines: list[int], delimiter: str = "") -> TableLayout:
    """Tell the header and data among rows, none of them blank."""
    sample = rows[:_SAMPLE_ROWS]
    columns = _value_columns(sample)
    at = _header_row(sample, columns)
    if at is None:
        header: list[str] = []
        start = next((i for i, row in enumerate(sample) if _has_values(row)), 0)
    else:
        header, start = list(_titles(rows[at], _width(sample))), at + 1
        if start < len(rows) and _is_units(units := _uncommented(rows[start])):
            header, start = _with_units(header, units), start + 1
    preamble = [" ".join(row).strip() for row in rows[: start if at is None else at]]
    end = len(rows)
    while columns and end > start and _is_footer(rows[end - 1], columns):
        end -= 1
    skipped = set(rows[at:start]) if at is not None else set()
    kept = [
        i
        for i in range(start, end)
        if rows[i] not in skipped
        and not (rows[i][0].startswith(_COMMENTS) and _is_comment(rows[i], columns))
    ]
    body = [rows[i] for i in kept]
    if delimiter == " " and header:
        body = _join_times(body, len(header))
    return TableLayout(preamble, header, body, [lines[i] for i in kept])


def _records(lines: list[str], delimiter: str, path: Path) -> Iterator[tuple[int, Row]]:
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


def _delimiter(lines: list[str], path: Path) -> str:
    sample = list(islice((line for line in lines if line.strip()), _SAMPLE_ROWS))
    if any(max(map(line.count, ",;\t| ")) > MOST_COLUMNS for line in sample):
        raise InputError(f"a line has more than the limit of {MOST_COLUMNS:,} columns", path)
    sample = [line for line in sample if not line.startswith("# ")] or sample
    split = {
        mark: [next(_records([line.replace('"', "")], mark, path))[1] for line in sample]
        for mark in "\t;|, "
    }
    data = {m: [r for r in rows if len(r) > 1 and _has_values(r)] for m, rows in split.items()}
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


def _with_units(header: list[str], units: Row) -> list[str]:
    padded = [unit.strip("()[]-") for unit in units] + [""] * len(header)
    return [f"{t} ({unit})" if unit else t for t, unit in zip(header, padded, strict=False)]


def _is_comment(row: Row, columns: list[int]) -> bool:
    """A point may be named #1, but no number or time starts with a comment mark."""
    cells = _cells(row, columns)
    return not re.match(r"#\w", row[0]) or 0 in columns or not any(map(_is_value, cells))


def _is_footer(row: Row, columns: list[int]) -> bool:
    first = next(filter(None, row))
    if re.fullmatch(r"(?i)(?:grand )?totals?:?|sum|mean|average|合計|平均", first):
        return True
    if _SUMMARY.match(first) and (0 in columns or not all(map(_is_value, _cells(row, columns)))):
        return True
    if re.fullmatch(r"(?i)\(?\d+ (?:rows?|records?).*", " ".join(row)):
        return True
    if first[0].isdigit() or any(map(_is_value, _cells(row, columns))):
        return False
    return 0 in columns or sum(map(bool, row)) == 1


def _join_times(rows: list[Row], width: int) -> list[Row]:
    """Between spaces, a date and its clock time can share one title."""
    for at, cell in enumerate(rows[0] if rows and len(rows[0]) > width else ()):
        if at and re.match(r"\d\d?:\d\d", cell):
            return [(*r[: at - 1], " ".join(r[at - 1 : at + 1]), *r[at + 1 :]) for r in rows]
    return rows


def _check_widths(layout: TableLayout, delimiter: str, path: Path) -> None:
    """Cells that have slipped under the wrong titles must not be read."""
    width = len(layout.header)
    for row, line in zip(layout.rows, layout.lines, strict=True):
        if len(row) == width:
            continue
        extra = [cell for cell in row[width:] if cell]
        if (extra and not extra[0].startswith("#")) or (delimiter == " " and 1 < len(row) < width):
            raise InputError(
                f"this row has {len(row)} cells under {width} titles; give each column one title "
                "and one value, and quote any that holds the separator, such as a decimal comma",
                path,
                line,
            )
