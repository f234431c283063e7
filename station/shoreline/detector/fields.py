"""Colour channels, and filters that pass over the cells with no picture."""

import cv2
import numpy as np

RED_BLUE, TINT, LIGHT = range(3)

# The offset keeps the noise of dark cells from passing for colour.
_LOGARITHM = np.log(np.arange(256, dtype=np.float32) + 10)
_MIXTURE = np.array([[1, 0, -1], [-0.5, 1, -0.5], [1 / 3, 1 / 3, 1 / 3]], np.float32)


def channels(image: np.ndarray) -> np.ndarray:
    """The red/blue ratio, the green tint and the light, as logarithms.

    A shadow then changes only the light, and exposure or white balance change no difference.
    """
    return cv2.transform(cv2.LUT(image, _LOGARITHM), _MIXTURE)


def blur(values: np.ndarray, along: float, across: float) -> np.ndarray:
    """A Gaussian with these standard deviations down the rows and across the columns."""
    size = (2 * round(2.5 * across) + 1, 2 * round(2.5 * along) + 1)
    return cv2.GaussianBlur(values, size, across, sigmaY=along, borderType=cv2.BORDER_REPLICATE)


def blur_series(table: np.ndarray, sigma: float) -> np.ndarray:
    """A Gaussian down each of a table's few columns, which is far quicker done along rows."""
    return blur(np.ascontiguousarray(table.T), 0, sigma).T


def blur_seen(values: np.ndarray, seen: np.ndarray, along: float, across: float) -> np.ndarray:
    weight = seen.astype(np.float32)
    total = blur(weight, along, across) + np.float32(1e-6)
    if values.ndim == 3:
        weight, total = weight[..., None], total[..., None]
    return blur(values * weight, along, across) / total


def smooth(values: np.ndarray, sigma: float, weight: np.ndarray | None = None) -> np.ndarray:
    """A weighted Gaussian mean down the first axis. Far from any weight it is the overall mean."""
    table = values.reshape(len(values), -1).astype(float)
    share = (np.ones(len(table)) if weight is None else weight.astype(float))[:, None]
    overall = (table * share).sum(axis=0) / max(share.sum(), 1e-9)
    mean = (blur_series(table * share, sigma) + 1e-6 * overall) / (blur_series(share, sigma) + 1e-6)
    return mean.reshape(values.shape)


def sides(values: np.ndarray, seen: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray]:
    """The means of the `width` cells to landward and to seaward; NaN if none is seen."""
    weight = seen.astype(np.float32)
    if values.ndim == 3:
        weight = cv2.merge([weight] * values.shape[2])
    total, count = (
        cv2.boxFilter(
            cv2.copyMakeBorder(table, 0, 0, width, width, cv2.BORDER_CONSTANT),
            -1,
            (width, 1),
            anchor=(0, 0),
            normalize=False,
            borderType=cv2.BORDER_CONSTANT,
        )
        for table in (values * weight, weight)
    )
    count[count < 0.5] = np.nan
    mean, columns = total / count, values.shape[1]
    return mean[:, :columns], mean[:, width + 1 : width + 1 + columns]


def step(values: np.ndarray, seen: np.ndarray, width: int) -> np.ndarray:
    """The rise from landward to seaward of each cell; 0 where it is not known."""
    land, sea = sides(values, seen, width)
    rise = sea - land
    rise[np.isnan(rise)] = 0
    rise[~seen] = 0
    return rise


def runs(chosen: np.ndarray) -> list[np.ndarray]:
    """The indices of each unbroken run of True."""
    found = np.flatnonzero(chosen)
    return np.split(found, np.flatnonzero(np.diff(found) > 1) + 1) if len(found) else []


def near(chosen: np.ndarray, reach: int) -> np.ndarray:
    """True within `reach` places of any True."""
    return np.convolve(chosen, np.ones(2 * reach + 1))[reach:-reach] > 0


def band(values: np.ndarray, chosen: np.ndarray, quantile: float, sigma: float) -> np.ndarray:
    """A quantile of each row's chosen cells, smoothed alongshore, as one column."""
    count = chosen.sum(axis=1)
    ordered = np.sort(np.where(chosen, values, np.inf), axis=1)
    level = ordered[np.arange(len(count)), (quantile * np.maximum(count - 1, 0)).astype(int)]
    return smooth(np.where(count > 0, level, 0), sigma, count)[:, None].astype(np.float32)
