"""Landsat 4 to 9 in Collection 2, at level 1 or 2: its bands, their scales and its time."""

import math
import re
from contextlib import suppress
from datetime import datetime

from storage.errors import InputError
from storage.formats.satellite.products import Package, Product, lacking

# TM and ETM+ number their bands from blue. OLI has a coastal band before it.
TM = {"blue": 1, "green": 2, "red": 3, "nir": 4, "swir": 5}
OLI = {role: number + 1 for role, number in TM.items()}
CLOUD_BIT = 1 << 3

# Sensor, satellite, level, path and row, the dates taken and processed, collection and tier.
PRODUCT_ID = r"L[COTEM]0\d_L[12][A-Z]{2}_\d{6}_\d{8}_\d{8}_\d\d_[A-Z\d]{2}"
_LEVEL_2 = (2.75e-5, -0.2)


def numbers(name: str) -> dict[str, int] | None:
    """The band numbers of the Landsat that a file's name or tags speak of, if any."""
    found = re.search(r"(?i)(?<![a-z])(?:L[COTE]0?|landsat[ _-]?|L)([45789])(?![a-z\d])", name)
    return None if found is None else OLI if found[1] in "89" else TM


def open_product(package: Package, only: str = "") -> Product | None:
    """None if the package holds no Landsat band. `only` picks one of several products."""
    files = package.matching(rf"{PRODUCT_ID}_(SR_)?B\d\.TIFF?$")
    ids = {re.findall(PRODUCT_ID, name.upper())[-1] for name in files if only in name.upper()}
    if not ids:
        return None
    if len(ids) > 1:
        listed = ", ".join(sorted(ids)[:3])
        raise InputError(f"it holds several scenes ({listed}); give one's MTL file", package.path)
    (stem,) = ids
    roles = None if stem.startswith("LM") else numbers(stem)
    if roles is None:
        raise InputError("Landsat's MSS is not read; use TM, ETM+ or OLI", package.path)
    found = {role: package.matching(rf"{stem}_(SR_)?B{n}\.TIFF?$") for role, n in roles.items()}
    bands = {role: names[0] for role, names in found.items() if names}
    if not bands:
        wanted = f"B{roles['blue']} to B{roles['swir']}"
        raise InputError(f"it holds none of the bands {wanted}; download them", package.path)
    text = "".join(map(package.text, package.matching(rf"{stem}_MTL\.(txt|xml|json)$")[:1]))
    scales = {role: _scale(stem, text, roles[role]) for role in bands}
    notes = lacking({role: f"B{number}" for role, number in roles.items()}, bands)
    notes += ["the product has no MTL file that gives its time of day"] * (not _time(text))
    return Product(
        package,
        bands,
        {role: scale for role, scale in scales.items() if scale},
        _time(text),
        quality=next(iter(package.matching(rf"{stem}_QA_PIXEL\.TIFF?$")), None),
        notes=tuple(notes),
    )


def _value(text: str, key: str) -> str:
    """From the metadata as text, XML or JSON."""
    found = re.search(rf'\b{key}["\s]*[=>:]["\s]*([^"<,\s]+)', text)
    return found[1] if found else ""


def _scale(stem: str, text: str, number: int) -> tuple[float, float] | None:
    if "_L2" in stem:
        return _LEVEL_2
    try:
        sun = max(math.sin(math.radians(float(_value(text, "SUN_ELEVATION")))), 0.05)
        gain, offset = (
            _value(text, f"REFLECTANCE_{part}_BAND_{number}") for part in ("MULT", "ADD")
        )
        return float(gain) / sun, float(offset) / sun
    except ValueError:
        # OLI's level 1 always has this scale, but for the sun's height. TM's varies.
        return (2e-5, -0.1) if numbers(stem) is OLI else None


def _time(text: str) -> datetime | None:
    with suppress(ValueError):
        day, clock = _value(text, "DATE_ACQUIRED"), _value(text, "SCENE_CENTER_TIME")
        return datetime.fromisoformat(f"{day}T{clock[:8]}Z")
    return None
