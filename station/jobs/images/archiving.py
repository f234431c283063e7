"""Putting an original into the archive."""

from station.folder import Station
from storage import archive
from storage.files import checksum, write_bytes
from storage.images import Exposure, Image


def write_original(
    station: Station, exposure: Exposure, kind: str, suffix: str, data: bytes, size: tuple[int, int]
) -> Image:
    """Write the file whole. The caller then adds the row that names it."""
    number = station.config.preset_numbers[exposure.preset]
    site = station.config.site.name
    path = archive.image_path(site, exposure.preset, number, exposure.time, kind, suffix.lower())
    write_bytes(station.root / path, data)
    return Image(kind, path, checksum(data), len(data), *size)
