"""Quality flags, and the rows that they condemn."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from storage.formats.tables import measures, titles, units
from storage.formats.tables.reading import listed
from storage.formats.tables.table import Table

# 3, 4 and 9 are suspect, bad and missing to Copernicus, QARTOD and GESLA; M and N to BODC.
_BAD_CODES = frozenset(("3", "4", "9", "99", "m", "n"))
_BAD = re.compile(
    r"\b(?:bad|fail(?:ed)?|missing|invalid|null|suspect|doubtful|spike|wrong|rejected|erroneous"
    r"|improbable|questionable|hiaat\w*|do not use|poor|(?<!no )error(?! free))\b"
)
_GOOD = re.compile(r"\b(?:good|correct|pass(?:ed)?|valid|ok|research|verified)\b")
_MEANING = re.compile(r"(?<![\w.:-])(\d\d?|[A-Z])\s*(?:[=:]|-\s)\s*([^\d,;()=:]+)")
_FILLER = {"agg", "aggregate", "primary", "code", "cd", "control", "data", "value", "status", "is"}
# Only words count under these titles, as their numbers follow no convention.
_STATUS = re.compile(r"\b(?:status|valid|validity|validation|qualifiers?)\b")


def flagged(table: Table, column: int, coded: bool = True) -> np.ndarray:
    """Whether each row's flag, the column's own or that of the whole row, condemns its value.

    `coded` says that the usual numbers of tide and wave records apply.
    """
    bad = np.zeros(len(table.rows), bool)
    found = _flag_columns(table, column)
    if table.options.named("flag"):
        found = [at for at in [table.choose("flag")] if at is not None]
    for at in found:
        counts = Counter(table.column(at))
        condemned = set(filter(_test(table, at, coded), counts))
        bad |= np.fromiter((text in condemned for text in table.column(at)), bool, len(bad))
        kept = listed(sorted(set(counts) - condemned - {""}), 6) or "none"
        verdict = f"keeps {kept}" + f"; drops {listed(sorted(condemned), 6)}" * bool(condemned)
        table.reading.note(f"Flag {table.title(at)}", verdict)
    return bad


def _flag_columns(table: Table, column: int) -> list[int]:
    name = units.without_unit(table.title(column))
    bare = titles.bare_words(name)
    own = {*bare.split(), *_FILLER}
    found = []
    for at, rest in sorted((table.worded(_STATUS) | table.worded(titles.FLAG)).items()):
        subject = " ".join(word for word in rest if word not in _FILLER)
        # WL_QC judges the level, unless a WL of its own is there, and so does flag1.
        alias = subject.isdecimal() or all(map(titles.LEVEL.fullmatch, (subject, bare)))
        if set(rest) <= own or _is_use(subject) or (alias and _is_unclaimed(table, subject, name)):
            found.append(at)
    # The quality column of UHSLC names the data set that a value is from.
    if table.find("uhslc_id") is not None:
        found = [at for at in found if titles.key(table.header[at]) != "quality"]
    return [at for at in found if at != column]


def _is_unclaimed(table: Table, subject: str, name: str) -> bool:
    if subject.isdecimal():
        return not re.search(r"\d", name) or name.endswith(subject)
    return measures.first_titled(table, subject) is None


def _is_use(words: str) -> bool:
    return re.search(r"\bused?\b", words) is not None


def _test(table: Table, column: int, coded: bool) -> Callable[[str], bool]:
    """The file's own key to its flags outranks the usual meanings."""
    title = table.title(column)
    words = titles.bare_words(title)
    coded &= bool(titles.FLAG.search(words) or table.options.named("flag"))
    # ERDDAP gives GESLA's flag of use as flag2.
    gesla = words == "flag2" and None not in (table.find("flag1"), table.find("sea_level"))
    if gesla or _is_use(words) or words in ("valid", "is valid"):
        return lambda text: text.casefold() in ("0", "0.0", "no", "false")
    notes = (
        table.preamble if any(map(titles.FLAG.search, map(titles.words, table.preamble))) else ()
    )
    # Of two keys in the notes the first counts, as that of a flag of use comes after it.
    meanings = {
        code.casefold(): titles.words(meaning)
        for line in (*reversed(notes), table.legend.get(title, ""), title)
        if not re.search(r"(?i)used?.in.\S*analysis", line)
        for code, meaning in _MEANING.findall(line)
    }

    def is_bad(text: str) -> bool:
        code = text.casefold().removesuffix(".0")
        meaning = meanings.get(code) or titles.words(text)
        usual = coded and code in _BAD_CODES and not _GOOD.search(meaning)
        return usual or bool(_BAD.search(meaning))

    return is_bad
