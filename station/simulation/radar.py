"""What an X-band radar on the shore sees of a simulated sea, with the truth beside it.

The antenna is at (0, 0), and the sea is to the north.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from station.simulation.sea import RandomSea, SeaState

_SHALLOWEST_M = 0.3
_FRAMES_AT_ONCE = 16
_COUNTS_PER_DECADE = 34
# Bores in the surf run at 1.15 to 1.3 times the speed of linear waves.
_BORE_HEIGHT = 0.45


@dataclass(frozen=True)
class RadarScene:
    """The defaults are a beach under an oblique swell."""

    rows: int = 256
    columns: int = 256
    cell_m: float = 7.5
    south_m: float = 0.0
    """y of the southernmost row. Columns are centred on the antenna."""
    range_m: float | None = None
    frames: int = 128
    interval_s: float = 1.43
    jitter_s: float = 0.0
    missing_share: float = 0.0
    antenna_height_m: float = 20.0
    wave_height_m: float = 1.5
    peak_period_s: float = 8.0
    direction_deg: float = 20.0
    """Where the waves come from at the northern edge; within 75 degrees of north."""
    spread_deg: float = 20.0
    peak_enhancement: float = 3.3
    offshore_depth_m: float = 15.0
    inshore_depth_m: float = 3.0
    """The bed slopes evenly to this depth, at the southern edge or the foot of the beach."""
    bar_height_m: float = 0.0
    """A bar a quarter of the way out."""
    shoreline_m: float | None = 150.0
    """Mean y of the shoreline at water level 0; None for no land."""
    cusp_m: float = 10.0
    bends_m: tuple[float, ...] = ()
    """Each column's shoreline about the mean, in place of the cusps."""
    beach_slope: float = 0.04
    water_level_m: float = 0.0
    current_ms: tuple[float, float] = (0.3, 0.0)
    """East and north."""
    current_on_west_only: bool = False
    looks: float = 4.0
    """Independent pulses in a cell: speckle has a relative variance of 1 / looks."""
    rain: float = 0.0
    """The echo of rain over that of the sea at 1 km; 3 is heavy."""
    seed: int = 0
    swell_height_m: float = 0.0
    """A second, narrow wave system."""
    swell_period_s: float = 14.0
    swell_direction_deg: float = -25.0
    breakers: float = 0.0
    """The echo of a breaking crest over the sea's. With any, broken waves also run as bores."""
    breaker_patch_m: float = 0.0
    """If not 0, crests break in patches this far apart along the shore."""
    resolution_m: float = 0.0
    """If coarser than the cells, speckle is as coarse."""


BEACH = RadarScene()
QUICK = RadarScene(rows=96, columns=96, frames=64, offshore_depth_m=10, shoreline_m=100)
# Wu, Chuang, Kao and Wang's test. A mean period of 5 s is a JONSWAP peak at 6 s.
STUDY = RadarScene(
    south_m=300,
    interval_s=1.4,
    wave_height_m=1,
    peak_period_s=6,
    direction_deg=45,
    offshore_depth_m=20,
    inshore_depth_m=5,
    shoreline_m=None,
    current_ms=(0, 1),
    current_on_west_only=True,
)
DISC = RadarScene(
    rows=1200, columns=1200, south_m=-4496.25, range_m=4500, offshore_depth_m=25, wave_height_m=2
)
SURF = RadarScene(
    rows=200,
    columns=128,
    cell_m=3,
    wave_height_m=1.8,
    peak_period_s=9,
    offshore_depth_m=8,
    inshore_depth_m=1.5,
    shoreline_m=90,
    beach_slope=0.025,
    swell_height_m=0.6,
    breakers=20,
    breaker_patch_m=220,
    resolution_m=7.5,
)
SCENES = {"beach": BEACH, "quick": QUICK, "study": STUDY, "disc": DISC, "surf": SURF}


@dataclass(frozen=True)
class SimulatedRadar:
    """8-bit logarithmic echo `frames` (time, row, column), north up, and 0 out of range.

    `truth` holds `depth_m`, `current_east_ms`, `current_north_ms`, `peak_wavelength_m`,
    `peak_direction_deg` and `wave_height_m` for each cell, NaN on land. `shoreline` is (n, 2).
    """

    scene: RadarScene
    frames: np.ndarray
    times_s: np.ndarray
    x_m: np.ndarray
    y_m: np.ndarray
    valid: np.ndarray
    truth: dict[str, np.ndarray]
    shoreline: np.ndarray

    @property
    def cell_matrix(self) -> np.ndarray:
        cell = self.scene.cell_m
        return np.array([[cell, 0, self.x_m[0]], [0, -cell, self.y_m[0]]])


