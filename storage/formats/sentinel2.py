"""Sentinel-2 products, as SAFE folders or zips: where their bands are, and when they were taken."""

import re
import zipfile
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from storage.errors import InputError

BANDS = {"blue": "B02", "green": "B03", "red": "B04", "nir": "B08", "swir": "B11"}
# B04 follows B02 by this long on odd detectors, and precedes it on even ones.
RED_LAG_S = 1.005


@dataclass(frozen=True)
class Product:
    """GDAL's names for the bands and detector masks, by role.

    Reflectance is (value + offset) / 1e4.
    """

    bands: dict[str, str]
    detectors: dict[str, str]
    offset: float
    time: datetime | None


def open_product(path: Path) -> Product:
    try:
        if path.is_dir():
            names = sorted(map(str, path.rglob("*")))
            texts = [Path(name).read_bytes() for name in _metadata(names)]
        else:
            with zipfile.ZipFile(path) as archive:
                inner = sorted(archive.namelist())
                texts = [archive.open(name).read(2**22) for name in _metadata(inner)]
            names = [f"/vsizip/{{{path.resolve()}}}/{name}" for name in inner]
    except (zipfile.BadZipFile, NotImplementedError, RuntimeError) as error:
        raise InputError(f"the zip cannot be read ({error}); download it again", path) from None

    def named(pattern: str) -> dict[str, str]:
        found = {
            role: [n for n in names if re.search(pattern.format(band), n)]
            for role, band in BANDS.items()
        }
        return {role: each[0] for role, each in found.items() if each}

    bands = named(r"IMG_DATA.*_{}(_[12]0m)?\.jp2$")
    if not bands:
        raise InputError(
            "it holds no Sentinel-2 band; give a SAFE folder, its zip, or a GeoTIFF", path
        )
    if len({re.sub(r"IMG_DATA.*", "", name) for name in names if "IMG_DATA" in name}) > 1:
        raise InputError("it holds several tiles; give one product at a time", path)
    text = b"".join(texts).decode("utf-8", "replace")
    offset = re.search(r"_ADD_OFFSET[^>]*>(-?\d+)<", text)
    # The product's start is minutes before the satellite passes over the tile.
    stamp = re.search(r"<SENSING_TIME[^>]*>([\d:T-]{19})", text)
    stamp = stamp or re.search(r"_(\d{8}T\d{6})_B\d\d", next(iter(bands.values())))
    time = datetime.fromisoformat(f"{stamp[1]}Z") if stamp else None
    return Product(
        bands, named(r"MSK_DETFOO_{}\.(jp2|gml)$"), float(offset[1]) if offset else 0, time
    )


def _metadata(names: list[str]) -> list[str]:
    return [name for name in names if re.search(r"MTD_(TL|MSIL\w+)\.xml$", name)]


def footprints(name: str) -> list[tuple[int, list[tuple[float, float]]]]:
    """Each detector's number and outline, from a GML mask as `open_product` names it."""
    if zipped := re.fullmatch(r"/vsizip/\{(.*)\}/(.*)", name):
        with zipfile.ZipFile(zipped[1]) as archive:
            data = archive.open(zipped[2]).read(2**24)
    else:
        data = Path(name).read_bytes()
    pattern = r'(?s)detector_footprint-B\w\w-(\d\d).*?<gml:posList(?: srsDimension="(\d)")?>(.*?)<'
    found = []
    for detector, dimensions, text in re.findall(pattern, data.decode("utf-8", "replace")):
        values, step = list(map(float, text.split())), int(dimensions or 2)
        found.append((int(detector), list(zip(values[::step], values[1::step], strict=False))))
    return found
