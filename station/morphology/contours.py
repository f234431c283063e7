"""Wave crests followed from frame to frame by active contours (Kass et al. 1988).

Each contour is an open snake with a node on every row of its lane. The picture pulls the nodes
onto the bright line of a wave, and tension and stiffness carry them across noise. Real crests
are short and fork, so many short snakes follow them better than one long one.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from station.morphology.wave_train import GRAVITY_MS2, WaveTrain, as_channels

NODES = 11

_TENSION, _STIFFNESS = 0.05, 4.0
_ITERATIONS = 5
_LEAST_COHERENCE = 0.45
_LEAST_AMPLITUDE = 0.5
# In radians of wave phase: how far a node may lie from its crest, and from where its last speed
# predicted it.
_MOST_MISFIT, _MOST_SURPRISE = 0.5, 1.0
# The tangent of the largest angle between a crest and the wave train's mean crest.
_STEEPEST = 1.5
_MOST_ONSET = 0.3


@dataclass(frozen=True)
class Crests:
    """One record per contour and frame: its number, the frame, and the row of its first node.

    `columns` (records, NODES) are the nodes. `speed_ms` is theirs along the crest's normal since
    the frame before, at `midway`; it is NaN where a node was not on a clear crest both times.
    """

    contour: np.ndarray
    frame: np.ndarray
    first_row: np.ndarray
    columns: np.ndarray
    midway: np.ndarray
    speed_ms: np.ndarray

    @property
    def rows(self) -> np.ndarray:
        return self.first_row[:, None] + np.arange(NODES)


def wavy(train: WaveTrain) -> np.ndarray:
    """The cells in which the train is coherent, and no longer than a wave of its period can be."""
    deep = (2 * np.pi / train.period_s) ** 2 / GRAVITY_MS2 * train.cell_m
    forward = train.wavenumber.real > 0.5 * deep
    plausible = forward & (abs(train.wavenumber) > 0.75 * deep)
    return train.valid & plausible & (train.coherence > _LEAST_COHERENCE)


def follow_crests(train: WaveTrain) -> Crests:
    """Start a contour on every clear crest that has none, and follow it until it fades."""
    usable = wavy(train)
    wavenumber = np.where(usable, train.wavenumber.real, np.nan).astype(np.float32)
    # At the water's edge smoothing carries the last wave onto the sand, where it seems to race.
    inner = cv2.erode(usable.view(np.uint8), np.ones((1, 5), np.uint8)) > 0
    # Where waves start to break, the bright line jumps from a wave's back to its front.
    steady = train.onset < _MOST_ONSET * train.wavenumber.real
    lanes = np.arange(0, len(usable) - NODES + 1, NODES - 1)
    advance = 2 * np.pi * train.step_s / train.period_s
    ids, first, columns = np.zeros(0, int), np.zeros(0, int), np.zeros((0, NODES))
    held, started = np.zeros((0, NODES), bool), 0
    records: list[tuple[np.ndarray, ...]] = [(ids, ids, first, columns, columns, columns)]
    # The filter has not settled within a period of either end.
    settle = round(train.period_s / train.step_s)
    for frame in range(settle, len(train.times_s) - settle):
        picture = as_channels(train.signal[frame])
        rows = first[:, None] + np.arange(NODES)
        local = _local(wavenumber, rows, columns)
        forecast = columns + advance / local
        moved, holds = _settle(picture, rows, forecast, local)
        holds &= (abs(moved - forecast) * local < _MOST_SURPRISE) & train.filmed[frame]
        holds &= _at(inner, rows, moved)
        slope = np.gradient((moved + columns) / 2, axis=1)
        speed = (moved - columns) / np.hypot(1, slope) * train.cell_m / train.step_s
        speed[~(holds & held & (abs(slope) < _STEEPEST) & _at(steady, rows, moved))] = np.nan
        alive = (holds.mean(axis=1) >= 0.5) & ~_doubled(first, moved, local)
        record = (ids, np.full(len(ids), frame), first, moved, (moved + columns) / 2, speed)
        records.append(tuple(values[alive] for values in record))
        ids, first, columns, held = ids[alive], first[alive], moved[alive], holds[alive]

        new_first, guess = _seeds(train, frame, inner, lanes, first, columns)
        rows = new_first[:, None] + np.arange(NODES)
        new, holds = _settle(picture, rows, guess, _local(wavenumber, rows, guess))
        ids = np.append(ids, started + np.arange(len(new)))
        first, started = np.append(first, new_first), started + len(new)
        columns, held = np.vstack([columns, new]), np.vstack([held, holds & train.filmed[frame]])
    return Crests(*map(np.concatenate, zip(*records, strict=True)))


def _smoothing() -> np.ndarray:
    """The implicit step of a snake with free ends under its own tension and stiffness."""
    stretch, bend = (np.diff(np.eye(NODES), order, axis=0) for order in (1, 2))
    # Tension acts about the chord, so that it does not turn an oblique crest.
    stretch -= stretch.mean(axis=0)
    return np.linalg.inv(
        np.eye(NODES) + _TENSION * stretch.T @ stretch + _STIFFNESS * bend.T @ bend
    )


_SMOOTHING = _smoothing()


def _at(raster: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return raster[rows, np.rint(columns).astype(int).clip(0, raster.shape[1] - 1)]


def _local(wavenumber: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """One wavenumber for each contour, as a column."""
    values = _at(wavenumber, rows, columns)
    count = np.isfinite(values).sum(axis=1, keepdims=True)
    return np.where(count > 0, np.nansum(values, axis=1, keepdims=True) / count.clip(1), 1)


def _settle(
    picture: np.ndarray, rows: np.ndarray, columns: np.ndarray, wavenumber: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Contours at rest on their nearest crests, and which of their nodes lie on a clear one."""
    if not len(columns):
        return columns, np.zeros(columns.shape, bool)

    def sample() -> np.ndarray:
        maps = columns.astype(np.float32), rows.astype(np.float32)
        return cv2.remap(picture, *maps, cv2.INTER_LINEAR).view(np.complex64)[..., 0]

    for _ in range(_ITERATIONS):
        wave = sample()
        # The slope of brightness, scaled to the distance that remains. Faint crests pull less.
        pull = wave.imag / np.maximum(abs(wave), _LEAST_AMPLITUDE) / wavenumber
        columns = (columns + pull) @ _SMOOTHING
    wave = sample()
    return columns, (abs(wave) > _LEAST_AMPLITUDE) & (abs(np.angle(wave)) < _MOST_MISFIT)


