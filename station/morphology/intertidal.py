"""The intertidal beach from waterlines, each of which is a contour at its own water level.

The errors of a waterline are in its position, so each profile fits position against level and is
then inverted. Fitting elevation against position would flatten the beach.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from station.morphology.frame import ShoreFrame
from storage.records import Line

LEAST_LINES = 3
LEAST_RANGE_M = 0.2

_LEVELS = 17
# The position at one level is fitted to the lines within about this fraction of the tidal range.
_BANDWIDTH = 0.22
# The length of shore over which the lines' scatter is pooled.
_POOL_M = 40.0
_LEAST_ERROR_M = 0.25
_GAUGE_ERROR_M = 0.03
_STEEPEST_SLOPE = 1.0
_MOST_PAIRS = 300


@dataclass(frozen=True)
class IntertidalMap:
    """Rows are profiles at `along_m`, and columns lie at `across_m`. NaN is unmapped.

    `cell_matrix` takes (column, row, 1) to the map. `slope` is each profile's mean.
    """

    elevation_m: np.ndarray
    uncertainty_m: np.ndarray
    across_m: np.ndarray
    along_m: np.ndarray
    slope: np.ndarray
    cell_matrix: np.ndarray


def map_intertidal(
    lines: Sequence[Line], frame: ShoreFrame, offset_m: float = 0.0
) -> IntertidalMap | None:
    """The sand between the lowest line and the highest, or None if no profile has enough.

    `offset_m` is how far above its water level a line lies.
    """
    if len(lines) < LEAST_LINES:
        return None
    across, along = frame.coordinates
    x, z, error = np.stack([_on_profiles(line, frame, along) for line in lines], axis=-1)
    pool = max(3, round(_POOL_M / frame.grid.cell_m) | 1)
    known = np.isfinite(x + z)
    x, z = np.where(known, x, 0), np.where(known, z + offset_m, 0)
    known &= _agreeing(x, z, known, error)
    low, high = z.min(1, where=known, initial=1e3), z.max(1, where=known, initial=-1e3)
    rows = np.flatnonzero((known.sum(axis=1) >= LEAST_LINES) & (high - low >= LEAST_RANGE_M))
    if not len(rows):
        return None
    x, z, known, error = x[rows], z[rows], known[rows], error[rows]
    levels = np.linspace(high[rows], low[rows], _LEVELS, axis=1)
    weight = known / error**2
    error = error * _misfit(x, z, weight, rows, pool)[:, None]
    fitted, spread = _local_lines(x, z, weight, error, levels)
    width = fitted[:, -1] - fitted[:, 0]
    # The line must move seaward as the tide falls, and by more than its own error.
    falls = width > np.maximum(
        np.hypot(spread[:, 0], spread[:, -1]), (high - low)[rows] / _STEEPEST_SLOPE
    )
    if not falls.any():
        return None
    fitted = _ascending(fitted[falls])
    return _raster(frame, across, along, rows[falls], fitted, levels[falls], spread[falls])


def _on_profiles(line: Line, frame: ShoreFrame, along: np.ndarray) -> np.ndarray:
    """Position, level and uncertainty on each profile. A doubtful vertex gives no position."""
    if not line.parts:
        return np.full((3, len(along)), [[np.nan], [np.nan], [1.0]])
    across, index = frame.crossings(line, along)
    vertices = line.vertices[index]
    across[line.doubtful[index]] = np.nan
    error = np.nan_to_num(vertices["uncertainty_m"], nan=1.0).clip(_LEAST_ERROR_M)
    return np.stack([across, vertices["water_level_m"], error])


def _median(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The median of each row's known values, as a column; 0 where there are none."""
    ordered = np.sort(np.where(known, values, np.inf), axis=1)
    count = known.sum(axis=1, keepdims=True)
    middle = np.take_along_axis(ordered, np.hstack([(count - 1) // 2, count // 2]), axis=1)
    return np.where(count > 0, middle.mean(axis=1, keepdims=True), 0)


def _agreeing(x: np.ndarray, z: np.ndarray, known: np.ndarray, error: np.ndarray) -> np.ndarray:
    """Which crossings lie near their profile's Theil-Sen line."""
    first, second = np.triu_indices(x.shape[1], 1)
    some = np.linspace(0, len(first) - 1, min(len(first), _MOST_PAIRS)).astype(int)
    first, second = first[some], second[some]
    rise = z[:, first] - z[:, second]
    apart = known[:, first] & known[:, second] & (abs(rise) > LEAST_RANGE_M / 2)
    run = _median((x[:, first] - x[:, second]) / np.where(apart, rise, 1), apart)
    residual = x - run * z
    residual = abs(residual - _median(residual, known))
    scatter = np.maximum(1.48 * _median(residual, known), _median(error, known))
    # A concave beach departs from a straight line by a share of its width.
    bend = 0.5 * abs(run) * _median(abs(z - _median(z, known)), known)
    return residual <= 3.5 * scatter + bend


def _smoother(z: np.ndarray, weight: np.ndarray, level: np.ndarray) -> np.ndarray:
    """The share of each crossing in a local straight line's position at each profile's level."""
    known = weight > 0
    span = z.max(1, where=known, initial=-1e3) - z.min(1, where=known, initial=1e3)
    rise = z - level[:, None]
    local = weight * (np.exp(-0.5 * (rise / (_BANDWIDTH * span[:, None])) ** 2) + 1e-3)
    s0, s1, s2 = ((local * rise**power).sum(axis=1, keepdims=True) for power in range(3))
    return local * (s2 - s1 * rise) / (s0 * s2 - s1**2)


def _misfit(
    x: np.ndarray, z: np.ndarray, weight: np.ndarray, rows: np.ndarray, pool: int
) -> np.ndarray:
    """The ratio of the lines' real scatter to their stated uncertainty, from nearby profiles."""
    sums = np.zeros((rows[-1] + 1, 2))
    for line in range(x.shape[1]):
        shares = _smoother(z, weight, z[:, line])
        residual = x[:, line] - (shares * x).sum(axis=1)
        freedom = 1 - 2 * shares[:, line] + (shares**2).sum(axis=1)
        sums[rows, 0] += weight[:, line] * residual**2
        sums[rows, 1] += (weight[:, line] > 0) * freedom
    squares, freedom = cv2.blur(sums, (1, pool))[rows].T
    return np.sqrt((squares / freedom.clip(1e-6)).clip(1))


def _local_lines(
    x: np.ndarray, z: np.ndarray, weight: np.ndarray, error: np.ndarray, levels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each profile's position at its levels, and the standard error of that."""
    fitted, spread = np.zeros((2, *levels.shape))
    for index, level in enumerate(levels.T):
        shares = _smoother(z, weight, level)
        fitted[:, index] = (shares * x).sum(axis=1)
        spread[:, index] = np.linalg.norm(shares * error, axis=1)
    return fitted, spread


def _ascending(fitted: np.ndarray) -> np.ndarray:
    """Make a profile rise steadily. Waterlines cannot show a hollow, so a reversal is noise."""
    backward = np.minimum.accumulate(fitted[:, ::-1], axis=1)[:, ::-1]
    return (np.maximum.accumulate(fitted, axis=1) + backward) / 2 + 1e-6 * np.arange(_LEVELS)


def _raster(
    frame: ShoreFrame,
    across: np.ndarray,
    along: np.ndarray,
    rows: np.ndarray,
    fitted: np.ndarray,
    levels: np.ndarray,
    spread: np.ndarray,
) -> IntertidalMap | None:
    across = across[(across >= fitted.min()) & (across <= fitted.max())]
    along, rows = along[rows[0] : rows[-1] + 1], rows - rows[0]
    elevation, uncertainty = np.full((2, len(along), len(across)), np.nan, np.float32)
    slope = np.full(len(along), np.nan)
    slope[rows] = (levels[:, 0] - levels[:, -1]) / (fitted[:, -1] - fitted[:, 0])
    mean = slope[rows, None]
    local = (-np.gradient(levels, axis=1) / np.gradient(fitted, axis=1)).clip(mean / 3, mean * 3)
    errors = np.hypot(spread * local, _GAUGE_ERROR_M)
    for row, x, z, error in zip(rows, fitted, levels, errors, strict=True):
        elevation[row] = np.interp(across, x, z, np.nan, np.nan)
        uncertainty[row] = np.interp(across, x, error, np.nan, np.nan)
    if np.isnan(elevation).all():
        return None
    matrix = np.column_stack(
        [frame.axes.T * frame.grid.cell_m, frame.to_world(across[0], along[0])]
    )
    return IntertidalMap(elevation, uncertainty, across, along, slope, matrix)
