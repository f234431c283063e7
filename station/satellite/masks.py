"""Which cells of a scene are open sea, land and cloud."""

from dataclasses import dataclass

import numpy as np

from station.satellite import filters
from station.satellite.swell import Swell, find_swell
from storage.formats.satellite.scenes import Scene

# A patch smaller than this across is a boat or a whitecap, and not land.
_BLOB_M = 40.0
# Ponds and rivers are narrower than twice this distance. Land's brightness varies by more than this
# fraction, and calm water's by less.
_OPEN_M, _EVEN_TONE = 100.0, 0.012


@dataclass(frozen=True)
class Cover:
    """Masks of a scene. In a single band, cloud cannot be told from land and is counted with it."""

    sea: np.ndarray
    land: np.ndarray
    cloud: np.ndarray
    swell: Swell | None


def wave_role(scene: Scene) -> str:
    """The band in which waves show best: red, where the bed and the sea hide their glint least."""
    role = next(r for r in ("pan", "red", "green", "blue", "nir", "swir") if r in scene.bands)
    if role == "red" and "blue" in scene.bands and scene.lag_s is None:
        every = np.s_[:: max(scene.valid.shape) // 200 + 1]
        seen = scene.valid[every, every]
        red, blue = (scene.bands[r][every, every][seen] for r in ("red", "blue"))
        # Clear water is never twice as red as it is blue: the file has them the other way round.
        if seen.any() and np.quantile(red, 0.2) > 2 * np.quantile(blue, 0.2) > 0:
            return "blue"
    return role


def wave_band(scene: Scene) -> np.ndarray:
    return scene.bands[wave_role(scene)]


def has_open_water(scene: Scene, cover: Cover, water_known: bool) -> bool:
    """Whether any open sea shows: by the water index, or else by the even tone of calm water."""
    cell_m, seen = scene.cell_m, scene.valid & ~cover.cloud
    if water_known or not seen.any():
        return bool(filters.opened(cover.sea, min(_OPEN_M / cell_m, min(seen.shape) / 8)).any())
    picture, fine = wave_band(scene), max(15 / cell_m, 0.7)
    near, far = (filters.wide_blur(picture, seen, sigma) for sigma in (fine, 5 * fine))
    texture, noise = (
        filters.wide_blur(abs(x), seen, 8 * fine) for x in (near - far, picture - near)
    )
    # Pure noise gives a texture of about 0.3 * noise / fine.
    even = seen & ((texture < 0.7 * noise / fine) | (texture < _EVEN_TONE * abs(far)))
    return bool(filters.large(even, 0.05 * seen.sum()).any())


def find_cover(scene: Scene, wetness: np.ndarray | None, excluded: np.ndarray) -> Cover:
    picture, cell_m, seen = wave_band(scene), scene.cell_m, scene.valid & ~excluded
    cloud = _cloud(scene)
    seen &= ~cloud
    if wetness is not None:
        sea = seen & (wetness > 0)
    elif swell := find_swell(picture, seen, cell_m):
        sea = _like_the_sea(picture, seen, swell, cell_m)
    else:
        sea = np.zeros_like(seen)
    land = filters.large(scene.valid & ~sea & ~cloud, (_BLOB_M / cell_m) ** 2)
    sea = seen & ~filters.grown(land, max(1, 10 / cell_m))
    sea = filters.large(sea, 0.02 * sea.sum())
    return Cover(sea, land, cloud, find_swell(picture, sea, cell_m) if sea.any() else None)


def _cloud(scene: Scene) -> np.ndarray:
    """Cloud is broad and bright in every band. Sand is dull in blue, and surf in the infrared."""
    if scene.cloud is not None:
        # Landsat's own mask takes narrow beaches and surf for cloud.
        return _broad(scene.cloud & scene.valid, scene.cell_m)
    if scene.white is None:
        return np.zeros(scene.valid.shape, bool)
    least = scene.white * (0.3 if scene.white > 255 else 0.85)
    bright = np.all([band > least for band in scene.bands.values()], axis=0) & scene.valid
    bright = filters.wide_blur(bright, scene.valid, max(10 / scene.cell_m, 0.5)) > 0.7
    return _broad(bright, scene.cell_m)


def _broad(mask: np.ndarray, cell_m: float) -> np.ndarray:
    return filters.grown(filters.opened(mask, 2 * _BLOB_M / cell_m), _BLOB_M / cell_m)


def _like_the_sea(picture: np.ndarray, seen: np.ndarray, swell: Swell, cell_m: float) -> np.ndarray:
    """Grow the sea from where there is swell, over whatever continues its tone."""
    tone = filters.wide_blur(picture, seen, max(0.12 * swell.wavelength, 0.7))
    near = np.zeros_like(seen)
    near[tuple(swell.seeds.T)] = True
    near = filters.grown(near, 150 / cell_m) & seen
    if not near.any():
        return near
    middle = np.median(tone[near])
    sea = near & (abs(tone - middle) <= 3 * 1.48 * np.median(abs(tone[near] - middle)))
    scatter = 1.48 * np.median(abs(tone - filters.wide_blur(tone, sea, swell.wavelength))[sea])
    for _ in range(3):
        expected = filters.wide_blur(tone, sea, 250 / cell_m)
        expected = np.where(filters.grown(sea, 600 / cell_m), expected, middle)
        odd = filters.opened(abs(tone - expected) > 4 * scatter, max(0.15 * swell.wavelength, 1))
        labels, sizes = filters.areas(filters.opened(seen & ~odd, 0.5 * swell.wavelength))
        holding = np.bincount(labels[near], minlength=len(sizes)) > 0.02 * near.sum()
        sea = holding[labels] & (labels > 0)
    return sea
