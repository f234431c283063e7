"""Putting an original into the archive, and reading it back."""

from datetime import timedelta
from pathlib import Path

import numpy as np

from station.folder import Station
from storage import archive, images
from storage.errors import InputError
from storage.files import checksum, read_bytes, write_bytes
from storage.formats.imagery.anonymous import anonymous
from storage.formats.imagery.pictures import read_grey, read_picture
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


def write_original(
    station: Station, exposure: Exposure, kind: str, suffix: str, data: bytes, size: tuple[int, int]
) -> Image:
    """Write the file whole. The caller then adds the row that names it."""
    image = original(station, exposure, kind, suffix, data, size)
    write_bytes(station.root / image.path, data)
    return image


def original(
    station: Station, exposure: Exposure, kind: str, suffix: str, data: bytes, size: tuple[int, int]
) -> Image:
    """The record of a picture, with the path that it would have in the archive."""
    number = station.config.preset_numbers[exposure.preset]
    site = station.config.site.name
    path = archive.image_path(site, exposure.preset, number, exposure.time, kind, suffix.lower())
    return Image(kind, path, checksum(data), len(data), *size)


def read_original(root: Path, path: str, size: tuple[int, int], grey: bool = False) -> np.ndarray:
    """The picture at a path under `root`. An error's cause names that path, and not `root`."""
    try:
        picture = (read_grey if grey else read_picture)(root / path)
    except InputError as error:
        raise InputError(f"{path}: {error.cause}") from None
    if picture.shape[1::-1] != size:
        raise InputError(f"{path} has changed size since it was archived; restore it")
    return picture
