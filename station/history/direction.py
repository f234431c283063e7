"""Which way transects point. Each test gives 1 for seaward, -1 for landward and 0 for unsure."""

from collections.abc import Sequence

import numpy as np

from station.history.layout import against_neighbours
from storage.records import Transect

# The cosine of 70 degrees: a transect more nearly along the shore than that tells nothing.
_LEAST_COSINE = 0.34
_NEAR_M = 2000
_LEAST_LINES = 6
_LEAST_T = 4


def by_bearing(transects: Sequence[Transect], seaward: np.ndarray) -> np.ndarray:
    """Against unit vectors that point to the sea, one for all or one for each."""
    cosines = (_units(transects) * seaward).sum(axis=1)
    return np.where(abs(cosines) > _LEAST_COSINE, np.sign(cosines), 0)


def by_camera(transects: Sequence[Transect], camera: np.ndarray) -> np.ndarray:
    """A camera stands on land, so it lies beyond or about a near transect's landward end."""
    starts, ends = _ends(transects)
    lengths = np.linalg.norm(ends - starts, axis=1)
    offsets = (starts + ends) / 2 - camera
    ahead, distances = (offsets * _units(transects)).sum(axis=1), np.linalg.norm(offsets, axis=1)
    # Far along the shore, a slight turn of a transect would put the camera on its other side.
    clear = (abs(ahead) > np.maximum(lengths / 4, _LEAST_COSINE * distances)) & (
        distances < _NEAR_M
    )
    return np.where(clear, np.sign(ahead), 0)


def by_earlier(transects: Sequence[Transect], earlier: Sequence[Transect]) -> np.ndarray:
    """Against the earlier transect of its name, or else the nearest, if that is within reach."""
    if not earlier:
        return np.zeros(len(transects))
    from scipy.spatial import cKDTree

    (starts, ends), places = _ends(transects), np.mean(_ends(earlier), axis=0)
    middles, by_name = (starts + ends) / 2, {each.name: at for at, each in enumerate(earlier)}
    nearest = cKDTree(places).query(middles)[1]
    chosen = [by_name.get(each.name, at) for each, at in zip(transects, nearest, strict=True)]
    near = np.linalg.norm(places[chosen] - middles, axis=1) < np.linalg.norm(ends - starts, axis=1)
    return by_bearing(transects, _units(earlier)[chosen]) * near


def by_tide(seconds: np.ndarray, positions_m: np.ndarray, levels_m: np.ndarray) -> np.ndarray:
    """A rising tide moves the line landward. The last two are by (line, transect), NaN if none."""
    verdicts = np.zeros(positions_m.shape[1])
    for index, (position, level) in enumerate(zip(positions_m.T, levels_m.T, strict=True)):
        known = np.isfinite(position + level)
        if known.sum() < _LEAST_LINES or np.ptp(level[known]) < 0.2:
            continue
        # The beach's own trend is taken out of both.
        trend = np.column_stack([np.ones(known.sum()), (seconds[known] - seconds.mean()) / 86_400])
        both = np.column_stack([position[known], level[known]])
        across, rise = (both - trend @ np.linalg.lstsq(trend, both)[0]).T
        if rise.std() < 0.05:
            continue
        run = across @ rise / (rise @ rise)
        error = np.sqrt(((across - run * rise) ** 2).sum() / (len(rise) - 3) / (rise @ rise))
        verdicts[index] = -np.sign(run) * (abs(run) > max(_LEAST_T * error, 1))
    return verdicts


def by_neighbours(transects: Sequence[Transect], verdicts: np.ndarray) -> np.ndarray:
    """For those with no verdict, that of a parallel neighbour that has one, in a chain."""
    from scipy.spatial import cKDTree

    verdicts, units = verdicts.copy(), _units(transects)
    middles = np.mean(_ends(transects), axis=0)
    apart, near = cKDTree(middles).query(
        middles, k=list(range(1, 6)), distance_upper_bound=_NEAR_M / 4
    )
    waiting = np.flatnonzero(verdicts).tolist()
    for known in waiting:
        for other in near[known][np.isfinite(apart[known])]:
            if not verdicts[other] and abs(cosine := units[known] @ units[other]) > 0.9:
                verdicts[other] = verdicts[known] * np.sign(cosine)
                waiting.append(other)
    return verdicts


def by_majority(transects: Sequence[Transect]) -> np.ndarray:
    """Landward for those that point against most of the others around them."""
    turned = set(against_neighbours(transects))
    return -np.array([each.name in turned for each in transects], float)


def _ends(transects: Sequence[Transect]) -> np.ndarray:
    return np.array([(each.start, each.end) for each in transects], float).swapaxes(0, 1)


def _units(transects: Sequence[Transect]) -> np.ndarray:
    starts, ends = _ends(transects)
    return (ends - starts) / np.linalg.norm(ends - starts, axis=1, keepdims=True)
