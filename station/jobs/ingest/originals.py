"""Putting an original into the archive, and reading it back."""

from pathlib import Path

import numpy as np

from station.folder import Station
from storage import archive
from storage.errors import InputError
from storage.files import checksum, write_bytes
from storage.formats.imagery.pictures import read_grey, read_picture
from storage.images import Exposure, Image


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
