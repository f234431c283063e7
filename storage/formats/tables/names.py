"""The names of transects and points: which column holds them, and which spellings are one."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from storage.formats.exports.table_export import from_text
from storage.formats.tables.cells import Table
from storage.formats.tables.numerals import NUMBER
from storage.formats.tables.reading import listed


def labels(table: Table, role: str) -> list[str]:
    """The texts of a role as their author meant them; empty ones with no such column."""
    return list(map(from_text, table.texts(table.role(role))))


def names_of(table: Table) -> list[str] | None:
    """Each row's name: under the role `name`, or in a first column of distinct words."""
    column, taken = table.role("name"), {columns[0] for columns in table.roles.values()}
    free = [at for at in range(table.width) if at not in taken | table.ignored][:1]
    for at in free if column is None and table.header and not table.options.named("name") else ():
        cells = table.texts(at)
        if all(cells) and len(set(cells)) == len(cells) and not any(map(NUMBER.fullmatch, cells)):
            table.reading.use("name", table.title(column := at))
    if column is None:
        table.reading.note("Names", "numbered from 1", "assumed; see --column name=TITLE")
        return None
    names = list(map(from_text, table.texts(column)))
    table.reading.note("Names", listed(names, 6))
    return names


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
