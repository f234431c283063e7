"""Timestacks with a known swash edge: those that people picked, and those that a model labelled."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
import pandas as pd
from scipy.ndimage import minimum_filter1d

from station.runup.edge import trace_edge, wave_period
from station.runup.statistics import maxima

_UNPICKED = (
    *("unpicked/grandpopo-1200.jpg", "unpicked/grandpopo-1345.jpg", "unpicked/marconi.png"),
    *("unpicked/swashtracer-example.png", "video/timestack.png"),
)
_SURE = 0.75
_OPEN_SEA_COLUMNS = 440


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


def model_labelled(field: Path, weights: Path) -> list[Stack]:
    """The unpicked stacks of sand, with the rows that this network is sure of."""
    stacks = []
    for name in _UNPICKED:
        image = read_picture(field / "runup" / name)
        edge = trace_edge(image, weights)
        sure = minimum_filter1d(edge.confidence, 3) >= _SURE
        span = float(np.ptp(np.percentile(edge.pixel, (2, 98))))
        line = np.where(sure, edge.pixel, np.nan)
        stacks.append(Stack(Path(name).stem, image, line, wave_period(image), span))
    return stacks


def open_sea(field: Path) -> list[Stack]:
    """The choppy water off Socoa's rocks, which would else pass for grass in the wind."""
    paths = sorted((field / "runup/unpicked").glob("socoa-*"))
    seas = [read_picture(path)[:, :_OPEN_SEA_COLUMNS] for path in paths]
    return [
        Stack("socoa", sea, np.full(len(sea), 2.0 * _OPEN_SEA_COLUMNS), 14, 130) for sea in seas
    ]


def score(stack: Stack, weights: Path) -> dict[str, float]:
    """Errors as percentages of the swash's span, and the share within two stated errors."""
    edge, known = trace_edge(stack.image, weights), np.isfinite(stack.edge)
    found, true = edge.pixel[known], stack.edge[known]
    errors = {
        "rmse": np.sqrt(np.mean((found - true) ** 2)),
        "mean": np.mean(found - true),
        "r2": np.percentile(maxima(found), 98) - np.percentile(maxima(true), 98),
    }
    covered = np.mean(abs(found - true) <= 2 * edge.error_px[known])
    shares = {name: error / stack.span for name, error in errors.items()} | {"covered": covered}
    return {name: round(100 * float(share), 1) for name, share in shares.items()}
