"""Examples from the mosaics of stations: Duck, Manly and the simulator."""

import tomllib
import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from station.jobs.shorelines.plan_files import FileOptions, read_plan_view
from station.shoreline.detection import PlanView, detect
from station.shoreline.network.inputs import LAND, WATER
from station.simulation import beach
from training.example import OUTSIDE, UNKNOWN, Example

_DUCK_PIER_ROWS, _DUCK_NEAR_COLUMNS = slice(915, 1030), 600


def _plans(folder: Path) -> Iterator[tuple[Path, PlanView]]:
    for path in sorted([*folder.glob("*.tif"), *folder.glob("*.png")]):
        yield path, read_plan_view(path, FileOptions("right", follow="water_edge"))[0]


def _example(site: str, path: Path, view: PlanView, labels: np.ndarray, mean: bool) -> Example:
    labels = np.where(view.valid, labels, OUTSIDE).astype(np.uint8)
    return Example(site, path.stem, view.image, labels, view.half_metre_px, averaged=mean)


def _colour_columns(view: PlanView) -> np.ndarray:
    """The colour method's column in each row, or NaN."""
    points = np.vstack(detect(view, "right", "colour").parts)
    columns = np.full(len(view.valid), np.nan)
    columns[np.rint(points[:, 1]).astype(int)] = points[:, 0]
    return columns


def _between(view: PlanView, last_land: np.ndarray, first_water: np.ndarray) -> np.ndarray:
    across = np.arange(view.valid.shape[1])
    sides = [across < last_land[:, None], across > first_water[:, None]]
    return np.select(sides, [LAND, WATER], UNKNOWN)


def duck(folder: Path) -> Iterator[Example]:
    """Labelled by the colour method, whose shore break is right while the mosaics are whole.

    Each subfolder holds the mosaics of one camera alone, which take the labels of the whole.
    """
    for path, view in _plans(folder):
        sand, foam = (_colour_columns(replace(view, averaged=mean)) for mean in (False, True))
        # In the afternoon's warm light it takes the shore break itself for sand.
        behind = foam - sand > 10
        labels = _between(
            view, np.where(behind, sand - 2, foam - 40), np.where(behind, sand + 3, foam - 10)
        )
        labels[_DUCK_PIER_ROWS] = UNKNOWN
        yield _example("duck", path, view, labels, mean=True)
        for alone in sorted(folder.glob(f"*/{path.name}")):
            part = read_plan_view(alone, FileOptions("right"))[0]
            example = _example("duck", alone, part, labels, mean=True)
            example.name += alone.parent.name
            yield _trimmed(example)


def _trimmed(example: Example) -> Example:
    """Without the empty rows and the open sea, but with the colours of all that it saw."""
    rows = np.flatnonzero((example.labels[:, :_DUCK_NEAR_COLUMNS] != OUTSIDE).any(axis=1))
    box = np.s_[rows[0] : rows[-1], :_DUCK_NEAR_COLUMNS]
    trimmed = replace(example, image=example.image[box].copy(), labels=example.labels[box].copy())
    trimmed.colours = example.colours
    return trimmed


def manly(folder: Path) -> Iterator[Example]:
    """Where the colour method strays, only what is land or water on nearly every day is known."""
    lists = tomllib.loads(Path(__file__).with_name("manly.toml").read_text("utf-8"))
    plans = list(_plans(folder))
    lines = {p.stem: _colour_columns(view) for p, view in plans if p.stem in lists["followed"]}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        low, high = np.nanpercentile(list(lines.values()), (5, 90), axis=0)
    for path, view in plans:
        if (line := lines.get(path.stem)) is not None:
            yield _example("manly", path, view, _between(view, line - 1, line + 5), mean=False)
        elif path.stem in lists["strayed"]:
            yield _example("manly", path, view, _between(view, low - 8, high + 12), mean=False)


def simulated(folder: Path) -> Iterator[Example]:
    """Labelled by the simulator's truth. Its swash whitens the last few metres of sand."""
    for path, view in _plans(folder):
        matrix = read_plan_view(path, FileOptions("right"))[1].cell_matrix
        assert matrix is not None
        rows, columns = np.indices(view.valid.shape)
        east, north = np.tensordot(matrix, [columns, rows, np.ones_like(rows)], 1)
        seaward = np.exp(1j * np.radians(90 - beach.SEAWARD_BEARING_DEG))
        local = (east + 1j * north - complex(*beach.ORIGIN)) / seaward
        truth = beach.Beach(datetime.fromisoformat(path.stem).timestamp())
        offshore = local.real - truth.waterline_x(local.imag)
        labels = np.select([offshore < -5, offshore > -2], [LAND, WATER], UNKNOWN)
        yield _example("simulated", path, view, labels, mean=True)
