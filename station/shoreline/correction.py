"""Correcting positions taken at different water levels to one elevation."""

from collections.abc import Iterable, Sequence

import numpy as np

from storage.records import Line, Slope, Transect

_SLOPE_RANGE = (0.003, 1.0)
_LEAST_FREEDOM = 4
_MOST_RELATIVE_ERROR = 0.2
_LEAST_RISE_SQUARES = 0.02
_CHUNK = 2000


def estimate_slopes(months: Iterable[np.ndarray], transect_ids: np.ndarray) -> list[Slope]:
    """Each transect's slope, from how far its line moves as the water rises.

    Each of `months` holds the `DAY` records of one source and month; `transect_ids` ascend.
    Only positions of one day are compared, so that the beach's own change does not count. Where
    that is too little, as with satellites, the days of a month are compared too.
    """
    size = len(transect_ids)
    daily, monthly = np.zeros((4, size)), np.zeros((4, size))
    for days in months:
        days = days[(days["levelled"] == days["count"]) & (days["count"] > 0)]
        if len(days):
            index = np.searchsorted(transect_ids, days["transect_id"])
            terms = (days["count"] - 1, days["rise_rise"], days["base_rise"], days["base_base"])
            daily += [np.bincount(index, term, size) for term in terms]
            monthly += _between_days(days, index, size)
    return [
        _slope(*within) or _slope(*(within + between)) or Slope()
        for within, between in zip(daily.T, monthly.T, strict=True)
    ]


def correct_line(
    line: Line, transects: Sequence[Transect], slopes: np.ndarray, reference_m: float
) -> Line:
    """The line at the reference level, without the stretches that have no water level.

    Each vertex moves as the two nearest transects would move it, the nearer counting more.
    """
    starts = np.array([transect.start for transect in transects])
    spans = np.array([transect.end for transect in transects]) - starts
    lengths = np.linalg.norm(spans, axis=1)
    units = spans / lengths[:, None]
    points, moves = line.points, []
    for first in range(0, len(points), _CHUNK):
        east, north = np.moveaxis(points[first : first + _CHUNK, None] - starts, -1, 0)
        along = east * units[:, 0] + north * units[:, 1]
        distance = np.hypot(
            north * units[:, 0] - east * units[:, 1], along - along.clip(0, lengths)
        )
        near = np.argpartition(distance, min(1, len(starts) - 1), axis=1)[:, :2]
        weights = 1 / (np.take_along_axis(distance, near, 1) + 1e-6)
        weights /= weights.sum(axis=1, keepdims=True)
        moves.append(((units / slopes[:, None])[near] * weights[..., None]).sum(axis=1))
    rise = line.vertices["water_level_m"].astype(float) - reference_m
    moved = points + np.concatenate(moves) * rise[:, None]
    parts = np.split(moved, np.cumsum([len(part) for part in line.parts[:-1]], dtype=int))
    corrected = Line(tuple(parts), line.vertices, line.seen).where(np.isfinite(rise))
    corrected.vertices["water_level_m"] = reference_m
    return corrected


def _between_days(days: np.ndarray, index: np.ndarray, size: int) -> np.ndarray:
    """Freedom and sums of products of the daily means about the month's, per transect."""
    count = days["count"]
    in_group = np.bincount(index, count)[index]
    rise, base = (
        days[name] - np.bincount(index, count * days[name])[index] / in_group
        for name in ("rise", "base")
    )
    # The positions of one day are no independent evidence here, so each day counts once.
    terms = (1 - count / in_group, rise * rise, base * rise, base * base)
    return np.array([np.bincount(index, term, size) for term in terms])


def _slope(freedom: float, rise_rise: float, base_rise: float, base_base: float) -> Slope | None:
    if freedom < _LEAST_FREEDOM or rise_rise < _LEAST_RISE_SQUARES or base_rise >= 0:
        return None
    run = -base_rise / rise_rise
    error = np.sqrt(max(base_base + run * base_rise, 0) / (freedom - 1) / rise_rise) / run
    if error > _MOST_RELATIVE_ERROR or not _SLOPE_RANGE[0] <= 1 / run <= _SLOPE_RANGE[1]:
        return None
    return Slope(float(f"{1 / run:.3g}"), "estimated", float(f"{error / run:.2g}"))
