"""The surf zone of a mosaic as coarse profiles of foam, in which bars and rips are sought."""

from dataclasses import dataclass

import cv2
import numpy as np

from station.morphology.frame import ShoreFrame
from storage.records import Line

# A bar is tens of metres wide, so finer cells would add only noise and time.
_CELL_M = 2.0
_PROFILE_SPACING_M = 10.0
_SMOOTH_ACROSS_M = 3.5
# The bar behind a gap in the shoreline up to this long is still measured.
_BRIDGE_M = 120.0
# How far from a band of foam its trough and the open water are looked for.
_REACH_M = 90.0
_CLIPPED = 250
# A profile that is burnt out over this length looks into the sun.
_GLARE_M = 50.0
# Added before taking logarithms, so that noise in a dark picture is not contrast.
_DARK, _STILL = 20, 3


@dataclass(frozen=True)
class SurfZone:
    """Rasters with a row per profile at `along_m` and a column per `across_m`.

    Contrasts are natural logarithms of ratios, so they do not depend on exposure, and are 0
    outside `sea`. `foam` is brightness over the water to seaward, and `band` that over the
    brighter of this water and the trough. `motion` is as `foam`, from the variance mosaic.
    `edges` is fine detail, which structures have and a time exposure of water lacks.
    """

    across_m: np.ndarray
    along_m: np.ndarray
    shore_m: np.ndarray
    shore_doubtful: np.ndarray
    sea: np.ndarray
    clipped: np.ndarray
    foam: np.ndarray
    band: np.ndarray
    edges: np.ndarray
    motion: np.ndarray | None

    @property
    def cell_m(self) -> float:
        return float(self.across_m[1] - self.across_m[0])

    @property
    def spacing_m(self) -> float:
        return float(self.along_m[1] - self.along_m[0])

    @property
    def glare(self) -> np.ndarray:
        """Which profiles are too burnt out to be read."""
        return self.clipped.sum(axis=1) * self.cell_m >= _GLARE_M


def surf_zone(
    mean: np.ndarray,
    variance: np.ndarray | None,
    seen: np.ndarray,
    line: Line,
    frame: ShoreFrame,
    offshore_m: tuple[float, float],
) -> SurfZone | None:
    """The sea between two distances from the line, or None if the grid is too small for any."""
    cell_m = frame.grid.cell_m
    step = max(1, round(_CELL_M / cell_m))
    group = max(1, round(_PROFILE_SPACING_M / (step * cell_m)))
    if min(seen.shape) < 4 * step * group:
        return None
    rows, columns = (count // step * step for count in seen.shape)

    def coarse(raster: np.ndarray) -> np.ndarray:
        size = (columns // step, rows // step)
        return frame.turn(cv2.resize(raster[:rows, :columns], size, interpolation=cv2.INTER_AREA))

    def grouped(raster: np.ndarray) -> np.ndarray:
        whole = raster[: len(raster) // group * group]
        return whole.reshape(-1, group, *raster.shape[1:]).mean(axis=1, dtype=np.float32)

    across, along = _coordinates(frame, rows, columns, step)
    along = along[: len(along) // group * group].reshape(-1, group).mean(axis=1)
    crossed, vertex = frame.crossings(line, along)
    doubtful = np.isfinite(crossed) & line.doubtful[vertex]
    shore = _bridged(crossed, along)
    offshore = across - shore[:, None]
    visible = grouped(coarse(seen.view(np.uint8) * np.uint8(255))) > 254
    sea = visible & (offshore >= offshore_m[0]) & (offshore <= offshore_m[1])

    white = _whiteness(coarse(mean))
    level = np.log(white + np.float32(_DARK))
    edges = grouped(abs(level - cv2.blur(level, (3, 3))))
    brightness = _smoothed(grouped(level), sea, step * cell_m)
    trough, water = _darkest_beside(brightness, sea, step * cell_m)
    motion = None
    if variance is not None:
        spread = np.log(grouped(_whiteness(coarse(variance))) + np.float32(_STILL))
        spread = _smoothed(spread, sea, step * cell_m)
        motion = np.where(sea, spread - _darkest_beside(spread, sea, step * cell_m)[1], 0)
    foam = np.where(sea, brightness - water, 0)
    band = np.where(sea, brightness - np.maximum(trough, water), 0)
    clipped = sea & (grouped(white) >= _CLIPPED)
    return SurfZone(across, along, shore, doubtful, sea, clipped, foam, band, edges, motion)


def _coordinates(
    frame: ShoreFrame, rows: int, columns: int, step: int
) -> tuple[np.ndarray, np.ndarray]:
    """Of the coarse cells that cover the grid's first rows and columns, once turned."""
    centres = np.array([[0, 0], [columns - step, rows - step]]) + (step - 1) / 2
    low, high = np.sort(frame.from_world(frame.grid.cells_to_world(centres)), axis=0)
    size = step * frame.grid.cell_m
    return np.arange(low[0], high[0] + size / 2, size), np.arange(low[1], high[1] + size / 2, size)


def _whiteness(picture: np.ndarray) -> np.ndarray:
    """Foam is bright in every channel; water, sand and weed are not."""
    return np.minimum(np.minimum(picture[..., 0], picture[..., 1]), picture[..., 2])


def _bridged(shore: np.ndarray, along: np.ndarray) -> np.ndarray:
    known = np.flatnonzero(np.isfinite(shore))
    if not len(known):
        return shore
    filled = np.interp(along, along[known], shore[known], np.nan, np.nan)
    for gap in np.flatnonzero(np.diff(along[known]) > _BRIDGE_M):
        filled[known[gap] + 1 : known[gap + 1]] = np.nan
    return filled


def _smoothed(values: np.ndarray, sea: np.ndarray, cell_m: float) -> np.ndarray:
    """Smoothed across the shore, with nothing mixed in from outside the sea."""
    sigma = _SMOOTH_ACROSS_M / cell_m
    size, weight = (2 * int(3 * sigma) + 3, 1), sea.astype(np.float32)
    total = cv2.GaussianBlur(weight, size, sigma)
    return cv2.GaussianBlur(values * weight, size, sigma) / total.clip(1e-6)


def _darkest_beside(
    values: np.ndarray, sea: np.ndarray, cell_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """The least value of the sea within reach to landward, and to seaward."""
    reach = max(2, round(_REACH_M / cell_m))
    masked, window = np.where(sea, values, np.float32(99)), np.ones((1, reach), np.uint8)
    return cv2.erode(masked, window, anchor=(reach - 1, 0)), cv2.erode(
        masked, window, anchor=(0, 0)
    )
