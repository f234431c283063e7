"""The gate that keeps unusable pictures out of the mosaic."""

import numpy as np

_NIGHT_LEVEL = 20


def rejection(picture: np.ndarray) -> str | None:
    """Why a picture cannot show a shoreline, or None if it may."""
    if np.percentile(picture[::16, ::16], 95) < _NIGHT_LEVEL:
        return "night"
    return None
