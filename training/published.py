"""Examples from the sets that came with their own lines or masks."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import cast

import cv2
import numpy as np

from station.shoreline.detector.borders import pictured
from station.shoreline.detector.view import Side, turned
from station.shoreline.network.inputs import LAND, WATER
from storage.formats.imagery.pictures import read_picture
from storage.formats.imagery.plan_picture import read_reference_line
from training.example import OUTSIDE, UNKNOWN, Example, labels_beside, with_doubt

SPANISH_SEA: dict[str, Side] = {"agrelo": "left", "cies": "right", "cadiz": "left"}
_DRONE_SITES = {"leo": "st-leonards", "mar": "marengo"}


def turned_line(path: Path, shape: tuple[int, ...], sea: Side) -> np.ndarray:
    """The reference line beside a picture, with the sea turned to the right."""
    drawn = np.zeros(shape[:2], bool)
    columns, rows = np.rint(read_reference_line(path.with_suffix(".reference.csv"))).astype(int).T
    drawn[rows.clip(0, shape[0] - 1), columns.clip(0, shape[1] - 1)] = True
    return np.argwhere(turned(drawn, sea))[:, ::-1].astype(float)


def spanish(field: Path) -> Iterator[Example]:
    for site, sea in SPANISH_SEA.items():
        for path in sorted((field / "planviews" / site).glob("*.png")):
            picture = read_picture(path)
            image, line = turned(picture, sea), turned_line(path, picture.shape, sea)
            labels = labels_beside(line, image.shape)
            labels[~pictured(image)] = OUTSIDE
            yield Example(site, path.stem, image, labels, line=line, sea=sea)


def _mask_labels(path: Path, between: int) -> np.ndarray:
    mask = cv2.imread(str(path.with_suffix(".mask.png")), cv2.IMREAD_GRAYSCALE)
    return np.select([mask > 192, mask < 64], [WATER, LAND], between).astype(np.uint8)


def aerial(field: Path) -> Iterator[Example]:
    """Between sea and dry land lies wet sand on a simple beach, and anything at all elsewhere."""
    with (field / "aerial" / "images.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            path, simple = field / "aerial" / f"{row['stem']}.jpg", row["simple"] == "1"
            site = "aerial" if simple else "aerial-mixed"
            example = _aerial(site, path, cast(Side, row["sea_side"] or "right"), simple)
            if (example.labels < UNKNOWN).mean() > 0.1:
                yield example
    for path in sorted((field / "aerial-monterey").glob("*.jpg")):
        yield _aerial("monterey", path, "bottom", simple=True)


def _aerial(site: str, path: Path, sea: Side, simple: bool) -> Example:
    picture = read_picture(path)
    labels = with_doubt(_mask_labels(path, LAND if simple else UNKNOWN), 3 if simple else 6)
    example = Example(site, path.stem, turned(picture, sea), turned(labels, sea), 1.3, sea=sea)
    if simple:
        example.line = turned_line(path, picture.shape, sea)
    return example


def drone(field: Path) -> Iterator[Example]:
    """These masks take in the swash, so they say nothing of the edge itself."""
    for path in sorted((field / "drone").glob("*[0-9].png")):
        image, labels = read_picture(path), _mask_labels(path, UNKNOWN)
        near_land = cv2.dilate((labels == LAND).view(np.uint8), np.ones((25, 25), np.uint8)) > 0
        labels = np.where(near_land & (labels == WATER), UNKNOWN, with_doubt(labels, 3))
        labels[~pictured(image)] = OUTSIDE
        line = turned_line(path, image.shape, "right")
        yield Example(_DRONE_SITES[path.stem[:3]], path.stem, image, labels, 0.6, line)
