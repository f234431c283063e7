"""Sentinel-2 products: where their bands are, when they were taken, and the lag between bands."""

import re
from datetime import datetime

import numpy as np

from storage.errors import InputError
from storage.formats.satellite.products import Package, Product, lacking

BANDS = {"blue": "B02", "green": "B03", "red": "B04", "nir": "B08", "swir": "B11"}

# From processing baseline 04.00 on, this must be added to the counts.
OFFSET = -1000
_BASELINE = re.compile(r"(?:\d{8}T\d{6}_N|_T\d\d[A-Z]{3}_N|<PROCESSING_BASELINE>)(\d\d)\.?\d\d")

# Milliseconds between B02 and B04 on detectors 1 to 12, from CNES's tables in S2Shores (Binet,
# Bergsma and Poulain 2022). B04 follows on odd detectors, and precedes on even ones.
_RED_LAG_MS = {
    "S2A": (1008, 1009, 995, 999, 988, 994, 985, 995, 990, 1002, 1000, 1014),
    "S2B": (1006, 1007, 993, 996, 985, 992, 984, 993, 988, 999, 998, 1012),
    "S2C": (1010, 1011, 997, 1000, 990, 995, 986, 996, 991, 1003, 1000, 1015),
}
# The height that the table of S2B states. The others lie within 0.4% of it, so are taken alike.
_TABLE_HEIGHT_KM = 791.1
# As shares of the lag: for the orbit's height and speed, and for a detector that is not known.
LAG_ERROR, UNKNOWN_DETECTOR_ERROR = 0.005, 0.01


def red_lags_s(satellite: str, latitude_deg: float) -> np.ndarray:
    """How long B04 follows B02, by detector number; 0 for detector 0, which is none.

    The lag grows with the satellite's height, which the Earth's flattening and the frozen
    orbit's northern perigee take from 788 km near 10 N to 818 km in the far south.
    """
    table = _RED_LAG_MS.get(satellite) or np.mean(list(_RED_LAG_MS.values()), axis=0)
    sine = np.sin(np.radians(latitude_deg))
    height_km = 789 + 21.4 * sine**2 - 8.3 * sine
    lags = np.array(table) / 1000 * height_km / _TABLE_HEIGHT_KM * np.tile((1, -1), 6)
    return np.append(0, lags).astype(np.float32)


def open_product(package: Package) -> Product | None:
    """None if the package holds no Sentinel-2 band."""
    pattern = r"(^|[_/]){}(_[12]0m)?\.jp2$"
    images = package.matching(r"IMG_DATA/.*\.jp2$") or package.matching(r"^(?!.*MSK_).*\.jp2$")
    found = {r: [n for n in images if re.search(pattern.format(b), n)] for r, b in BANDS.items()}
    bands = {role: each[0] for role, each in found.items() if each}
    if not bands:
        return None
    tiles = {re.sub(r"(R\d0m/)?([^/]*)B\d\d.*", r"\2", n) for each in found.values() for n in each}
    if len(tiles) > 1:
        raise InputError("it holds several tiles; give one product at a time", package.path)
    text = "".join(map(package.text, package.matching(r"MTD_(TL|MSIL\w+)\.xml$")))
    # The product's start is minutes before the satellite passes over the tile.
    stamp = re.search(r"<SENSING_TIME[^>]*>([\d:T-]{19})", text)
    first = next(iter(bands.values()))
    stamp = stamp or re.search(r"_(\d{8}T\d{6})_B\d\d", first)
    satellite = re.search(r"(?:Sentinel-|\bS)2([A-D])[_<]", f"{text} {package.path.name} {first}")
    masks = {r: package.matching(rf"MSK_DETFOO_{b}\.(jp2|gml)$") for r, b in BANDS.items()}
    detectors = {role: each[0] for role, each in masks.items() if each}
    notes, offset = lacking(BANDS, bands), _offset(text, [*package.path.resolve().parts, first])
    if not {"blue", "red"} <= detectors.keys():
        notes.append("the product has no detector masks (MSK_DETFOO), which sign the bands' lag")
    return Product(
        package,
        bands,
        dict.fromkeys(bands, (1e-4, (offset or 0) / 1e4)),
        datetime.fromisoformat(f"{stamp[1]}Z") if stamp else None,
        f"S2{satellite[1] if satellite else ''}",
        detectors,
        notes=tuple(notes),
        offset_unknown=offset is None,
    )


def _offset(metadata: str, names: list[str]) -> int | None:
    """What to add to the counts, by the metadata or by the baseline in the product's name."""
    if stated := re.search(r"_ADD_OFFSET[^>]*>(-?\d+)<", metadata):
        return int(stated[1])
    named = map(_BASELINE.search, (metadata, *reversed(names)))
    baseline = next((int(match[1]) for match in named if match), None)
    # 99.99 marks a product that a user made from level 1C.
    return None if baseline in (None, 99) else OFFSET * (baseline >= 4)


def footprints(gml: str) -> list[tuple[int, list[tuple[float, float]]]]:
    """Each detector's number and outline, from the text of a mask made before 2022."""
    pattern = r'(?s)detector_footprint-B\w\w-(\d\d).*?<gml:posList(?: srsDimension="(\d)")?>(.*?)<'
    found = []
    for detector, dimensions, text in re.findall(pattern, gml):
        values, step = list(map(float, text.split())), int(dimensions or 2)
        found.append((int(detector), list(zip(values[::step], values[1::step], strict=False))))
    return found
