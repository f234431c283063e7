"""Text files in whatever encoding they were saved."""

import codecs
from pathlib import Path

from storage.errors import InputError
from storage.files import read_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, encoding: str | None = None) -> str:
    """A file's text with plain newlines. The encoding is detected unless it is given."""
    data = read_bytes(path)
    try:
        text = data.decode(encoding or _detect(data, path))
    except (UnicodeDecodeError, LookupError) as error:
        raise InputError(f"the text cannot be decoded ({error}); save it as UTF-8", path) from None
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _detect(data: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        from charset_normalizer import from_bytes

        best = from_bytes(data, cp_isolation=["cp950", "cp1252"]).best()
        if best is None:
            raise InputError("this is not a text file; save it as UTF-8", path) from None
        return best.encoding
    return "utf-8"
