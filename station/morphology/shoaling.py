"""From a plan-view sequence to a timestack, and the speed of the wave crests as they shoal."""

from dataclasses import dataclass

import cv2
import numpy as np

from station.morphology.contours import NODES, Crests, follow_crests
from station.morphology.wave_train import GRAVITY_MS2, NoCrests, WaveTrain, isolate_waves
from storage.formats.imagery.plan_frames import PlanFrames

Segment = tuple[tuple[float, float], tuple[float, float]]

_CELLS_PER_BIN = 4
# Waves come in groups, so only stretches of time this many periods long are independent.
_PERIODS_PER_BLOCK = 3
_LEAST_BLOCKS = 4
_LEAST_STEPS = 3
_STRIP_M = 15.0
# As shares of the speed: the error beyond which it is doubtful, and the least that it can have.
_DOUBTFUL_ERROR = 0.08
_LEAST_ERROR = 0.01
_MOST_POINTS = 5000


@dataclass(frozen=True)
class Timestack:
    """Brightness (time, distance) along a line on the map; 0 is out of view."""

    brightness: np.ndarray
    times_s: np.ndarray
    distance_m: np.ndarray
    points: np.ndarray


@dataclass(frozen=True)
class SpeedProfile:
    """Crest speed along the timestack's line. A gap has NaN, and its reason as `quality`."""

    distance_m: np.ndarray
    points: np.ndarray
    speed_ms: np.ndarray
    uncertainty_ms: np.ndarray
    quality: np.ndarray


@dataclass(frozen=True)
class Shoaling:
    """`speed_map` is (rows, columns, 2): speed and its standard error, on `cell_matrix`.

    `tracks` has a row of contour, time and distance for each crest's passage along the line.
    `contours` are those of the frame at `contours_time_s`, on the map.
    """

    period_s: float
    direction_deg: float
    crests: int
    speed_map: np.ndarray
    cell_matrix: np.ndarray
    line: Segment
    profile: SpeedProfile
    tracks: np.ndarray
    contours: list[np.ndarray]
    contours_time_s: float


def cut_timestack(plan: PlanFrames, line: Segment) -> Timestack:
    start, unit, length_m = _ray(line)
    step_m = max(np.hypot(*plan.cell_matrix[:, :2]).min(), length_m / _MOST_POINTS)
    distance = np.arange(0, length_m + 1e-6, step_m)
    points = start + distance[:, None] * unit
    maps = to_cells(plan.cell_matrix, points).T[:, None].astype(np.float32).copy()
    seen = cv2.remap(plan.valid.astype(np.float32), *maps, cv2.INTER_LINEAR)[0] > 0.99
    stack = np.vstack([cv2.remap(frame, *maps, cv2.INTER_LINEAR) for frame in plan.frames])
    return Timestack(stack * seen, plan.times_s, distance, points)


def middle_line(plan: PlanFrames, heading: np.ndarray) -> Segment:
    """The chord through the middle of the view, in the direction of a world unit vector."""
    points = to_world(plan.cell_matrix, np.argwhere(plan.valid)[:, ::-1])
    aside = points @ (heading[1], -heading[0])
    aside = abs(aside - np.median(aside))
    on_line = points[aside <= aside.min() + np.hypot(*plan.cell_matrix[:, :2]).max()]
    centre = on_line.mean(axis=0)
    reach = (on_line - centre) @ heading
    (x0, y0), (x1, y1) = (centre + np.outer([reach.min(), reach.max()], heading)).round(2).tolist()
    return (x0, y0), (x1, y1)


