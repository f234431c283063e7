"""Examples from oblique views, by the outlines in `outlines.toml`."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from station.shoreline.detector.view import turned
from station.shoreline.network.inputs import LAND, SKY, WATER
from storage.formats.imagery.pictures import read_picture
from training.example import UNKNOWN, Example, labels_beside, with_doubt
from training.published import turned_line

_SIZE_PX = 1000
# Within so many pixels of a picture's own line, the line says which side is which.
_LINE_REACH_PX, _LINE_DOUBT_PX = 45, 3


def obliques(field: Path) -> Iterator[Example]:
    outlines = tomllib.loads(Path(__file__).with_name("outlines.toml").read_text("utf-8"))
    for view in outlines["view"]:
        for path in sorted(field.glob(view["files"])):
            yield _example(path, view)


def _example(path: Path, view: dict[str, Any]) -> Example:
    picture, sea = read_picture(path), view["sea"]
    scale = min(_SIZE_PX / max(picture.shape), 1)
    small = cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    labels = turned(_outlined(view, small.shape), sea)
    example = Example(view["site"], path.stem, turned(small, sea), labels, oblique=True, sea=sea)
    example.averaged = view.get("averaged", True)
    if path.with_suffix(".reference.csv").exists():
        example.line = turned_line(path, picture.shape, sea) * scale
        beside, near = labels_beside(example.line, labels.shape), np.zeros_like(labels)
        for point in np.rint(example.line[::5]).astype(int):
            cv2.circle(near, point, _LINE_REACH_PX, 1, cv2.FILLED)
        # Far off, a row runs along the shore and may meet the sky or a headland.
        chosen = (near > 0) & (beside != UNKNOWN) & (labels != SKY)
        chosen &= (labels == UNKNOWN) | (_outlined_near_shore(labels))
        labels[chosen] = with_doubt(beside, _LINE_DOUBT_PX)[chosen]
    return example


def _outlined_near_shore(labels: np.ndarray) -> np.ndarray:
    return cv2.dilate((labels == UNKNOWN).view(np.uint8), np.ones((21, 21), np.uint8)) > 0


def _outlined(view: dict[str, Any], shape: tuple[int, ...]) -> np.ndarray:
    def fill(points: str, label: int) -> None:
        percent = np.array([point.split(",") for point in points.split()], float)
        cv2.fillPoly(labels, [np.rint(percent * shape[1::-1] / 100).astype(np.int32)], label)

    labels = np.full(shape[:2], LAND, np.uint8)
    fill(view["water"], WATER)
    if "sky" in view:
        fill(f"0,0 {view['sky']} 100,0", SKY)
    labels = with_doubt(labels, view.get("doubt", 1) * shape[0] / 100)
    for polygon in view.get("unknown", ()):
        fill(polygon, UNKNOWN)
    return labels
