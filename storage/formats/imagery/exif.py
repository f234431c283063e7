"""Blanking the tags of a TIFF structure, which is what EXIF is, without moving any byte."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from PIL.ExifTags import IFD, Base

_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4}
_SIZES |= {16: 8, 17: 8, 18: 8}
_TEXT_TYPES = (1, 2, 7)
_GEOTIFF_TEXT, _GDAL_NODATA = 34737, 42113
# Any other text may name a person or a device, and so may a maker's own notes.
_HARMLESS_TEXT = {
    *(Base.Make, Base.Model, Base.LensMake, Base.LensModel, Base.Software),
    *(Base.DateTime, Base.DateTimeOriginal, Base.DateTimeDigitized),
    *(Base.OffsetTime, Base.OffsetTimeOriginal, Base.OffsetTimeDigitized),
    *(Base.SubsecTime, Base.SubsecTimeOriginal, Base.SubsecTimeDigitized),
    *(Base.ExifVersion, Base.FlashPixVersion, Base.ComponentsConfiguration, Base.FileSource),
    *(Base.SceneType, Base.JPEGTables, Base.InterColorProfile, _GEOTIFF_TEXT, _GDAL_NODATA),
}
_COMMENTS = {Base.ImageDescription, Base.UserComment}
_PERSONAL = {IFD.GPSInfo, IFD.Interop, Base.IPTCNAA, Base.ImageResources, Base.MakerNote}


@dataclass(frozen=True)
class _Entry:
    tag: int
    is_text: bool
    record: slice
    value: slice


class _Tiff:
    def __init__(self, data: bytes) -> None:
        self.data, self.order = data, {b"II": "<", b"MM": ">"}[data[:2]]
        big = self.number("H", 2) == 43
        self.count, self.offset, self.word = ("Q", "Q", 8) if big else ("H", "I", 4)
        self.first = self.number(self.offset, self.word)

    def number(self, kind: str, at: int) -> int:
        return struct.unpack_from(self.order + kind, self.data, at)[0]

    def directory(self, at: int) -> tuple[list[_Entry], int]:
        """Its entries, and where they end. Raises `struct.error` if it is not all there."""
        start, length = at + struct.calcsize(self.count), 4 + 2 * self.word
        end = start + self.number(self.count, at) * length
        return [self._entry(place, length) for place in range(start, end, length)], end

    def _entry(self, at: int, length: int) -> _Entry:
        kind, inline = self.number("H", at + 2), at + 4 + self.word
        size = _SIZES.get(kind, 0) * self.number(self.offset, at + 4)
        start = self.number(self.offset, inline) if size > self.word else inline
        value = slice(start, start + size)
        return _Entry(self.number("H", at), kind in _TEXT_TYPES, slice(at, at + length), value)

    def directories(self, at: int, pages: bool) -> Iterator[tuple[int, list[_Entry], int, bool]]:
        """Each one's place, entries and end, and whether all of it is personal."""
        waiting, seen = [(at, False)], {0}
        while waiting:
            at, personal = waiting.pop()
            if at in seen:
                continue
            seen.add(at)
            try:
                entries, end = self.directory(at)
                yield at, entries, end, personal
                waiting += [
                    (self.number(self.offset, e.record.stop - self.word), e.tag != IFD.Exif)
                    for e in entries
                    if e.tag in (IFD.Exif, IFD.GPSInfo, IFD.Interop)
                ]
                if pages and not personal:
                    waiting.append((self.number(self.offset, end), False))
            except (struct.error, OverflowError):
                continue


def blank_tags(data: bytes, comments: bool, holds_pixels: bool = False) -> bytes:
    """The same length, with only the tags that describe the picture, and any `comments`.

    In a block of EXIF all that those tags do not point to is blanked too, such as the thumbnail.
    A TIFF file `holds_pixels` there.
    """
    try:
        tiff = _Tiff(data)
    except (KeyError, struct.error):
        return data if holds_pixels else bytes(len(data))
    clean = bytearray(data if holds_pixels else len(data))
    clean[: 2 * tiff.word] = data[: 2 * tiff.word]
    for at, entries, end, personal in tiff.directories(tiff.first, holds_pixels):
        kept = [] if personal else [entry for entry in entries if _is_harmless(entry, comments)]
        for part in chain([slice(at, end)], (e.value for e in entries if e not in kept)):
            clean[part] = bytes(len(clean[part]))
        for entry in kept:
            if entry.value.start != entry.record.stop - tiff.word:
                clean[entry.value] = data[entry.value]
        if not personal:
            following = data[end : end + tiff.word] * holds_pixels
            records = b"".join(data[entry.record] for entry in kept)
            table = struct.pack(tiff.order + tiff.count, len(kept)) + records + following
            clean[at : at + len(table)] = table
    return bytes(clean)


def _is_harmless(entry: _Entry, comments: bool) -> bool:
    if entry.tag in _PERSONAL:
        return False
    return not entry.is_text or entry.tag in _HARMLESS_TEXT or (comments and entry.tag in _COMMENTS)
