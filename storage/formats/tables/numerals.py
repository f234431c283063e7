"""Numbers as people write them: either decimal mark, grouped digits, words for "missing"."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

NULLS = frozenset(("", "-", "--", "---", "\u2013", "—", "na", "n/a", "#n/a", "nan", "null"))
NULLS |= {"none", "missing", "缺測"}
NUMBER = re.compile(
    r"[+\-\u2212]?(?:\d{1,3}(?:[ ,.'\u2019\xa0\u202f]\d{3})+(?:[.,]\d+)?|\d*[.,]?\d+)"
    r"\.?(?:[eE][+-]?\d+)?"
)

_NULL_CELL = re.compile(r"(?i)no ?data|n\.?d\.?|[*/]+|-{4,}|#(?:value!|div/0!|num!)")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}(?:[ '\u2019{group}]\d{{3}})+|\d*)"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_PLAIN = {".": str.maketrans("", "", " '\u2019,"), ",": str.maketrans(",", ".", " '\u2019.")}


class CellError(ValueError):
    """A cell that cannot be read, by its place in the column."""

    def __init__(self, index: "int | np.integer", cause: str) -> None:
        super().__init__(cause)
        self.index, self.cause = int(index), cause


def is_null(text: str) -> bool:
    return text.casefold() in NULLS or _NULL_CELL.fullmatch(text) is not None


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks proved by cells that can be read in only one way."""
    found = set()
    for text in texts:
        marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(_tidy(text))]
        if len(marks) == 1:
            found.add(marks[0])
    return found


def parse_numbers(texts: Sequence[str], mark: str | None, nearby: set[str]) -> np.ndarray:
    """Floats, NaN where missing. `nearby` holds the marks that the rest of the table uses."""
    if ({mark} if mark else nearby) != {","} and not any("_" in text for text in texts):
        with suppress(ValueError):
            return np.array([float(text or "nan") for text in texts])
    values, mark = np.full(len(texts), np.nan), mark or _choose_mark(texts, nearby)
    for index, text in enumerate(texts):
        try:
            if not is_null(text):
                tidy = _tidy(text) if _SPELLINGS[mark].fullmatch(_tidy(text)) else "?"
                values[index] = float(tidy.translate(_PLAIN[mark]))
        except ValueError:
            how = f" with {mark!r} as the decimal mark (--decimal)" * bool(NUMBER.fullmatch(text))
            cause = f"{text!r} is not a number{how}; correct it, or give it as a --null code"
            raise CellError(index, cause) from None
    return values


def _choose_mark(texts: Sequence[str], nearby: set[str]) -> str:
    proved = next(filter(None, (decimal_marks([text]) for text in texts)), nearby)
    if len(proved) == 1:
        return next(iter(proved))
    for text in texts:
        if "," in text and _EITHER.fullmatch(_tidy(text)):
            cause = f"the comma in {text!r} may mark decimals or thousands"
            raise CellError(texts.index(text), f"{cause}; give --decimal comma or --decimal point")
    return "."


def _tidy(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("\u2212", "-")
