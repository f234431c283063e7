"""A timestack as the network takes it, in training and in use: not colours, but what changes.

Every stack here has a row for each time and the sea on the left.
"""

import cv2
import numpy as np

CHANNELS = 4
# The network gives a block of so many logits each way for each cell of its finest layer.
DETAIL = 2

# Keeps the logarithm from stretching the noise of dark pixels.
_LOGS = np.log(np.arange(256, dtype=np.float32) + 12)
# A stack where nothing moves must not have its noise stretched into waves.
_LEAST_SPREADS = (0.025, 0.015, 0.01)
_STILL_SHARE = 0.12
_SAMPLED_ROWS = 200


def changes(stack: np.ndarray) -> np.ndarray:
    """(channels, rows, columns), from 8-bit RGB.

    They are the brightness above each column's dark state, the redness below its sandy state,
    the rate of change in time, and how much moves further up the beach.
    """
    red, green, blue = cv2.split(cv2.LUT(stack, _LOGS))
    light, warmth = (red + green + blue) / 3, red - blue
    still = still_columns(stack, light)
    light, warmth = steadied(light, still), steadied(warmth, still)
    some = slice(None, None, max(len(stack) // _SAMPLED_ROWS, 1))
    light -= _percentile(light[some], 20)
    warmth -= _percentile(warmth[some], 80)
    rate = cv2.Sobel(light, cv2.CV_32F, 0, 1, ksize=1, borderType=cv2.BORDER_REPLICATE)
    # A percentile, so that a passer-by does not count as the sea.
    motion = _percentile(light[some], 85)
    sea = motion >= 0.5 * np.percentile(motion, 95)
    scaled = [
        np.arcsinh(values * np.float32(3 / np.hypot(values[some, sea].std(), least)))
        for values, least in zip((light, warmth, rate), _LEAST_SPREADS, strict=True)
    ]
    landward = np.maximum.accumulate(motion[::-1])[::-1]
    landward = 2 * landward / np.hypot(landward[0], _LEAST_SPREADS[0]) - 1
    return np.stack([*scaled, np.broadcast_to(landward, light.shape)], dtype=np.float32)


def still_columns(stack: np.ndarray, light: np.ndarray) -> np.ndarray:
    """The dry beach: landward columns that change only as their neighbours do."""
    some = slice(None, None, max(len(stack) // _SAMPLED_ROWS, 1))
    width = light.shape[1]
    unrest = (light[some] - np.roll(light[some], max(width // 40, 1), axis=1)).std(axis=0)
    level = stack[some, :, 1].mean(axis=0)
    # Columns that are burnt out or black are still, but show no flicker.
    unrest += (level > 248) | (level < 8)
    unrest[: width // 2] += 2
    return np.argsort(unrest)[: max(round(_STILL_SHARE * width), 1)]


def steadied(values: np.ndarray, still: np.ndarray) -> np.ndarray:
    """Without the flicker of cloud and exposure that the `still` columns show."""
    dry = values[:, still]
    return values - _percentile((dry - dry.mean(axis=0)).T, 50)[:, None]


def _percentile(values: np.ndarray, percent: int) -> np.ndarray:
    """Of each column. Sorting is several times faster than `np.percentile`."""
    return np.sort(values, axis=0)[len(values) * percent // 100]
