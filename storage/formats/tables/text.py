"""Text files in whatever encoding they were saved."""

import codecs
import re
from pathlib import Path

from storage.errors import InputError
from storage.files import read_bytes

MOST_TEXT_MB = 1024

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Legacy Asian encodings decode each other's bytes, but only the right one yields these.
_FAMILIAR = re.compile("[時时間间日期年月潮位水高波測测站點点斷断面名稱称度海岸灘滩北南東东西]")
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[^\W\d][¢-¥§¨ª-¯±¶\u00b8¹»-¿]+[^\W\d]|[\x80-\x9f]")


def read_text(path: Path, encoding: str | None = None) -> str:
    """A file's text with plain newlines. The encoding is detected unless it is given."""
    data = read_bytes(path, MOST_TEXT_MB)
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    try:
        text = data.decode(marked or encoding or _detect(data, path))
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding; use one like big5 or cp1252") from None
    except UnicodeError as error:
        cause = f"the text cannot be decoded ({error}); give --encoding, or save it as UTF-8"
        raise InputError(cause, path) from None
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("this is not a text file; save it as UTF-8 text", path)
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _detect(data: bytes, path: Path) -> str:
    head = data[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if b"\0" in head:
        raise InputError("this is not a text file; save it as UTF-8 text", path)
    if data.isascii() or _decoded(data, "utf-8"):
        return "utf-8"
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:500])
    if encoding := _legacy(sample):
        return encoding
    raise InputError(
        "the text encoding is unclear; give --encoding (such as big5, gbk or cp1251), "
        "or save the file as UTF-8",
        path,
    )


def _legacy(sample: bytes) -> str | None:
    texts = {name: _decoded(sample, name) for name in ("cp950", "gbk", "cp932")}
    familiar = {name: len(set(_FAMILIAR.findall(text))) for name, text in texts.items()}
    best = max(familiar, key=lambda name: familiar[name])
    if familiar[best] >= 2:
        return best
    wide = [character for character in texts["cp950"] if not character.isascii()]
    everyday = sum(character.encode("cp950", "replace")[0] <= 0xC6 for character in wide)
    words = familiar["cp950"] or re.search("[一-鿿]{2}", texts["cp950"])
    # Simplified Chinese and Korean decode as Big5 too, but little of Big5 decodes as them.
    rival = not familiar["cp950"] and (_decoded(sample, "gb2312") or _decoded(sample, "euc_kr"))
    if words and everyday >= 0.9 * len(wide):
        return None if rival else "cp950"
    western = _decoded(sample, "cp1252")
    return "cp1252" if western and not _NOT_WESTERN.search(western) else None


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return ""
