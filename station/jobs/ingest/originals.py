"""Putting an original into the archive, and reading it back."""

from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from station.folder import Station
from storage import archive, images, inventory, withdrawals
from storage.errors import InputError
from storage.files import checksum, read_bytes, write_bytes, write_new
from storage.formats.imagery.anonymous import anonymous
from storage.formats.imagery.pictures import read_reduced
from storage.images import Exposure, Image
from storage.times import Span

# The pictures of one view can be dated from the start to the end of its exposure.
_NEAR = timedelta(hours=1)


def read_for_archive(station: Station, exposure: Exposure, path: Path) -> bytes:
    """A picture file as the archive holds it, without names, serial numbers or GPS.

    One that an earlier release archived with them is still recognised as that same original.
    """
    data = read_bytes(path)
    clean = without_personal_data(station, exposure.preset, data, path)
    if clean == data:
        return data
    around, sha256 = Span(exposure.time - _NEAR, exposure.time + _NEAR), checksum(data)
    views = images.views_between(station.db, around, exposure.preset)
    known = any(image.sha256 == sha256 for view in views for image in view.images.values())
    return data if known else clean


def without_personal_data(station: Station, preset: str, data: bytes, path: Path) -> bytes:
    """Only a visitor's comments go too: those of a mounted camera hold its settings."""
    return anonymous(data, path, comments=not station.preset(preset).handheld)


def archive_original(station: Station, image: Image, data: bytes) -> None:
    """Write the file whole, in the transaction that adds the row which names it.

    A different file that lies there unlisted, as after a power cut, is kept apart.
    """
    path = station.root / image.path
    if path.exists():
        if (stray := read_bytes(path)) == data:
            return
        keep_apart(station, replace(image, sha256=checksum(stray)), stray)
        path.unlink()
    write_new(path, data)


def keep_apart(station: Station, image: Image, data: bytes) -> None:
    """Keep a picture that has no place in the record."""
    write_bytes(station.root / withdrawals.kept_path(image), data)
    withdrawals.note_kept(station.db, image)


def restore_original(station: Station, image: Image, data: bytes) -> bool:
    """Put back a listed picture that was pruned, lost or damaged, which revives its round.

    False if all was well with it.
    """
    path = station.root / image.path
    whole = path.exists() and path.read_bytes() == data
    if not whole:
        write_bytes(path, data)
    return inventory.take_back(station.db, image.path) or not whole


def original(
    station: Station, exposure: Exposure, kind: str, suffix: str, data: bytes, size: tuple[int, int]
) -> Image:
    """The record of a picture, with the path that it would have in the archive."""
    path = original_path(station, exposure, kind, suffix)
    return Image(kind, path, checksum(data), len(data), *size)


def original_path(station: Station, exposure: Exposure, kind: str, suffix: str) -> str:
    number, site = station.config.preset_numbers[exposure.preset], station.config.site.name
    return archive.image_path(site, exposure.preset, number, exposure.time, kind, suffix.lower())


def read_original(
    root: Path, path: str, size: tuple[int, int], grey: bool = False, may_halve: bool = False
) -> np.ndarray:
    """The picture at a path under `root`. An error's cause names that path, and not `root`."""
    try:
        picture = read_reduced(root / path, grey, size if may_halve else None)
    except InputError as error:
        raise InputError(f"{path}: {error.cause}") from None
    if picture.shape[1::-1] not in (size, halved(size) if may_halve else size):
        raise InputError(f"{path} has changed size since it was archived; restore it")
    return picture


def halved(size: tuple[int, int]) -> tuple[int, int]:
    return (size[0] + 1) // 2, (size[1] + 1) // 2
