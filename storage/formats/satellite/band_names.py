"""Which band of a stacked scene is which. B4 is red to Sentinel-2 and OLI, and infrared to TM."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from storage.formats.satellite import landsat, sentinel2

ROLES = ("pan", "blue", "green", "red", "nir", "swir")

_BY_COUNT = {3: ("red", "green", "blue"), 4: ("blue", "green", "red", "nir"), 6: ROLES[1:]}
_ALIASES = {"swir1": "swir", "swir16": "swir", "nir08": "nir", "nearinfrared": "nir"}
_SENTINEL_2 = {role: int(band[1:]) for role, band in sentinel2.BANDS.items()}


@dataclass(frozen=True)
class Bands:
    """Band numbers by role, and a note on whatever had to be assumed."""

    numbers: dict[str, int]
    sentinel_2: bool = False
    note: str = ""


def identify(dataset: Any, path: Path) -> Bands:
    names = [(name or "").casefold() for name in dataset.descriptions]
    about = " ".join([path.name, *dataset.tags().values()])
    sentinel = bool(re.search(r"(?i)(?<![a-z])(S2[A-D]_|sentinel.?2)", about))
    if len(known := _by_words(names)) > 1:
        return Bands(known, sentinel)
    found = (re.match(r"(?:\w*_)?b(?:and)?[ _]?0?(\d+)(?![\da])", name) for name in names)
    places = {int(match[1]): place for place, match in enumerate(found, start=1) if match}
    # Programs call any bands "Band 1", "Band 2" and so on.
    counted = list(places) == list(range(1, dataset.count + 1)) and (
        dataset.count < 7 or names[0].startswith("band")
    )
    sensor = _SENTINEL_2 if sentinel else landsat.numbers(about)
    if len(places) > 1 and not (counted and dataset.count in _BY_COUNT):
        table = sensor or _sensor(dataset, names, places)
        numbers = {role: places[n] for role, n in table.items() if n in places}
        if len(numbers) > 1:
            # OLI has the same numbers for the visible bands, but cells of 30 m.
            fine = table is _SENTINEL_2 and dataset.res[0] <= 20
            return Bands(numbers, fine, "" if sensor or fine else _assumed(numbers))
    colours = [colour.name for colour in dataset.colorinterp]
    # GDAL calls the first three of any four 8-bit bands red, green and blue.
    if len(known := _by_words(colours)) > 1 and (dataset.count == 3 or "alpha" in colours):
        return Bands(known, sentinel)
    numbers = {role: n for n, role in enumerate(_BY_COUNT.get(dataset.count, ("pan",)), start=1)}
    if dataset.count >= 7 and sensor and not sentinel:
        numbers = dict(sensor)
    return Bands(numbers, sentinel, _assumed(numbers) if dataset.count > 1 else "")


def _by_words(names: list[str]) -> dict[str, int]:
    plain = (re.sub(r"[\W_]", "", name) for name in names)
    found = {_ALIASES.get(name, name): number for number, name in enumerate(plain, start=1)}
    return {role: found[role] for role in ROLES if role in found}


def _sensor(dataset: Any, names: list[str], places: dict[int, int]) -> dict[str, int]:
    """The numbering that fits the bands present."""
    if 12 in places or any(re.search(r"b0\d|b8a", name) for name in names):
        return _SENTINEL_2
    if not places.keys() & {5, 6, 7}:
        return landsat.TM if 1 in places and not places.keys() & {8, 11} else _SENTINEL_2
    if 8 in places and 1 < dataset.res[0] < 15:
        return _SENTINEL_2
    if 1 not in places or places.keys() & {9, 10, 11}:
        return landsat.OLI
    if 6 not in places or any(re.search("st_b6|vcid", name) for name in names):
        return landsat.TM
    if not {5, 7} <= places.keys():
        return landsat.OLI
    # B7 is SWIR to both. Its twin is B5 in TM, whose B6 is thermal, and B6 in OLI.
    shape = (3, min(dataset.height, 300), min(dataset.width, 300))
    some = dataset.read([places[n] for n in (5, 6, 7)], out_shape=shape, masked=True)
    some = np.ma.masked_invalid(some.reshape(3, -1)).filled(0).astype(float)
    some = some[:, (some != 0).all(axis=0)]
    if some.shape[1] < 9 or not np.ptp(some, axis=1).all():
        return landsat.TM if some.size and not np.ptp(some[1]) else landsat.OLI
    fifth, sixth, _ = np.corrcoef(some)[2]
    return landsat.TM if fifth > sixth else landsat.OLI


def _assumed(numbers: dict[str, int]) -> str:
    listed = ",".join(f"{role}={number}" for role, number in numbers.items())
    return f"the bands were taken as {listed}; if that is wrong, give --bands"
