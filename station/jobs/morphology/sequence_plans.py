"""A stored storm sequence as a cube of plan views."""

import math
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from calibration.grid import Grid
from station.folder import Station
from station.imaging.antialias import average_to_cells
from station.imaging.rectification import Projection, project_view
from station.jobs.process.mosaic import RoundReader, ViewInput
from storage import images
from storage.errors import InputError
from storage.formats.imagery.plan_frames import MAX_SAMPLES, PlanFrames
from storage.images import Round, View
from storage.sequences import Sequence, read_sequence


def sequence_view(
    station: Station, reader: RoundReader, sequence: Sequence
) -> tuple[View, ViewInput]:
    """The sequence's view, and the camera and water level that map it."""
    view = images.view_by_id(station.db, sequence.view_id)
    assert view is not None
    inputs = reader.read(Round(view.round_id, view.exposure.time)).views
    return view, next(one for one in inputs if one.record.view_id == view.id)


def rectify_sequence(
    root: Path, sequence: Sequence, view: ViewInput, grid: Grid, cell_m: float
) -> PlanFrames | str:
    """The part of the grid that the view sees, at Unix times, or the reason that there is none.

    Cells are coarser than `cell_m` only where the cube would be too large. It needs no database.
    A file that is damaged part of the way through gives its frames up to there.
    """
    if view.record.reason or view.camera is None:
        return view.record.reason
    grid = replace(grid, cell_m=cell_m)
    projection = project_view(view.camera, grid, view.level_m)
    if projection and (excess := projection.weight.size * sequence.frames / MAX_SAMPLES) > 1:
        grid = replace(grid, cell_m=1.05 * cell_m * math.sqrt(excess))
        projection = project_view(view.camera, grid, view.level_m)
    if projection is None:
        return "misses_grid: the view sees none of the grid"
    frames = np.empty((sequence.frames, *projection.weight.shape), np.uint8)
    times, skipped = list[float](), []
    try:
        for seconds, picture in read_sequence(root, sequence):
            if picture.shape[1::-1] != view.camera.lens.size:
                return "wrong_size: the frames are not of the size that was calibrated"
            if len(times) == len(frames):
                break
            frames[len(times)] = _plan_view(picture, projection, grid.cell_m)
            times.append(seconds)
    except InputError as error:
        skipped.append(f"{sequence.path}: {error.cause}")
    if not times:
        return f"unreadable: {skipped[0] if skipped else f'{sequence.path} holds no frames'}"
    rows, columns = projection.window
    matrix = grid.cell_matrix @ [[1, 0, columns.start], [0, 1, rows.start], [0, 0, 1]]
    seen = projection.weight > 0
    return PlanFrames(frames[: len(times)], np.array(times), matrix, seen, tuple(skipped))


def _plan_view(picture: np.ndarray, projection: Projection, cell_m: float) -> np.ndarray:
    grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
    grey = average_to_cells(grey, projection.camera, projection.water_level_m, cell_m, "cell")
    return projection.rectify(grey) * (projection.weight > 0)
