"""From a timestack to run-up, or to the reason why it gives none.

A reason is a flag, a colon and an explanation. Every stack here has the sea on the left.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np

from station.runup.edge import WEIGHTS, Edge, trace_edge
from station.runup.inputs import steadied, still_columns
from station.runup.statistics import Statistics, maxima, runup_statistics

LEAST_CONFIDENCE = 0.5
LONGEST_STEP_S = 1.5

_LEAST_ROWS, _LEAST_COLUMNS = 48, 16
_LEAST_DURATION_S, _LEAST_SWASHES = 120, 4
# In grey levels: the brightest part of a dark stack, and the least that waves change a column.
_DARK, _LEAST_MOTION = 30, 5
_FOG_CONTRAST = 0.13
# How well the changes line up from one row to the next, as they do when bores travel.
_SURE_DRIFT = 0.15
_MOST_LAND_CHANGE = 0.7
_LEAST_SPAN_PX = 4
_LEAST_CLEAR_SHARE = 0.6
# The backwash may leave the stack or the profile for this share of the time; no tip may.
_MOST_LOST_SHARE = 0.03
_NO_EDGE = "no_swash: the water's edge is not in the stack; check the sea's side"


@dataclass(frozen=True)
class Trace:
    """`edge` is None if none was seen. With both an edge and a `reason`, the line is incomplete."""

    edge: Edge | None
    reason: str = ""


@dataclass(frozen=True)
class Runup:
    """`z_m` is NaN off the profile. `at_least_m` bounds R2% where the swash ran out of sight."""

    z_m: np.ndarray | None
    statistics: Statistics | None
    reason: str = ""
    at_least_m: float | None = None


def trace(stack: np.ndarray, weights: Path = WEIGHTS) -> Trace:
    rows, columns = stack.shape[:2]
    if rows < _LEAST_ROWS or columns < _LEAST_COLUMNS:
        return Trace(None, f"too_short: the stack has only {rows} times of {columns} pixels")
    small = cv2.resize(stack, (min(columns, 256), rows), interpolation=cv2.INTER_AREA)
    grey = cv2.cvtColor(small, cv2.COLOR_RGB2GRAY).astype(np.float32)
    # Waves last for several rows and noise does not.
    light = cv2.blur(np.log(grey + 12), (5, 3))
    steady = steadied(light, still_columns(small, light))
    motion = np.ptp(np.exp(np.percentile(steady, (10, 90), axis=0)), axis=0)
    if reason := _unseen(light[:, ::2], motion, grey):
        return Trace(None, reason)
    found, unrest = _judged(trace_edge(stack, weights), steady, columns), light.std(axis=0)
    if found.reason.startswith("unclear") and unrest[-8:].min() > 0.5 * unrest.max():
        return Trace(None, _NO_EDGE)
    return found


def _judged(edge: Edge, light: np.ndarray, columns: int) -> Trace:
    margin = max(0.005 * columns, 1.5)
    landward, seaward = edge.pixel > columns - 1 - margin, edge.pixel < margin
    if (landward | seaward).mean() > 0.5:
        return Trace(None, _NO_EDGE)
    low, high = np.percentile(edge.pixel, (2, 98))
    if high - low < _LEAST_SPAN_PX:
        return Trace(None, f"no_swash: the water's edge moves by under {_LEAST_SPAN_PX} pixels")
    clear = np.mean(edge.confidence >= LEAST_CONFIDENCE) >= _LEAST_CLEAR_SHARE
    # Such a stack has no dry sand to tell flicker by, so the check of the land cannot be made.
    if clear and landward.any():
        return Trace(edge, "off_end: the swash runs off the landward end of the stack")
    if not (clear and _land_is_still(light, edge.pixel * light.shape[1] / columns)):
        doubted = replace(edge, confidence=edge.confidence * 0.99 * LEAST_CONFIDENCE)
        return Trace(doubted, "unclear: land and water cannot be told apart for much of the time")
    if seaward.mean() > _MOST_LOST_SHARE:
        return Trace(edge, "off_end: the backwash runs off the seaward end of the stack")
    return Trace(edge)


def _unseen(light: np.ndarray, motion: np.ndarray, grey: np.ndarray) -> str:
    """Why no waves can be seen, or nothing. `motion` is each column's range of grey."""
    low, high = np.percentile(grey, (1, 99))
    moves = np.percentile(motion, 98) >= _LEAST_MOTION + 0.03 * high
    if high < _DARK:
        return "dark: the stack is too dark to show the swash"
    if high - low < _FOG_CONTRAST * high * (1 if moves else 2):
        return "fog: the stack has almost no contrast"
    if not moves:
        return "no_swash: nothing in the stack moves as waves do"
    rate = np.diff(light, axis=0)
    drift = (rate[:-1, :-1] * rate[1:, 1:]).sum() - (rate[:-1, 1:] * rate[1:, :-1]).sum()
    if drift < -_SURE_DRIFT * (rate**2).sum():
        return "no_swash: the waves run towards the side that is given as the sea's; check it"
    return ""


