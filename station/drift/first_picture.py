"""Choosing between two scenes that both claim a calibration which came with no image."""

import cv2
import numpy as np

from calibration.camera import Camera
from station.drift.detail import Detail
from station.drift.horizon import find_horizon

_LATTICE = (80, 60)
_BANDS = 40
_REACH_IN_HEIGHTS = 20
# A smaller ratio between two pictures' alongshore variation is put down to the light.
_CLEAR_RATIO = 2


def suits_better(
    picture: np.ndarray, other: np.ndarray, camera: Camera, seaward: tuple[float, float] | None
) -> bool:
    """Whether an RGB picture is clearly more like what `camera` should see than the other is.

    The run of the shore decides, and else the horizon. `seaward` is a direction on the map.
    """
    if seaward:
        ours, theirs = (_alongshore_share(each, camera, seaward) for each in (picture, other))
        if max(ours, theirs) > _CLEAR_RATIO * min(ours, theirs):
            return ours < theirs
    found = [find_horizon(Detail.of(each, camera.lens), camera.pose) for each in (picture, other)]
    return found[0] is not None and found[1] is None


def _alongshore_share(picture: np.ndarray, camera: Camera, seaward: tuple[float, float]) -> float:
    """The share of the variance in colour that the distance offshore does not explain.

    Dune, sand, surf and sea lie in bands along the shore, but only if the picture is the camera's.
    """
    red, _, blue = cv2.resize(picture, _LATTICE, interpolation=cv2.INTER_AREA).astype(float).T
    shares = (np.indices(_LATTICE).transpose(1, 2, 0) + 0.5) / _LATTICE
    ground = camera.to_ground(shares * camera.lens.size, 0.0) - camera.pose.position
    near = np.linalg.norm(ground, axis=-1) < _REACH_IN_HEIGHTS * camera.pose.position[2]
    warmth = ((red - blue) / (red + blue + 1))[near][np.argsort(ground[near][:, :2] @ seaward)]
    if len(warmth) < 10 * _BANDS or not np.ptp(warmth):
        return 1.0
    return float(np.mean([band.var() for band in np.array_split(warmth, _BANDS)]) / warmth.var())
