"""Water from green and infrared, and the line where the open sea meets the mainland."""

import numpy as np
from skimage.filters import threshold_otsu
from skimage.measure import find_contours

from station.satellite import filters
from station.shoreline.detector.fields import runs
from storage.formats.satellite.scenes import Scene

# Channels and reefs narrower than twice these widths are not coast, nor are islets under this area.
_RIVER_M, _REEF_M, _ISLET_M2 = 160.0, 60.0, 250_000.0
_LEAST_LENGTH_M = 200.0


def wetness(scene: Scene) -> np.ndarray | None:
    """The water index less its threshold, so positive on water. None without such bands."""
    infrared = scene.bands.get("swir", scene.bands.get("nir"))
    if infrared is None or "green" not in scene.bands or not scene.valid.any():
        return None
    green = scene.bands["green"]
    index = ((green - infrared) / np.maximum(abs(green) + abs(infrared), 1e-9)).clip(-1, 1)
    sample = index[scene.valid][:: scene.valid.sum() // 500_000 + 1]
    threshold = float(threshold_otsu(sample)) if np.ptp(sample) else 0.0
    # In a scene of only sea or only land, Otsu would split that.
    parted = (
        np.ptp(sample)
        and sample[sample <= threshold].mean() < 0.08 < sample[sample > threshold].mean()
    )
    return index - np.float32(threshold if parted else 0)


def open_sea(wet: np.ndarray, cell_m: float) -> np.ndarray:
    """The largest body of water with its reefs, and without its rivers, harbours and lagoons."""
    mainland = filters.large(~wet, _ISLET_M2 / cell_m**2)
    labels, sizes = filters.areas(filters.opened(~mainland, _RIVER_M / cell_m))
    sea = (labels == sizes.argmax()) & (labels > 0)
    # A spit with a river behind it is coast; a reef or jetty with sea on both sides is not.
    return ~filters.opened(~sea, _REEF_M / cell_m)


def waterline(index: np.ndarray, usable: np.ndarray, cell_m: float) -> list[np.ndarray]:
    """Parts of sub-pixel (column, row). Cells that are not `usable`, as under cloud, leave gaps."""
    wet = index > 0
    if not usable.all():
        from scipy.ndimage import distance_transform_edt

        wet = wet[
            tuple(distance_transform_edt(~usable, return_distances=False, return_indices=True))
        ]
    sea = open_sea(wet, cell_m)
    labels, sizes = filters.areas(~sea)
    land = (sizes >= _ISLET_M2 / cell_m**2)[labels]
    reach = max(2.5, 0.25 * _RIVER_M / cell_m)
    coast = filters.grown(land, reach) & filters.grown(sea, reach) & ~filters.grown(~usable, 2)
    parts = []
    for contour in find_contours(index, 0, mask=filters.grown(coast, 1) & usable):
        for run in runs(coast[tuple(np.rint(contour).astype(int).T)]):
            if np.hypot(*np.ptp(contour[run], axis=0)) * cell_m >= _LEAST_LENGTH_M:
                parts.append(contour[run, ::-1])
    return parts