def _land_is_still(light: np.ndarray, edge: np.ndarray) -> bool:
    """A check that owes nothing to the network: what it calls land must change less than water."""
    reach = max(np.ptp(np.percentile(edge, (2, 98))), 4)
    beyond, rate = (np.arange(light.shape[1]) - edge[1:, None]) / reach, abs(np.diff(light, axis=0))
    land, water = (rate[abs(beyond - side) < 0.4] for side in (0.6, -0.4))
    return not (land.size and water.size) or bool(land.mean() < _MOST_LAND_CHANGE * water.mean())


def measure(
    found: Trace, times_s: np.ndarray | None, column_z_m: np.ndarray | None, error_m: float = 0.0
) -> Runup:
    """`column_z_m` is the beach's elevation in each column, to within `error_m`, or NaN."""
    edge, reason = found.edge, found.reason
    if edge is None or column_z_m is None or reason.startswith("unclear"):
        return Runup(None, None, reason or _too_short(times_s))
    columns, known = np.arange(len(column_z_m)), np.flatnonzero(np.isfinite(column_z_m))
    if len(known) < 2:
        return Runup(None, None, reason or "off_profile: the profile does not cover the stack")

    def elevation(pixel: np.ndarray) -> np.ndarray:
        return np.interp(pixel, columns[known], column_z_m[known])

    z = elevation(edge.pixel)
    above, below = edge.pixel > known[-1] + 0.5, edge.pixel < known[0] - 0.5
    if above.any():
        reason = reason or "off_profile: the swash runs off the landward end of the profile"
    if below.mean() > _MOST_LOST_SHARE:
        reason = reason or "off_profile: the backwash runs off the seaward end of the profile"
    shown = np.where(above | below, np.nan, z)
    if times_s is None or _too_short(times_s):
        return Runup(shown, None, reason or _too_short(times_s))
    step_s, times = even_times(times_s)
    z = np.interp(times, times_s, z)
    peaks = maxima(z)
    if reason:
        # What was cut off can only have been higher.
        bounded = reason.startswith("off_") and len(peaks) and below.mean() < 0.5
        return Runup(shown, None, reason, float(np.percentile(peaks, 98)) if bounded else None)
    if len(peaks) < _LEAST_SWASHES:
        return Runup(shown, None, f"too_short: it holds only {len(peaks)} whole swashes")
    error = abs(elevation(edge.pixel + edge.error_px) - elevation(edge.pixel - edge.error_px)) / 2
    return Runup(shown, runup_statistics(z, step_s, np.interp(times, times_s, error), error_m))


def even_times(times_s: np.ndarray) -> tuple[float, np.ndarray]:
    """The usual step, and times at that step which bridge lost frames and skip longer gaps."""
    step_s = float(np.median(np.diff(times_s)))
    runs = np.split(times_s, np.flatnonzero(np.diff(times_s) > max(2.5 * step_s, 2)) + 1)
    return step_s, np.concatenate([np.arange(r[0], r[-1] + step_s / 2, step_s) for r in runs])


def _too_short(times_s: np.ndarray | None) -> str:
    if times_s is None or len(times_s) < 2:
        return ""
    step_s, times = even_times(times_s)
    if step_s > LONGEST_STEP_S:
        return f"too_slow: its times are {step_s:.3g} s apart, and may be {LONGEST_STEP_S} at most"
    if (duration_s := len(times) * step_s) < _LEAST_DURATION_S - step_s / 2:
        return f"too_short: it lasts {duration_s:.0f} s, and must last {_LEAST_DURATION_S} s"
    return ""
