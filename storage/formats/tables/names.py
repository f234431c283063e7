"""The names of transects and points: which column holds them, and which spellings are one."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from storage.formats.exports.table_export import from_text
from storage.formats.tables import titles
from storage.formats.tables.numerals import NUMBER
from storage.formats.tables.table import Table

_NO_NAME = re.compile(r"\b(?:baseline|shoreline|site|survey|photo|image|file|cs|crs|group|cell)\b")
_RUN_TOGETHER = re.compile(
    r"(?:pt|pnt|point|punkt|punto|tr|trans|tran|gcp|[ufo])(?:id|no|nr|num|order)?|line|station|mark"
)


def name_column(
    table: Table, role: str, names: Sequence[str], used: Collection[int | None], unique: bool = True
) -> int | None:
    """Under one of `names`, else under any title of an identifier, else a column of words.

    Where names are `unique`, a column that repeats one is the last choice.
    """
    if table.options.named(role):
        return table.choose(role)
    free = [at for at in range(min(len(table.header), 200)) if at not in used and table.header[at]]
    usual = [at for at in map(table.find, names) if at in free and at is not None]
    titled = [at for at in free if is_identifier(table.header[at])]
    # A GIS numbers its rows under fid, whatever the features are called.
    titled.sort(key=lambda at: titles.key(table.header[at]) in ("fid", "oid", "objectid"))
    worded = [at for at in free[:1] if not any(map(NUMBER.fullmatch, table.sample(at)))]
    # KML and some editors leave a name field empty beside the one that was filled in.
    found = [at for at in (*usual, *titled, *worded) if table.sample(at, 1)]
    if unique:
        distinct = [at for at in found if len(set(table.column(at))) == len(table.rows)]
        named = [at for at in found[:1] if at in usual and titles.key(table.header[at]) != "code"]
        found = named or distinct or [at for at in found if at in usual]
    return table.choose(role, found=found[0] if found else None)


def is_identifier(title: str) -> bool:
    words = titles.bare_words(title)
    named = titles.IDENTIFIER.search(words) or _RUN_TOGETHER.fullmatch(titles.key(title))
    return bool(named or title.strip() == "#") and not _NO_NAME.search(words)


def names_or_numbers(table: Table, column: int | None, noun: str) -> list[str]:
    if column is not None:
        return list(map(from_text, table.column(column)))
    if table.header and len(table.rows) > 1:
        table.reading.warn(
            f"no column names the {noun}s, so they are numbered from 1 in the file's order; if "
            "one does, give --column name=TITLE"
        )
    table.reading.note("Names", "numbered from 1", "assumed")
    return [str(number) for number in range(1, len(table.rows) + 1)]


def folded(name: str) -> str:
    """What is left of a name without its case, its spacing, and a spreadsheet's .0."""
    whole = unicodedata.normalize("NFKC", name)
    return re.sub(r"^(\d+)\.0$", r"\1", " ".join(whole.casefold().split()).rstrip("."))


def spellings(names: Sequence[str]) -> list[list[str]]:
    """Each set of names that are alike, the commonest first."""
    counts, alike = Counter(names), defaultdict(list)
    for name in sorted(counts, key=lambda name: (-counts[name], name)):
        alike[folded(name)].append(name)
    return [group for group in alike.values() if len(group) > 1]


def known_spellings(names: Collection[str], known: Collection[str]) -> dict[str, str]:
    """For each new name that is only another spelling of one known name, that name."""
    counts = Counter(map(folded, names)) + Counter(map(folded, known))
    by_form = {folded(name): name for name in known}
    return {
        name: by_form[folded(name)]
        for name in names
        if name not in known and folded(name) in by_form and counts[folded(name)] == 2
    }
