"""Opening a user's table: in a layout that `layouts.toml` declares, or else as any table."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.files import require_file
from storage.formats.tables import titles
from storage.formats.tables.cells import MOST_ROWS, Table, frame_of, recoded
from storage.formats.tables.fixed_rows import fixed_table
from storage.formats.tables.header import delimited_table
from storage.formats.tables.json_table import is_json, json_table
from storage.formats.tables.layouts import Layout, fits, recognise
from storage.formats.tables.options import NO_OPTIONS, ReadOptions
from storage.formats.tables.reading import FILE, Fact, listed
from storage.formats.tables.roles import roles_of
from storage.formats.tables.text import decoded
from storage.formats.tables.workbook import read_workbook
from storage.formats.tables.zones import zone_named

__all__ = ["NO_OPTIONS", "ReadOptions", "Table", "read_pairs", "read_table", "table_of"]

_TOP_CHARACTERS = 32_768
# The only lines of prose that are read: a label, and a value that passes the test.
_PLAIN_LINES: dict[str, tuple[str, Callable[[str], object]]] = {
    "unit": (r"units?|unites?|unidad(?:es)?|eenheid|einheit|單位", titles.unit_named),
    "zone": (r"time[ _]?zone|tz|fuseau horaire|zona horaria|時區", zone_named),
    "datum": (r"(?:vertical[ _])?datum", re.compile(r"[^\W\d][\w ()]{1,39}").fullmatch),
    "nulls": (
        r"_?(?:null|missing|fill|no.?data).?(?:value|code)s?|null|no.?data|valor nulo",
        re.compile(r"[+-]?[\d.]+(?:[eE][+-]?\d+)?").fullmatch,
    ),
    "crs": (r"crs|srs|coordinate.?system", re.compile(r"(?i)epsg:\d+(?:\+\d+)?").fullmatch),
}


def read_table(path: Path, options: ReadOptions = NO_OPTIONS, kind: str = "") -> Table:
    """Text, JSON, a workbook or NetCDF, told by its content. `kind` is one of `roles.toml`."""
    require_file(path)
    with path.open("rb") as file:
        start = file.read(4)
    if start in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return _settled(replace(read_workbook(path, options), kind=kind))
    if options.sheet:
        raise InputError("this is not a workbook, so it has no sheets; leave out --sheet", path)
    if start in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"):
        from storage.formats.tables.netcdf_table import netcdf_table

        return _settled(netcdf_table(path, replace(options, decimal="point"), kind))
    text, encoding = decoded(path, options.encoding)
    if text.count("\n") > MOST_ROWS:
        raise InputError(f"the file is over the limit of {MOST_ROWS:,} rows; split it", path)
    if re.match(r"(?i)\s*<(?:!doctype html|html)", text):
        raise InputError("this is a web page; download the data itself, as text", path)
    origin = "from --encoding" if options.encoding else "detected; see --encoding"
    options.reading.note("Encoding", encoding.replace("_", "-"), origin)
    top = text[:_TOP_CHARACTERS]
    layout = recognise(kind, top)
    if is_json(top):
        table = json_table(text, path, options, layout)
    else:
        lines = _lines(text, layout.skip)
        del text
        if layout.row:
            table = fixed_table(lines, path, options, layout)
        else:
            table = delimited_table(lines, path, options)
    if not (options.encoding or encoding.startswith("utf") or "".join(table.header).isascii()):
        hint = f". It was read as {encoding}; if that garbles its titles, give --encoding"
        table = replace(table, hint=hint, facts={"guessed encoding": Fact(encoding)})
    return _settled(replace(table, kind=kind, layout=layout), top)


def _lines(text: str, skip: str) -> Iterator[str]:
    """Each line, empty if `skip` matches it. The text is let go as it is read."""
    blocks = re.findall(r"(?s).{1,262144}[^\n]*\n?", text)[::-1] or [""]
    del text
    while blocks:
        block = blocks.pop().removesuffix("\n")
        yield from (re.sub(rf"(?m)^(?:{skip}).*", "", block) if skip else block).split("\n")


def read_pairs(path: Path, kind: str, options: ReadOptions = NO_OPTIONS) -> np.ndarray:
    """The whole rows (n, 2) of a kind that has two roles, or with no header of the first two."""
    table, roles = read_table(path, options, kind), list(roles_of(kind))
    if table.width < 2:
        raise table.lacks(roles[1])
    columns = map(table.need, roles) if table.header else (0, 1)
    pairs = np.column_stack([table.numbers(column) for column in columns])
    return pairs[np.isfinite(pairs).all(axis=1)]


def table_of(
    path: Path, columns: Mapping[str, Iterable[str]], options: ReadOptions, kind: str
) -> Table:
    """The fields of a GIS, NetCDF or MATLAB file as a table, whose lines count its records."""
    frame = frame_of(enumerate(zip(*columns.values(), strict=True), start=1), len(columns))
    return _settled(Table(path, list(columns), frame, replace(options, decimal="point"), kind))


def _settled(table: Table, top: str = "") -> Table:
    """The table with all that its layout declares, and only the rows of --where."""
    layout = table.layout if table.layout.name else recognise(table.kind, top, table.header)
    if layout.refusal:
        raise InputError(layout.refusal, table.path)
    if not len(table):
        raise InputError(f"the file holds no rows of data{table.hint}", table.path)
    if layout.name:
        table.reading.note("Layout", layout.name)
    table.reading.unused = [title for title in table.header if title]
    facts, prose = _facts(layout, top, table.notes)
    table = replace(table, layout=layout, facts={**table.facts, **facts}, notes=prose)
    for at, title in enumerate(table.header if layout.name else ()):
        if fits(layout.carry, title):
            table.frame[at] = table.column(at).replace("", None).ffill().fillna("")
        for wanted, changes in layout.rewrite.items():
            if fits(wanted, title):
                table.frame[at] = recoded(table.frame[at], partial(_rewritten, changes))
    for name, value in layout.only.items() if not table.options.where else ():
        keep = table.mapped(table.locate(name, layout.name), value.__eq__)
        table.reading.drop((~keep).sum() * keep.any(), f"whose {name} is not {value}")
        table = table.only(keep | ~keep.any())
    return _chosen(table)


def _rewritten(changes: list[list[str]], cell: str) -> str:
    for old, new in changes:
        cell = re.sub(old, new, cell)
    return cell


def _facts(layout: Layout, top: str, notes: Sequence[str]) -> tuple[dict[str, Fact], list[str]]:
    """What the layout and the plain lines declare, and the notes that are left as prose."""
    facts = {
        name: Fact(value, "as in all files of its layout") for name, value in layout.facts.items()
    }
    prose = list(notes)
    for name, (label, is_value) in _PLAIN_LINES.items():
        lines = (
            re.fullmatch(rf"(?i)[#%/\s]*(?:{label})[\s:=,;]+(.+?)\s*", titles.plain(n))
            for n in notes
        )
        said = {note: line[1] for note, line in zip(notes, lines, strict=True) if line}
        if len(values := set(said.values())) == 1 and is_value(value := values.pop()):
            facts[name], prose = Fact(value, FILE), [note for note in prose if note not in said]
    for name, place in layout.stated.items():
        if len(values := {value.strip() for value in re.findall(place, top, re.MULTILINE)}) == 1:
            facts[name] = Fact(values.pop(), FILE)
    return facts, prose


def _chosen(table: Table) -> Table:
    wanted, count = dict[int, list[str]](), len(table)
    for name, value in table.options.where:
        wanted.setdefault(table.locate(name, "--where"), []).append(value)
    for column, values in wanted.items():
        present, keep = table.frame[column].unique().tolist(), np.zeros(len(table), bool)
        for value in values:
            cells = [value] if value in present else [c for c in present if _alike(c, value)]
            if not cells:
                cause = f"no row has {value!r} under {table.title(column)}"
                raise InputError(f"{cause}; give --where one of: {listed(present, 30)}", table.path)
            keep |= table.mapped(column, cells.__contains__)
        table.reading.use(None, table.title(column))
        table = table.only(keep)
    table.reading.drop(count - len(table), "not chosen by --where")
    return table


def _alike(cell: str, value: str) -> bool:
    try:
        return float(cell) == float(value)
    except ValueError:
        return cell.casefold().split() == value.casefold().split()
