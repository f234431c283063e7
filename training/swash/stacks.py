"""Timestacks with a known swash edge: those that people picked, and those that a model labelled."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Stack:
    """RGB with the sea on the left. `edge` is a column for each row, or NaN where unknown.

    `period` is the rows from one swash to the next, and `span` the columns that the swash covers.
    """

    name: str
    image: np.ndarray
    edge: np.ndarray
    period: float
    span: float


def read_picture(path: Path) -> np.ndarray:
    return cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_COLOR_RGB)


def picked(field: Path) -> list[Stack]:
    stacks = []
    for row in pd.read_csv(field / "runup/picked/stacks.csv").to_dict("records"):
        path = field / "runup/picked" / f"{row['name']}.png"
        image, line = read_picture(path), pd.read_csv(path.with_suffix(".runup.csv"))
        edge = np.full(len(image), np.nan)
        edge[line["time_index"]] = line["pixel"]
        span = row["swash_max_px"] - row["swash_min_px"]
        stacks.append(Stack(row["name"], image, edge, len(line) / line["is_max"].sum(), span))
    return stacks
