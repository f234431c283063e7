"""Quality flags of tide and wave records."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from storage.formats import titles, units
from storage.formats.reading import listed
from storage.formats.table import Table

# 3, 4 and 9 are suspect, bad and missing to Copernicus, QARTOD and GESLA; M and N to BODC.
_BAD_CODES = frozenset(("3", "4", "9", "99", "m", "n"))
_BAD = re.compile(
    r"\b(?:bad|fail(?:ed)?|missing|invalid|null|suspect|doubtful|spike|wrong|rejected|erroneous"
    r"|improbable|questionable|hiaat\w*|do not use)\b"
)
_GOOD = re.compile(r"\b(?:good|correct|pass(?:ed)?|valid|ok|research|verified)\b")
_MEANING = re.compile(r"(?<![\w.:-])(\d\d?|[A-Z])\s*(?:[=:]|-\s)\s*([^\d,;()=:]+)")
_FILLER = {"agg", "aggregate", "primary", "code", "cd", "control", "data", "value", "status"}


def flagged(table: Table, column: int) -> np.ndarray:
    """Whether each row's flag, the column's own or that of the whole row, condemns its value."""
    bad = np.zeros(len(table.rows), bool)
    found = _flag_columns(table, column)
    if table.options.named("flag"):
        found = [at for at in [table.choose("flag")] if at is not None]
    for at in found:
        counts = Counter(table.column(at))
        condemned = set(filter(_test(table, at), counts))
        bad |= np.fromiter((text in condemned for text in table.column(at)), bool, len(bad))
        kept = listed(sorted(set(counts) - condemned - {""}), 6) or "none"
        verdict = f"keeps {kept}" + f"; drops {listed(sorted(condemned), 6)}" * bool(condemned)
        table.reading.note(f"Flag {table.title(at)}", verdict)
    return bad


def _flag_columns(table: Table, column: int) -> list[int]:
    name = units.without_unit(table.title(column))
    own = {*titles.bare_words(name).split(), *_FILLER}
    found = []
    for at, title in enumerate(table.header):
        words = titles.bare_words(title)
        rest = set(titles.FLAG.sub(" ", words).split())
        if titles.FLAG.search(words) and (rest <= own or _is_use(words)):
            found.append(at)
    # The quality column of UHSLC names the data set that a value is from.
    if table.find("uhslc_id") is not None:
        found = [at for at in found if titles.key(table.header[at]) != "quality"]
    return [at for at in found if at != column]


def _is_use(words: str) -> bool:
    return re.search(r"\bused?\b", words) is not None


def _test(table: Table, column: int) -> Callable[[str], bool]:
    """The file's own key to its flags outranks the usual meanings."""
    title = table.title(column)
    if _is_use(titles.bare_words(title)):
        return lambda text: text.casefold() in ("0", "0.0", "no", "false")
    notes = (
        table.preamble if any(map(titles.FLAG.search, map(titles.words, table.preamble))) else ()
    )
    meanings = {
        code.casefold(): titles.words(meaning)
        for line in (*notes, table.legend.get(title, ""), title)
        if not re.search(r"(?i)use.in.analysis", line)
        for code, meaning in _MEANING.findall(line)
    }

    def is_bad(text: str) -> bool:
        code = text.casefold().removesuffix(".0")
        meaning = meanings.get(code) or titles.words(text)
        return bool(_BAD.search(meaning) or (code in _BAD_CODES and not _GOOD.search(meaning)))

    return is_bad