def simulate_radar(scene: RadarScene = BEACH) -> SimulatedRadar:
    random = np.random.default_rng(scene.seed)
    x = (np.arange(scene.columns) - (scene.columns - 1) / 2) * scene.cell_m
    y = scene.south_m + np.arange(scene.rows)[::-1] * scene.cell_m
    times = np.arange(scene.frames) * scene.interval_s
    times = np.sort(times + random.normal(0, scene.jitter_s, scene.frames))
    times = times[np.argsort(random.random(scene.frames)) >= scene.missing_share * scene.frames]
    shore = _shoreline(scene, x)
    land = y[:, None] < shore
    depth = _depth(scene, y)
    depth = depth[: max(1, int((~land).any(axis=1).sum()))]
    parts = _seas(scene, depth, random)
    truth, broken = _truth(scene, parts, depth)
    antenna, swell = _Antenna(scene, x, y, land, broken, random), _swell(scene, depth)
    frames = np.empty((len(times), scene.rows, scene.columns), np.uint8)
    for start in range(0, len(times), _FRAMES_AT_ONCE):
        batch = times[start : start + _FRAMES_AT_ONCE]
        surface = np.zeros((len(batch), *land.shape), np.float32)
        for columns, _, sea in parts:
            surface[:, : len(depth), columns] = sea.surface(batch)
        if swell:
            surface[:, : len(depth)] += swell.surface(batch)
        for index, seconds in enumerate(batch):
            foam = _foam(scene, surface[index], truth["depth_m"], x)
            frames[start + index] = antenna.picture(surface[index], foam, seconds)
    truth = {name: np.where(land | ~antenna.valid, np.nan, band) for name, band in truth.items()}
    line = np.column_stack([x, shore])[np.isfinite(shore)]
    return SimulatedRadar(scene, frames, times - times[0], x, y, antenna.valid, truth, line)


_Part = tuple[slice, tuple[float, float], RandomSea]


def _seas(scene: RadarScene, depth: np.ndarray, random: np.random.Generator) -> list[_Part]:
    """Each half of a sheared scene is a sea of its own: no wave crosses between them."""
    state = SeaState(
        scene.wave_height_m,
        scene.peak_period_s,
        scene.direction_deg,
        scene.spread_deg,
        scene.peak_enhancement,
        _BORE_HEIGHT * (scene.breakers > 0),
    )
    split = scene.columns // 2 if scene.current_on_west_only else scene.columns
    halves = ((0, split, scene.current_ms), (split, scene.columns, (0.0, 0.0)))
    return [
        (slice(west, east), flow, RandomSea(state, depth, flow, scene.cell_m, east - west, random))
        for west, east, flow in halves
        if east > west
    ]


def _swell(scene: RadarScene, depth: np.ndarray) -> RandomSea | None:
    if not scene.swell_height_m:
        return None
    state = SeaState(scene.swell_height_m, scene.swell_period_s, scene.swell_direction_deg, 8, 7)
    random = np.random.default_rng([scene.seed, 1])
    return RandomSea(state, depth, scene.current_ms, scene.cell_m, scene.columns, random)


def _foam(
    scene: RadarScene, surface: np.ndarray, depth: np.ndarray, x: np.ndarray
) -> np.ndarray | float:
    """The extra echo of crests too high for their depth: narrow, and so rich in harmonics."""
    if not scene.breakers:
        return 0.0
    patches = 1 + np.cos(2 * np.pi * x / scene.breaker_patch_m) if scene.breaker_patch_m else 1
    return scene.breakers * patches * (10 * surface / np.maximum(depth, 0.1) - 1.5).clip(0, 1)