def measure_shoaling(
    plan: PlanFrames, line: Segment | None = None, period_s: float | None = None
) -> Shoaling:
    """Follow the crests. The line is by default the waves' longest run. Raises `NoCrests`."""
    train = isolate_waves(plan, period_s)
    crests = follow_crests(train)
    clear = np.isfinite(crests.speed_ms)
    steps = np.bincount(crests.contour, clear.any(axis=1))
    clear &= (steps[crests.contour] >= _LEAST_STEPS)[:, None]
    speed = crests.speed_ms[clear]
    cells = np.column_stack([crests.midway[clear], crests.rows[clear]])
    seconds = np.broadcast_to(crests.frame[:, None], clear.shape)[clear] * train.step_s
    block = (seconds / (_PERIODS_PER_BLOCK * train.period_s)).astype(int)

    rows, columns = (-(-count // _CELLS_PER_BIN) for count in train.valid.shape)
    column, row = ((cells + 0.5) // _CELLS_PER_BIN).astype(int).clip(0, (columns - 1, rows - 1)).T
    bands = _averages(row * columns + column, block, speed, rows * columns, train.period_s)
    speed_map = np.stack(bands, axis=-1).reshape(rows, columns, 2).astype(np.float32)
    if np.isfinite(bands[0]).sum() < 8:
        raise NoCrests("no_crests: no crest stayed clear for long enough to be timed")
    size, middle = _CELLS_PER_BIN, (_CELLS_PER_BIN - 1) / 2
    matrix = train.cell_matrix @ [[size, 0, middle], [0, size, middle], [0, 0, 1]]
    line = line or _longest_run(speed_map[..., 0], matrix)
    profile = _profile(train, line, to_world(train.cell_matrix, cells), block, speed)

    frame = np.bincount(crests.frame, clear.sum(axis=1)).argmax()
    shown = (crests.frame == frame) & (clear.mean(axis=1) > 0.5)
    nodes = np.stack([crests.columns[shown], crests.rows[shown]], axis=-1)
    return Shoaling(
        train.period_s,
        train.direction_deg,
        int((steps >= _LEAST_STEPS).sum()),
        speed_map,
        matrix,
        line,
        profile,
        _tracks(train, crests, clear, line),
        [to_world(train.cell_matrix, n[on]) for n, on in zip(nodes, clear[shown], strict=True)],
        float(train.times_s[frame]),
    )


def to_world(matrix: np.ndarray, cells: np.ndarray) -> np.ndarray:
    return cells @ matrix[:, :2].T + matrix[:, 2]


def to_cells(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    return (points - matrix[:, 2]) @ np.linalg.inv(matrix[:, :2]).T


def _ray(line: Segment) -> tuple[np.ndarray, np.ndarray, float]:
    span = np.subtract(line[1], line[0])
    length_m = float(np.hypot(*span))
    return np.array(line[0]), span / max(length_m, 1e-9), length_m


def _averages(
    place: np.ndarray, block: np.ndarray, speed: np.ndarray, places: int, period_s: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each place's mean speed, and its standard error from how the blocks of time differ."""
    blocks = int(block.max(initial=0)) + 1
    index = place * blocks + block
    counts = np.bincount(index, minlength=places * blocks).reshape(places, blocks)
    sums = np.bincount(index, speed, places * blocks).reshape(places, blocks)
    total, used = counts.sum(axis=1).clip(1), (counts >= _LEAST_STEPS).sum(axis=1)
    mean = sums.sum(axis=1) / total
    error = np.linalg.norm(sums - counts * mean[:, None], axis=1) / total
    error = np.hypot(error * np.sqrt(used / (used - 1).clip(1)), _LEAST_ERROR * mean)
    deep_ms = GRAVITY_MS2 * period_s / (2 * np.pi)
    known = (used >= min(_LEAST_BLOCKS, max(blocks - 1, 2))) & (mean > 0) & (mean < 1.2 * deep_ms)
    return np.where(known, mean, np.nan), np.where(known, error, np.nan)


def _longest_run(speed: np.ndarray, matrix: np.ndarray) -> Segment:
    """The row of the map with most speeds, weighted towards those that shoal most."""
    known = np.isfinite(speed)
    slowness = np.where(known, 1 / speed, 0).sum(axis=1)
    row = int((np.convolve(slowness, [1, 2, 1])[1:-1] * known.any(axis=1)).argmax())
    columns = np.flatnonzero(known[row])
    ends = to_world(matrix, np.array([[columns[0] - 0.5, row], [columns[-1] + 0.5, row]]))
    (x0, y0), (x1, y1) = ends.round(2).tolist()
    return (x0, y0), (x1, y1)


def _profile(
    train: WaveTrain, line: Segment, points: np.ndarray, block: np.ndarray, speed: np.ndarray
) -> SpeedProfile:
    start, unit, length_m = _ray(line)
    count = min(max(1, round(length_m / (_CELLS_PER_BIN * train.cell_m))), _MOST_POINTS)
    distance, aside = ((points - start) @ np.array([unit, [unit[1], -unit[0]]]).T).T
    near = (abs(aside) <= max(_STRIP_M, 2 * train.cell_m)) & (distance >= 0) & (distance < length_m)
    place = (distance[near] / length_m * count).astype(int)
    mean, error = _averages(place, block[near], speed[near], count, train.period_s)
    middles = (np.arange(count) + 0.5) * length_m / count
    centres = start + middles[:, None] * unit
    maps = to_cells(train.cell_matrix, centres).T[:, None].astype(np.float32).copy()
    seen = cv2.remap(train.valid.astype(np.uint8), *maps, cv2.INTER_NEAREST)[0] > 0
    quality = np.select(
        [error <= _DOUBTFUL_ERROR * mean, np.isfinite(mean), seen],
        ["good", "doubtful", "no_crests"],
        "out_of_view",
    )
    return SpeedProfile(middles, centres, mean, error, quality)


def _tracks(train: WaveTrain, crests: Crests, clear: np.ndarray, line: Segment) -> np.ndarray:
    start, unit, length_m = _ray(line)
    nodes = to_world(train.cell_matrix, np.stack([crests.columns, crests.rows], axis=-1)) - start
    distance, aside = nodes @ unit, nodes @ (unit[1], -unit[0])
    crosses = ((aside[:, :-1] <= 0) != (aside[:, 1:] <= 0)) & clear[:, : NODES - 1]
    record, node = np.nonzero(crosses)
    share = aside[record, node] / (aside[record, node] - aside[record, node + 1])
    at = (1 - share) * distance[record, node] + share * distance[record, node + 1]
    tracks = np.column_stack([crests.contour[record], train.times_s[crests.frame[record]], at])
    tracks = tracks[(at >= 0) & (at <= length_m)]
    tracks[:, 0] = np.unique(tracks[:, 0], return_inverse=True)[1] + 1
    return tracks[np.lexsort((tracks[:, 1], tracks[:, 0]))]