def _doubled(first: np.ndarray, columns: np.ndarray, wavenumber: np.ndarray) -> np.ndarray:
    """Contours that have run onto the crest of the one behind them in their lane."""
    middle = columns[:, NODES // 2]
    order = np.lexsort((middle, first))
    close = np.diff(middle[order]) * wavenumber[order[1:], 0] < np.pi / 2
    doubled = np.zeros(len(first), bool)
    doubled[order[1:]] = close & (np.diff(first[order]) == 0)
    return doubled


def _seeds(
    train: WaveTrain,
    frame: int,
    usable: np.ndarray,
    lanes: np.ndarray,
    first: np.ndarray,
    columns: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Straight contours on the crests that cross a lane's middle and are not followed yet."""
    middles = lanes + NODES // 2
    wave = train.signal[frame, middles]
    crest = (wave.imag[:, :-1] > 0) & (wave.imag[:, 1:] <= 0) & usable[middles, :-1]
    lane, column = np.nonzero(crest & (wave.real[:, :-1] > 1.2 * _LEAST_AMPLITUDE))
    wavenumber = train.wavenumber[middles[lane], column]
    # Lanes laid end to end, far apart, make the nearest contour a search in one dimension.
    stride = 10.0 * usable.shape[1]
    taken = np.sort(np.concatenate([[-1e12, 1e12], first * stride + columns[:, NODES // 2]]))
    place = lanes[lane] * stride + column + 0.5
    after = np.searchsorted(taken, place)
    free = np.minimum(taken[after] - place, place - taken[after - 1]) * wavenumber.real > np.pi
    slope = (-wavenumber.imag / wavenumber.real).clip(-_STEEPEST, _STEEPEST)
    guess = column[:, None] + 0.5 + slope[:, None] * (np.arange(NODES) - NODES // 2)
    return lanes[lane[free]], guess[free]