def _truth(
    scene: RadarScene, parts: list[_Part], depth: np.ndarray
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The true maps, and the share of the wave height that breaking has taken."""
    maps: dict[str, np.ndarray] = {}
    for columns, current, sea in parts:
        length, direction = sea.peak()
        profiles = {
            "depth_m": depth,
            "current_east_ms": np.full_like(depth, current[0]),
            "current_north_ms": np.full_like(depth, current[1]),
            "peak_wavelength_m": length,
            "peak_direction_deg": direction,
            "wave_height_m": sea.height_m,
            "broken": sea.broken,
        }
        for name, profile in profiles.items():
            band = maps.setdefault(name, np.zeros((scene.rows, scene.columns), np.float32))
            band[: len(depth), columns] = profile[:, None]
    return maps, maps.pop("broken")


def _shoreline(scene: RadarScene, x: np.ndarray) -> np.ndarray:
    if scene.shoreline_m is None:
        return np.full(len(x), -np.inf)
    mean = scene.shoreline_m - scene.water_level_m / scene.beach_slope
    return mean + (
        np.array(scene.bends_m) if scene.bends_m else scene.cusp_m * np.sin(np.pi * x / 200)
    )


def _depth(scene: RadarScene, y: np.ndarray) -> np.ndarray:
    foot, beach = y[-1], np.full(len(y), np.inf)
    if scene.shoreline_m is not None:
        foot = scene.shoreline_m + scene.inshore_depth_m / scene.beach_slope
        beach = (y - scene.shoreline_m) * scene.beach_slope
    out = np.maximum(y - foot, 0) / max(y[0] - foot, scene.cell_m)
    bed = scene.inshore_depth_m + out * (scene.offshore_depth_m - scene.inshore_depth_m)
    bed -= scene.bar_height_m * np.exp(-0.5 * ((out - 0.25) / 0.06) ** 2)
    return np.maximum(np.minimum(bed, beach) + scene.water_level_m, _SHALLOWEST_M)


class _Antenna:
    """Echo is formed along rays, where tilt and shadow are plain, and then put on the grid."""

    def __init__(
        self,
        scene: RadarScene,
        x: np.ndarray,
        y: np.ndarray,
        land: np.ndarray,
        broken: np.ndarray,
        random: np.random.Generator,
    ) -> None:
        self._scene, self._land, self._random = scene, land, random
        distance, bearing = np.hypot(x, y[:, None]), np.arctan2(x, y[:, None])
        self.valid = distance <= (scene.range_m or np.inf)
        self._step, far = scene.cell_m / 2, distance[self.valid].max()
        self._ranges = np.arange(max(distance.min(), 1), far + scene.cell_m, self._step, dtype="f4")
        wet = bearing[~land] if not land.all() else bearing
        turn = scene.cell_m / far
        rays = np.arange(wet.min(), wet.max() + 2 * turn, turn)[:, None]
        self._to_rays = (
            ((self._ranges * np.sin(rays) - x[0]) / scene.cell_m).astype("f4"),
            ((y[0] - self._ranges * np.cos(rays)) / scene.cell_m).astype("f4"),
        )
        self._to_grid = (
            ((distance - self._ranges[0]) / self._step).astype("f4"),
            ((bearing - rays[0]) / turn).astype("f4"),
        )
        kilometres = np.maximum(distance, 100).astype("f4") / 1000
        self._fall, self._rain_fall = 300 * kilometres**-3, 300 * kilometres**-2
        self._surf = 1 + 4 * broken
        self._ground = 3 * np.exp(0.8 * self._texture(1.0))
        self._showers = np.exp(0.3 * self._texture(12.0))

    def picture(self, surface: np.ndarray, foam: np.ndarray | float, seconds: float) -> np.ndarray:
        scene, random = self._scene, self._random
        height = cv2.remap(surface, *self._to_rays, cv2.INTER_CUBIC)
        grazing = (scene.antenna_height_m - height) / self._ranges
        lit = grazing <= np.minimum.accumulate(grazing, axis=1)
        facing = np.maximum(np.gradient(height, self._step, axis=1) + grazing, 0)
        # Some echo is diffracted into the shadows.
        echo = cv2.blur((0.1 + 30 * facing * lit).astype("f4"), (3, 1))
        echo = cv2.remap(echo, *self._to_grid, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        speckle = random.standard_gamma(scene.looks, echo.shape, np.float32) / scene.looks
        if (blur := 0.4 * scene.resolution_m / scene.cell_m) > 0.4:
            grain = cv2.GaussianBlur(np.log(speckle), (0, 0), blur)
            speckle = np.exp((grain - grain.mean()) / grain.std() / scene.looks**0.5)
        power = self._fall * np.where(
            self._land, self._ground * speckle**0.15, (echo + foam) * self._surf * speckle
        )
        if scene.rain:
            showers = np.roll(self._showers, round(8 * seconds / scene.cell_m), axis=1)
            drops = random.standard_gamma(16, echo.shape, np.float32) / 16
            power += scene.rain * self._rain_fall * showers * drops
        power += random.standard_exponential(echo.shape, np.float32)
        return np.clip(_COUNTS_PER_DECADE * np.log10(1 + power) + 1.5, 1, 255) * self.valid

    def _texture(self, cells: float) -> np.ndarray:
        noise = self._random.standard_normal(self._land.shape, np.float32)
        noise = cv2.GaussianBlur(noise, (0, 0), cells)
        return (noise - noise.mean()) / noise.std()
