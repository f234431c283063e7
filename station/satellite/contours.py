"""The depth contours that a wave field suggests, and its wavenumber averaged along them."""

import cv2
import numpy as np

from station.satellite import filters

# The averaging window, in wavelengths: across the shore, where it must resolve a bar, and the
# lengths that are tried along the shore.
_ACROSS = 0.3
_ALONG = (1.5, 4.0, 12.0)
# Turns the median difference between the shortest and longest window's results into a standard
# error.
_WANDER = 1.9
_MOST_SAMPLES = 300_000
# A layer is a band along the shore, one cross-shore window wide. Beyond this many, a node's weight
# is under 0.5%.
_LAYER_REACH = np.float32(2.3)


def climb(coordinate: np.ndarray, heading: np.ndarray, live: np.ndarray) -> float:
    """The mean growth of a coordinate in one step along the waves' heading."""
    down, right = np.gradient(coordinate)
    return float((heading.real * right + heading.imag * down)[live].mean())


def from_land(land: np.ndarray, nodes: float) -> np.ndarray | None:
    """The distance from the largest land, in nodes, if there is any to speak of."""
    labels, sizes = filters.areas(land)
    if sizes.max() <= 0.01 * land.size:
        return None
    return cv2.GaussianBlur(filters.distance_from(labels == sizes.argmax()), (0, 0), 0.5 * nodes)


def offshore(
    energy: np.ndarray, size: np.ndarray, ashore: np.ndarray | None, nodes: float
) -> np.ndarray:
    """The offshore coordinate, in nodes, that best explains how the wavenumber varies.

    It is the distance along some bearing, or else `ashore`, the distance from land.
    """
    rows, columns = np.indices(energy.shape, np.float32)
    # A bearing is found as well from some of the nodes as from millions.
    used = np.flatnonzero(energy)
    used = (
        np.random.default_rng(0).choice(used, _MOST_SAMPLES) if len(used) > _MOST_SAMPLES else used
    )
    down, right, weights, sizes = (each.ravel()[used] for each in (rows, columns, energy, size))

    def explained(coordinate: np.ndarray, width: float = 0.5) -> float:
        bins = ((coordinate - coordinate.min()) / (width * nodes)).astype(int)
        sums, totals = np.bincount(bins, sizes), np.bincount(bins, weights)
        return float((sums**2 / np.maximum(totals, 1e-9))[totals > 0].sum())

    def by_bearing(angle: float, width: float = 0.5) -> float:
        return explained(right * np.cos(angle) + down * np.sin(angle), width)

    # Narrow bands would fit the wave groups, along whichever bearing makes the most bands.
    rough = max(np.radians(np.arange(0, 180, 4)), key=lambda angle: by_bearing(angle, 2))
    angle = max(rough + np.radians(np.arange(-4, 4.1, 0.5)), key=by_bearing)
    best = columns * float(np.cos(angle)) + rows * float(np.sin(angle))
    # Waves shorten towards the shore.
    residual = sizes - weights * sizes.sum() / weights.sum()
    best = -best if residual @ best.ravel()[used] > 0 else best
    if ashore is not None and explained(ashore.ravel()[used]) > by_bearing(angle):
        return ashore
    return np.asarray(best)


def averaged(
    energy: np.ndarray,
    size: np.ndarray,
    used: np.ndarray,
    offshore: np.ndarray,
    nodes: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The wavenumber and its error, averaged along the contours of `offshore`.

    Wave groups make the local wavelength wander. Each node takes the longest window whose result
    still agrees with those of the shorter ones.
    """
    across = _ACROSS * nodes
    layers = (offshore - offshore[used].min()) / across
    estimates = _layered(np.dstack([energy, size, used]), layers, nodes * np.array(_ALONG))
    values = [
        np.where(e[..., 0] > 1e-9, e[..., 1] / np.maximum(e[..., 0], 1e-9), np.nan)
        for e in estimates
    ]
    # The number of independent waves in each window, which grows with its length of sea.
    counts = [
        np.maximum(reach**2 * e[..., 2] * nodes / across, 1e-6)
        for reach, e in zip(_ALONG, estimates, strict=True)
    ]
    wander = (
        np.nanmedian(abs(values[0] / values[-1] - 1)[used] * np.sqrt(counts[0][used])) * _WANDER
    )
    errors = [value * wander / np.sqrt(count) for value, count in zip(values, counts, strict=True)]
    k, error = values[0], errors[0]
    low, high = k - 2 * error, k + 2 * error
    agreeing = np.ones(k.shape, bool)
    for value, own in zip(values[1:], errors[1:], strict=True):
        low, high = np.fmax(low, value - 2 * own), np.fmin(high, value + 2 * own)
        agreeing &= low <= high
        k, error = np.where(agreeing, value, k), np.where(agreeing, own, error)
    return k, error


def _layered(fields: np.ndarray, layers: np.ndarray, sigmas: np.ndarray) -> np.ndarray:
    """For each sigma, a blur that mixes only nodes within a layer or so of each other."""
    order = np.argsort(layers, axis=None)
    depths, values = layers.ravel()[order], fields.reshape(len(order), -1)[order].astype("f4")
    places = np.array(np.divmod(order, layers.shape[1]), np.int32)
    seen = depths[values[:, 2] > 0]
    result = np.zeros((len(sigmas), *values.shape), np.float32)
    for layer in np.arange(int(seen.min()) - 2, int(seen.max()) + 4, dtype=depths.dtype):
        near = slice(*np.searchsorted(depths, [layer - _LAYER_REACH, layer + _LAYER_REACH]))
        if near.start == near.stop:
            continue
        share = np.exp(-((depths[near, None] - layer) ** 2)).astype("f4")
        weighted = np.ascontiguousarray((values[near] * share).T, float)
        for total, sigma in zip(result, sigmas, strict=True):
            total[near] += share * _blurred(weighted, places[:, near], sigma)
    restored = np.empty_like(result)
    restored[:, order] = result
    return restored.reshape(len(sigmas), *fields.shape)


def _blurred(values: np.ndarray, places: np.ndarray, sigma: float) -> np.ndarray:
    """Values (field, node) at scattered (row, column) places, blurred on a coarser lattice."""
    step, count = max(int(sigma / 2), 1), places.shape[1]
    cells = places // step
    corner = cells.min(axis=1, keepdims=True) - 1
    height, width = (cells.max(axis=1) - corner[:, 0] + 2).tolist()
    bins = (cells[0] - corner[0]) * width + cells[1] - corner[1]
    coarse = np.stack([np.bincount(bins, own, height * width) for own in values], -1, dtype="f4")
    coarse = coarse.reshape(height, width, -1) / step**2
    blurred = cv2.GaussianBlur(coarse, (0, 0), sigma / step, borderType=cv2.BORDER_CONSTANT)
    # OpenCV samples at a picture of points, whose sides it limits.
    at = np.zeros((2, -(-count // 1024) * 1024), np.float32)
    at[:, :count] = (places.astype("f4") + 0.5) / step - 0.5 - corner.astype("f4")
    rows, columns = at.reshape(2, -1, 1024)
    return cv2.remap(blurred, columns, rows, cv2.INTER_LINEAR).reshape(-1, len(values))[:count]
