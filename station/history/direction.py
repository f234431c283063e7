"""Which way transects point. Each test gives 1 for seaward, -1 for landward and 0 for unsure."""

from collections.abc import Sequence

import numpy as np

from storage.records import Transect

# The cosine of 70 degrees: a transect more nearly along the shore than that tells nothing.
_LEAST_COSINE = 0.34
_NEAR_M = 2000
_LEAST_LINES, _MANY_LINES = 6, 20
_TREND_DAYS = 2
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
    """A rising tide moves the line landward. The last two are by (line, transect), NaN if none.

    It is NaN for a transect with too few lines, or too little tide, to tell.
    """
    verdicts = np.full(positions_m.shape[1], np.nan)
    for index, (position, level) in enumerate(zip(positions_m.T, levels_m.T, strict=True)):
        known = np.isfinite(position + level)
        if known.sum() < _LEAST_LINES or np.ptp(level[known]) < 0.2:
            continue
        table = np.column_stack([seconds / 86_400, position, level])[known]
        table = table[np.argsort(table[:, 0])]
        # Over many lines the beach wanders, which drops out of the steps from one to the next.
        forms = [table - table.mean(axis=0), np.diff(table, axis=0)][
            : 1 + (len(table) > _MANY_LINES)
        ]
        # Within a day or two there is no trend to allow for, and the tide itself looks like one.
        found = [_tide_verdict(form, np.ptp(table[:, 0]) > _TREND_DAYS) for form in forms]
        if not np.isnan(found).all():
            verdicts[index] = np.sign(np.nansum(found))
    return verdicts


def _tide_verdict(table: np.ndarray, trending: bool) -> float:
    """From rows of days, position and level, each about zero."""
    days, both = table[:, :1] * trending, table[:, 1:]
    across, rise = (both - days @ np.linalg.lstsq(days, both)[0]).T
    if rise.std() < 0.05:
        return np.nan
    run = across @ rise / (rise @ rise)
    error = np.sqrt(((across - run * rise) ** 2).sum() / (len(rise) - 3) / (rise @ rise))
    return -np.sign(run) * (abs(run) > max(_LEAST_T * error, 1))


def stretches(transects: Sequence[Transect]) -> tuple[np.ndarray, np.ndarray]:
    """A label for each unbroken stretch of shore, and -1 where a transect is reversed within it.

    Neighbours agree if the sea is on the same hand as one walks from one to the next, however
    they fan round a spit. The others get 1, as most of their stretch is drawn.
    """
    count, units = len(transects), _units(transects)
    if (units @ units[count // 2] > 0.9).all():
        return np.zeros(count, int), np.ones(count, int)
    # SciPy is slow to import, and a straight coast does not need it.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    first, second, agree = _neighbours(transects)
    # Each transect is there twice, as drawn and reversed, and joins the versions that agree.
    rows = np.r_[first, first + count]
    columns = np.r_[second + count * ~agree, second + count * agree]
    graph = coo_array((np.ones(len(rows)), (rows, columns)), (2 * count, 2 * count))
    drawn, turned = connected_components(graph, directed=False)[1].reshape(2, count)
    sizes = np.bincount(drawn, minlength=2 * count)
    minor = (sizes[drawn] < sizes[turned]) | ((sizes[drawn] == sizes[turned]) & (drawn > turned))
    return np.minimum(drawn, turned), np.where(minor, -1, 1)


def _neighbours(transects: Sequence[Transect]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pairs of near transects that show whether they agree, and whether they do."""
    from scipy.spatial import cKDTree

    (starts, ends), units = _ends(transects), _units(transects)
    middles, lengths = (starts + ends) / 2, np.linalg.norm(ends - starts, axis=1)
    found = (
        cKDTree(at).query(at, [1, 2, 3], distance_upper_bound=_NEAR_M) for at in (middles, starts)
    )
    near = np.hstack([indices for _, indices in found])
    first, place = np.nonzero((near < len(near)) & (near != np.arange(len(near))[:, None]))
    second = near[first, place]
    step = middles[second] - middles[first]
    along = step / np.linalg.norm(step, axis=1, keepdims=True).clip(1e-9)
    hands = [along[:, 0] * units[i, 1] - along[:, 1] * units[i, 0] for i in (first, second)]
    square, same_hand = np.minimum(*np.abs(hands)) > 0.5, hands[0] * hands[1] > 0
    cosines = (units[first] * units[second]).sum(axis=1)
    # On the two shores of a barrier they point apart, and do not lie side by side.
    offset = abs((step * units[first]).sum(axis=1))
    abreast = offset < np.minimum(lengths[first], lengths[second]) / 2
    agree = (cosines > 0.9) | (square & same_hand) | ((cosines < -0.9) & ~abreast)
    differ = ~agree & abreast & square & (cosines < -_LEAST_COSINE)
    return first[agree | differ], second[agree | differ], agree[agree | differ]


def _ends(transects: Sequence[Transect]) -> np.ndarray:
    return np.array([(each.start, each.end) for each in transects], float).swapaxes(0, 1)


def _units(transects: Sequence[Transect]) -> np.ndarray:
    starts, ends = _ends(transects)
    return (ends - starts) / np.linalg.norm(ends - starts, axis=1, keepdims=True)
