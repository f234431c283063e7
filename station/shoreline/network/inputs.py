"""A picture as the network takes it, in training and in use."""

import numpy as np

LAND, WATER, SKY = range(3)
# The network's finest layer, in cells of its input.
FINEST = 4

# A picture with no contrast must not have its noise stretched into some.
_LEAST_SPREAD = 12.0


def standardised(image: np.ndarray, valid: np.ndarray, sample: np.ndarray) -> np.ndarray:
    """(3, rows, columns), scaled by the mean and spread of a `sample` of RGB values.

    Half of the sample's colour cast is kept, since an all-blue picture is likely all sea.
    """
    means = sample.mean(axis=0)
    spread = np.hypot((sample - means).std(), _LEAST_SPREAD)
    centre = (means + means.mean()) / 2
    scaled = (image - centre.astype(np.float32)) * (valid[..., None] / np.float32(spread))
    return np.ascontiguousarray(scaled.transpose(2, 0, 1), np.float32)
