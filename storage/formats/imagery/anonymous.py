"""Taking names, serial numbers and GPS out of a picture file, with its pixels left as they are.

What goes is overwritten with zeros, so the file keeps its length and every offset in it holds.
"""

import io
import re
import zlib
from pathlib import Path

from storage.errors import InputError
from storage.formats.imagery.exif import blank_tags
from storage.formats.imagery.pictures import heif_boxes, is_heif, open_picture

_EXIF = b"Exif\0\0"
_JPEG_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")
_JPEG_END, _JPEG_COMMENT = 0xD9, 0xFE
# The segments that say how to show the pixels.
_JPEG_HARMLESS = (b"JFIF\0", b"ICC_PROFILE\0", b"Adobe", b"AVI1")
_PNG_HARMLESS = b"tRNS gAMA cHRM sRGB iCCP sBIT cICP pHYs bKGD tIME acTL fcTL fdAT".split()
_PNG_COMMENTS = (b"Comment\0", b"Description\0", b"Software\0")


def anonymous(data: bytes, path: Path, *, comments: bool = False) -> bytes:
    """A file that holds nothing personal comes back as it is.

    The time, orientation, colours, camera model and exposure stay. With `comments` so does free
    text, where Argus and other stations record their settings.
    """
    if data.startswith(b"\xff\xd8"):
        return _jpeg(data, comments)
    if data.startswith(b"\x89PNG"):
        return _png(data, comments)
    if data.startswith((b"II", b"MM")):
        return blank_tags(data, comments, holds_pixels=True)
    if data.startswith(b"RIFF"):
        return _webp(data, comments)
    with open_picture(data, path) as image:
        if is_heif(data):
            return _heif(data, path, comments)
        if image.info.keys() & {"exif", "xmp"}:
            raise _not_removable(path)
    return data


def _jpeg(data: bytes, comments: bool) -> bytes:
    clean, at = bytearray(data), 2
    while found := _JPEG_MARKER.search(data, at):
        marker, at = found[0][1], found.end()
        if marker == _JPEG_END:
            # Phones append further pictures and films, with their own tags.
            return bytes(clean[:at]).ljust(len(data), b"\0")
        start, at = at + 2, at + max(int.from_bytes(data[at : at + 2]), 2)
        body = data[start:at]
        if marker >> 4 == 0xE or (marker == _JPEG_COMMENT and not comments):
            if body.startswith(_EXIF):
                clean[start:at] = _exif(body, comments)
            elif marker == _JPEG_COMMENT or not body.startswith(_JPEG_HARMLESS):
                clean[start:at] = bytes(len(body))
    return bytes(clean)


def _png(data: bytes, comments: bool) -> bytes:
    clean, at = bytearray(data), 8
    while (end := at + 12 + int.from_bytes(data[at : at + 4])) <= len(data):
        kind, body = data[at + 4 : at + 8], data[at + 8 : end - 4]
        if kind == b"IEND":
            return bytes(clean[:end]).ljust(len(data), b"\0")
        essential = kind[:1].isupper() or kind in _PNG_HARMLESS
        if not (essential or (comments and body.startswith(_PNG_COMMENTS))):
            # Readers pass over a private chunk that they do not know.
            chunk = kind + _exif(body, comments) if kind == b"eXIf" else b"blNk" + bytes(len(body))
            clean[at + 4 : end] = chunk + zlib.crc32(chunk).to_bytes(4)
        at = end
    return bytes(clean)


def _webp(data: bytes, comments: bool) -> bytes:
    clean, at = bytearray(data), 12
    while at + 8 <= len(data):
        kind, size = data[at : at + 4], int.from_bytes(data[at + 4 : at + 8], "little")
        body = slice(at + 8, at + 8 + size)
        if kind in (b"EXIF", b"XMP "):
            clean[body] = _exif(data[body], comments)
        at = body.stop + size % 2
    return bytes(clean)


def _heif(data: bytes, path: Path, comments: bool) -> bytes:
    from pillow_heif import open_heif

    clean = data
    for info in [image.info for image in open_heif(io.BytesIO(data))]:
        others = (block["data"] for block in info.get("metadata", ()))
        for block in filter(None, (info.get("exif"), info.get("xmp"), *others)):
            body = block.removeprefix(_EXIF)
            if body not in data:
                raise _not_removable(path)
            clean = clean.replace(body, blank_tags(body, comments))
    return _without_films(clean)


def _without_films(data: bytes) -> bytes:
    """The boxes that phones append to a HEIC file become free space."""
    clean = bytearray(data)
    for kind, at, content in heif_boxes(data):
        if kind not in (b"ftyp", b"meta", b"mdat", b"moov"):
            clean[at + 4 : at + 8], clean[content] = b"free", bytes(len(data[content]))
    return bytes(clean)


def _exif(block: bytes, comments: bool) -> bytes:
    """What is no EXIF, such as XMP, comes back wholly blank."""
    head = _EXIF * block.startswith(_EXIF)
    return head + blank_tags(block[len(head) :], comments)


def _not_removable(path: Path) -> InputError:
    return InputError("names and GPS cannot be removed from this file; save it as a JPEG", path)
