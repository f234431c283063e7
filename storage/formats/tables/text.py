"""Text files in the usual encodings."""

from pathlib import Path

from charset_normalizer import from_bytes

from storage.errors import InputError
from storage.files import read_bytes

MOST_TEXT_MB = 1024
_USUAL = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp1252", "cp950", "gbk", "cp932"]


def read_text(path: Path, encoding: str | None = None) -> str:
    return decoded(path, encoding)[0]


def decoded(path: Path, encoding: str | None = None) -> tuple[str, str]:
    """A file's text with plain newlines, and its encoding, which is detected unless given."""
    data = read_bytes(path, MOST_TEXT_MB)
    encoding = encoding or _likeliest(data)
    try:
        text = data.decode(encoding).rstrip("\0\x1a")
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding; use one like big5 or cp1252") from None
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        cause = "this is not text in a usual encoding; give its --encoding, or save it as UTF-8"
        raise InputError(cause, path)
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n"), encoding


def _likeliest(data: bytes) -> str:
    """UTF-8 if the library finds that it fits, or else its tidiest reading."""
    found = from_bytes(data, threshold=3, cp_isolation=_USUAL, preemptive_behaviour=False)
    ranked = ((m.encoding != "utf_8", m.chaos, _USUAL.index(m.encoding)) for m in found)
    return _USUAL[min(ranked, default=(0, 0, 1))[2]]
