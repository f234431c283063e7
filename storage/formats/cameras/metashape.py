"""Agisoft Metashape's calibration XML, on its own or within a file of cameras."""

import math
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from storage.errors import InputError
from storage.formats.tables.reading import Reading
from storage.formats.tables.text import read_text

# Metashape has distortion terms that our lens lacks. They are harmless if they move a corner of the
# picture by under the first distance, and refused over the second.
_HARMLESS_PX, _MOST_PX = 0.3, 3.0


def read_values(path: Path, reading: Reading) -> dict[str, Any] | None:
    """The lens under OpenCV's names and conventions; None if the file is not Metashape's."""
    text = read_text(path).lstrip()
    if "<calibration" not in text or "<opencv_storage" in text or "<!DOCTYPE" in text:
        return None
    try:
        found = list(ElementTree.fromstring(text).iter("calibration"))
    except ElementTree.ParseError as error:
        raise InputError(f"this is not valid XML ({error}); export it again", path) from None
    found = [each for each in found if each.get("class") == "adjusted"] or found
    if len(found) != 1:
        raise InputError(f"it holds {len(found)} lenses; export the one sensor's calibration", path)
    try:
        return _converted(found[0], path, reading)
    except (KeyError, ValueError, ZeroDivisionError, OverflowError) as error:
        raise InputError(
            f"this calibration lacks a number ({error}); export it again", path
        ) from None


def _converted(element: ElementTree.Element, path: Path, reading: Reading) -> dict[str, Any]:
    """Metashape counts from the picture's corner, and since it has had `f`, from its middle."""
    texts = {child.tag: child.text or "" for child in element}
    texts |= next((size.attrib for size in element.iter("resolution")), {})

    def term(name: str) -> float:
        return float(texts.get(name, 0))

    width, height = float(texts["width"]), float(texts["height"])
    if "f" in texts:
        fx, fy, skew = term("f") + term("b1"), term("f"), term("b2")
        cx, cy, p1, p2 = width / 2 + term("cx"), height / 2 + term("cy"), term("p2"), term("p1")
    else:
        fx, fy, skew = float(texts["fx"]), float(texts["fy"]), term("skew")
        cx, cy, p1, p2 = term("cx"), term("cy"), term("p1"), term("p2")
    projection = texts.get("projection") or element.get("type", "frame")
    lost_px = abs(term("k4")) * fy * (math.hypot(width, height) / 2 / fy) ** 9
    lost_px += abs(skew) * height / 2 / fy
    cause = f"its terms k4 and b2 are not in our lens, and move the corners by {lost_px:.1f} px"
    if lost_px > _MOST_PX and projection == "frame":
        raise InputError(f"{cause}; optimise the cameras again without them", path)
    if lost_px > _HARMLESS_PX:
        reading.warn(cause)
    reading.note("Layout", "Metashape, whose centre, p1 and p2 are turned into OpenCV's")
    return {
        "size": (width, height),
        "projection": projection,
        "camera_matrix": [[fx, 0, cx - 0.5], [0, fy, cy - 0.5], [0, 0, 1]],
        "distortion": [term("k1"), term("k2"), p1, p2, term("k3")],
    }
