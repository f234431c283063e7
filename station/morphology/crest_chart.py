"""A picture by which to judge the crest tracking."""

import cv2
import numpy as np

from station.morphology.shoaling import Shoaling, Timestack, to_cells
from storage.formats.imagery.plan_frames import PlanFrames

_SIDE = 720
_CREST, _LINE = (255, 70, 40), (255, 220, 0)


def draw_crests(plan: PlanFrames, stack: Timestack, shoaling: Shoaling) -> np.ndarray:
    """One frame with its contours and the line, beside the timestack with the crests' tracks."""
    return np.hstack([_frame(plan, shoaling), _timestack(stack, shoaling)])


def _frame(plan: PlanFrames, shoaling: Shoaling) -> np.ndarray:
    index = abs(plan.times_s - shoaling.contours_time_s).argmin()
    sample = plan.frames[:: max(1, len(plan.frames) // 50)]
    waves = _stretched(plan.frames[index], sample) * plan.valid
    scale = min(_SIDE / waves.shape[0], 2 * _SIDE / waves.shape[1])
    picture = cv2.cvtColor(cv2.resize(waves, None, fx=scale, fy=scale), cv2.COLOR_GRAY2RGB)
    for lines, colour in ((shoaling.contours, _CREST), ([np.array(shoaling.line)], _LINE)):
        _draw(picture, [(to_cells(plan.cell_matrix, p) + 0.5) * scale - 0.5 for p in lines], colour)
    return np.pad(picture, ((0, max(0, _SIDE - len(picture))), (0, 8), (0, 0)))[:_SIDE]


def _timestack(stack: Timestack, shoaling: Shoaling) -> np.ndarray:
    """Up to two minutes around the frame: time to the right, and distance downward."""
    start_s = max(stack.times_s[0], shoaling.contours_time_s - 60)
    times = np.linspace(start_s, min(start_s + 120, stack.times_s[-1]), _SIDE)
    nearest = np.interp(times, stack.times_s, np.arange(len(stack.times_s))).round().astype(int)
    waves = _stretched(stack.brightness[nearest], stack.brightness).T
    picture = cv2.cvtColor(cv2.resize(waves, (_SIDE, _SIDE)), cv2.COLOR_GRAY2RGB)
    contour, seconds, distance = shoaling.tracks.T
    step_m = stack.distance_m[1] if len(stack.distance_m) > 1 else 1
    across = (seconds - times[0]) / (times[-1] - times[0]) * (_SIDE - 1)
    down = (distance / step_m + 0.5) / len(stack.distance_m) * _SIDE - 0.5
    points = np.column_stack([across, down])
    _draw(picture, np.split(points, np.flatnonzero(np.diff(contour)) + 1), _CREST)
    return picture


def _stretched(values: np.ndarray, record: np.ndarray) -> np.ndarray:
    """Departures from each cell's mean, all at one contrast."""
    anomaly = (values - record.mean(axis=0)) / (record.std(axis=0) + 0.5)
    return (128 + 45 * anomaly).clip(0, 255).astype(np.uint8)


def _draw(picture: np.ndarray, lines: list[np.ndarray], colour: tuple[int, int, int]) -> None:
    fixed = [np.rint(16 * line).clip(-1e8, 1e8).astype(np.int32) for line in lines if len(line)]
    cv2.polylines(picture, fixed, False, colour, 1, cv2.LINE_AA, 4)
