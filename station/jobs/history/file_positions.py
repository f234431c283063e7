"""A file's rows as one position for each transect, source and time: of ties, and of profiles."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from station.history.contours import contour_m
from storage.errors import InputError
from storage.formats.beach.positions import QUALITIES, Positions
from storage.formats.tables.reading import Reading, listed
from storage.formats.tables.series import clashes
from storage.profiles import Profile
from storage.times import from_seconds


def without_repeats(found: Positions, reading: Reading) -> tuple[Positions, int]:
    """One position for each transect, source and time, and the count of those that disagreed.

    It is the mean of the rows of the best quality, so the order of the rows does not matter.
    """
    keys = found.keys()
    if (size := keys.max(initial=-1) + 1) == len(keys):
        return found, 0
    ranks = {quality: rank for rank, quality in enumerate(QUALITIES)}
    rank = np.array([ranks.get(quality, len(ranks)) for quality in found.quality])
    rank = 2 * np.where(np.isnan(found.position_m), len(ranks), rank) + np.isnan(found.corrected_m)
    best = np.full(size, rank.max())
    np.minimum.at(best, keys, rank)
    if len(pairs := clashes(keys, found.position_m)):
        reading.warn(
            "rows tie: they give different positions for the same transect, source and time, on "
            f"{listed(found.transect[pairs[:, 0]], 5)}; each tie counts once, as its mean"
        )
    reading.drop(len(keys) - size, "joined to another row of their transect and time")
    found, keys = found.take(rank == best[keys]), keys[rank == best[keys]]
    means = {
        name: _means(keys, getattr(found, name), size)
        for name in ("position_m", "water_level_m", "corrected_m", "uncertainty_m")
    }
    return replace(found.take(np.unique(keys, return_index=True)[1]), **means), len(pairs)


def at_contour(
    points: Positions, level_m: float, reading: Reading, path: Path
) -> tuple[Positions, list[Profile]]:
    """The points of profiles as each one's position at a level, and as the whole profiles."""
    points = points.take(np.isfinite(points.position_m) & np.isfinite(points.elevation_m))
    keys, firsts, profiles = points.keys(), [], []
    order = np.argsort(keys, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        distances, place = np.unique(points.position_m[rows], return_inverse=True)
        if len(distances) > 1:
            first, elevations = rows[0], _means(place, points.elevation_m[rows], len(distances))
            whose = (
                points.transect[first],
                from_seconds(points.seconds[first]),
                points.source[first],
            )
            firsts.append(first)
            profiles.append(Profile(*whose, distances, elevations))
    if not profiles:
        raise InputError("none of its profiles has two points", path)
    if 2 * sum(each.elevation_m[-1] > each.elevation_m[0] for each in profiles) > len(profiles):
        cause = "its profiles rise with distance, so they run inland or hold depths"
        raise InputError(f"{cause}; give elevations, at distances that grow seaward", path)
    contours = np.array([contour_m(p.distance_m, p.elevation_m, level_m) for p in profiles]).round(
        3
    )
    reading.note("Profiles", f"{len(profiles):,}, each as its contour at {level_m:g} m")
    reading.drop(
        np.isnan(contours).sum(), f"profiles that do not cross {level_m:g} m, which are gaps"
    )
    found, level = points.take(np.array(firsts)), np.full(len(profiles), level_m)
    found = replace(found, position_m=contours, corrected_m=contours, water_level_m=level)
    found.quality[np.isnan(contours)] = "no_line"
    return replace(found, timed=np.zeros(len(profiles), bool)), profiles


def _means(groups: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """The mean of each group's known values, whatever their order; NaN where it has none."""
    rows = np.flatnonzero(np.isfinite(values))
    rows = rows[np.argsort(values[rows])]
    count = np.bincount(groups[rows], minlength=size)
    return np.bincount(groups[rows], values[rows], size) / np.where(count, count, np.nan)
