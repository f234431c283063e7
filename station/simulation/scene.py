"""The simulated camera's picture.

What changes slowly is ray-traced once per view; the waves then play over it, frame by frame.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache

import cv2
import numpy as np

from station.simulation import landmarks
from station.simulation.beach import BERM_M, FACE_SLOPE, WAVE_PERIOD_S, Beach
from station.simulation.optics import HEIGHT, POSITION_M, WIDTH, Optics
from station.simulation.swash import Swash

# A view is traced again once the beach is this much older.
_STILL_FOR_S = 900
_HORIZON_DIP = 0.0031
# The swash's reach along the sand for each metre of wave height.
_SWASH_M = 2.2
# One step of the byte that codes a pixel's distance from the waterline.
_SWASH_CODE_M = 0.1
_FACE_HEIGHTS_M = np.arange(-2.6, 4, 0.02)
_FOAM = (236, 240, 240)
_SKY = (196, 212, 226)
_PLAN_CORNER_M, _PLAN_CELL_M, _PLAN_SHAPE = (40.0, -800.0), 2.0, (800, 500)
_SAND_STEP_M = 0.25


class Scene:
    """A camera on the beach. `pointing` gives true pan, tilt and zoom; `seconds` Unix time.

    With `irregular`, the swash is a `Swash`. Else every wave is alike, so that a few frames
    give the mean of many.
    """

    def __init__(
        self,
        pointing: Callable[[], tuple[float, float, float]],
        seconds: Callable[[], float],
        irregular: bool = False,
    ) -> None:
        self._pointing, self._seconds, self._irregular = pointing, seconds, irregular
        self._view: View | None = None
        self._random = np.random.default_rng(0)

    def picture(self) -> np.ndarray:
        """The present RGB frame."""
        optics, seconds, view = Optics(*self._pointing()), self._seconds(), self._view
        if (
            view is None
            or view.optics != optics
            or abs(seconds - view.beach.seconds) > _STILL_FOR_S
        ):
            beach = Beach(seconds)
            swash = Swash(beach.wave_height_m) if self._irregular else None
            view = self._view = View(optics, beach, swash)
        top = self._random.integers(HEIGHT)
        return cv2.add(view.frame(seconds), _sensor_noise()[top : top + HEIGHT])


class View:
    """One aim at one state of the beach."""

    def __init__(self, optics: Optics, beach: Beach, swash: Swash | None = None) -> None:
        self.optics, self.beach, self._irregular = optics, beach, swash
        rays = optics.rays()
        level = cv2.magnitude(rays[0], rays[1])
        fall = np.maximum(-rays[2], np.float32(1e-4))
        run_x, run_y = rays[0] / fall, rays[1] / fall
        drop = np.float32(POSITION_M[2] - beach.level_m)
        x, y = run_x * drop, run_y * drop

        inland = self._inland_m(x, y)
        phase, breaking, shallowness = cv2.split(_sample(_sea_plan(beach.seconds // 7200), x, y))
        colour = self._sand(inland, run_x, run_y)
        water = cv2.LUT(_grey(shallowness * 255), _ramp((44, 88, 112), (88, 132, 136)))
        # The sea mirrors more of the sky towards the horizon.
        grazing = 1 - np.minimum(fall / level * np.float32(4), 1)
        water = _mix(water, _flat(_SKY), 0.5 * np.square(np.square(grazing)))
        cover, fixed = _fixed_things(optics, rays, level, run_x, run_y, beach.level_m)

        light = 0.94 + 0.05 * math.sin(beach.seconds / 4e5) + 0.04 * math.sin(optics.pan_deg / 25)
        self._still = cv2.convertScaleAbs(_mix(colour, fixed, cover), alpha=light)
        open_sea = 1 - cover
        # Only these rows hold water, so only they are drawn again for each frame.
        wet_rows = np.flatnonzero(((inland < (50 if swash else 9)) & (cover < 1)).any(axis=1))
        rows = self._rows = slice(wet_rows[0], wet_rows[-1] + 1) if len(wet_rows) else slice(0, 1)
        self._wet = cv2.convertScaleAbs(_mix(water[rows], fixed[rows], cover[rows]), alpha=light)
        self._foam = cv2.multiply(
            cv2.subtract(_flat(_FOAM)[rows], self._wet),
            _grey(breaking[rows] * open_sea[rows] * 255),
            scale=1 / 255,
        )
        # Far waves are smaller than a pixel, and average out.
        self._ripple = _bytes(open_sea[rows] * (1 - grazing[rows] ** 2) * 255)
        self._phase = phase[rows].astype(np.int32).astype(np.uint8)
        height, top = _bytes(inland[rows] / _SWASH_CODE_M + 128.5), 255
        if swash:
            self._face_m = self._face_height_m(run_x[rows], run_y[rows])
            height, top = (
                np.searchsorted(_FACE_HEIGHTS_M, self._face_m - 0.01),
                len(_FACE_HEIGHTS_M),
            )
        self._sunk = (height == 0).view(np.uint8)
        # Few pixels lie within the swash's reach, and only they need blending.
        self._swash = np.flatnonzero((height > 0) & (height < top))
        self._height, self._open = (a.ravel()[self._swash] for a in (height, open_sea[rows]))

    def frame(self, seconds: float) -> np.ndarray:
        cycles = seconds / WAVE_PERIOD_S
        # The phase image spans four waves, so that they come in groups.
        passing = np.arange(256) / 64 + cycles % 4
        group, age = 0.92 + 0.08 * np.cos(np.pi * passing / 2), passing % 1
        roller = _bytes(255 * group * (0.3 + 0.7 * np.minimum(age * 9, np.exp(0.25 - 2.2 * age))))
        shade = cv2.LUT(self._phase, _bytes(14 + 14 * group * np.cos(2 * np.pi * age)))
        foam = cv2.multiply(self._foam, _grey(cv2.LUT(self._phase, roller)), scale=1 / 255)
        sea = cv2.add(self._wet, foam)
        sea = cv2.subtract(sea, _grey(cv2.multiply(self._ripple, shade, scale=1 / 255)))
        frame = self._still.copy()
        cv2.copyTo(sea, self._sunk, frame[self._rows])
        if not len(self._swash):
            return frame
        flooded, front = (share.ravel()[self._height] for share in self._cover(seconds))
        front *= self._open
        pixels = frame[self._rows].reshape(1, -1, 3)
        sand, water = (a.take(self._swash, axis=1) for a in (pixels, sea.reshape(1, -1, 3)))
        if self._irregular:
            # The surf's own bores give way to those of the swash.
            calm = self._wet.reshape(1, -1, 3).take(self._swash, axis=1)
            water = _mix(water, calm, (self._height[None] / np.float32(60)).clip(0, 1).astype("f4"))
        white = _flat(_FOAM).reshape(1, -1, 3)[:, : len(front)]
        pixels[:, self._swash] = _mix(_mix(sand, water, flooded[None]), white, front[None])
        return frame

    def timestack(self, pixels: np.ndarray, seconds: np.ndarray) -> np.ndarray:
        """The irregular swash at (column, row) pairs, without the cost of whole frames."""
        assert self._irregular is not None
        places = (pixels - (0, self._rows.start)).astype(np.float32)[None]
        height_m, *colours = (
            cv2.remap(each, places, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
            for each in (self._face_m, self._still[self._rows], self._wet)
        )
        sand, sea = (np.repeat(colour, len(seconds), axis=0) for colour in colours)
        water, foam = self._irregular.cover(height_m[0], seconds)
        stack = _mix(_mix(sand, sea, water), np.full_like(sea, _FOAM), foam)
        return cv2.add(stack, np.resize(_sensor_noise(), stack.shape))

    def _cover(self, seconds: float) -> tuple[np.ndarray, np.ndarray]:
        """The shares of water and of foam, by the code of a pixel's height."""
        if self._irregular:
            return self._irregular.cover(_FACE_HEIGHTS_M, np.array([seconds]))
        turn = 2 * math.pi * (seconds / WAVE_PERIOD_S % 1)
        swash_m = _SWASH_M * self.beach.wave_height_m * math.sin(turn)
        beyond = swash_m - (np.arange(256) - 128) * _SWASH_CODE_M
        # The swash's front is white, so a mean shows a band about the still-water line.
        front = 0.9 * np.exp(-((beyond / 2.5) ** 2))
        return (0.5 + beyond / 1.2).clip(0, 1).astype(np.float32), front.astype(np.float32)

    def _face_height_m(self, run_x: np.ndarray, run_y: np.ndarray) -> np.ndarray:
        """Above still water, where each ray meets the face; on the berm, as if the face went on."""
        level, height = self.beach.level_m, np.zeros_like(run_x)
        for _ in range(6):
            drop = POSITION_M[2] - level - height.clip(0, BERM_M - level)
            height = FACE_SLOPE * (self.beach.waterline_x(run_y * drop) - run_x * drop)
        return height.clip(-9, 9).astype(np.float32)

    def _inland_m(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """How far landward of the waterline each ray meets the beach; negative in the sea."""
        along = _PLAN_CORNER_M[1] + _PLAN_CELL_M * np.arange(_PLAN_SHAPE[0])
        waterline = self.beach.waterline_x(along).astype(np.float32)[:, None].repeat(2, axis=1)
        zero = np.zeros_like(x)
        inland = _sample(waterline, zero, y) - x
        # A ray stops short where it meets the rising face before it reaches the water's level.
        height = POSITION_M[2] - self.beach.level_m
        rise = np.minimum(inland.clip(0) * np.float32(FACE_SLOPE * 1.3), np.float32(BERM_M))
        short = 1 - rise / np.float32(height)
        return _sample(waterline, zero, y * short) - x * short

    def _sand(self, inland: np.ndarray, run_x: np.ndarray, run_y: np.ndarray) -> np.ndarray:
        dryness = (inland - np.float32(6 + 3 * self.beach.wave_height_m)) / 4 + 0.5
        sand = cv2.LUT(_grey(dryness * 255), _ramp((150, 128, 98), (196, 174, 138)))
        drop = np.float32((POSITION_M[2] - BERM_M) / _SAND_STEP_M)
        # Wind and feet remake the sand's marks from day to day.
        day = np.float32(self.beach.seconds // 86400 * 37 % 512)
        columns, rows = (run_x * drop + day).clip(-3e4, 3e4), (run_y * drop).clip(-3e4, 3e4)
        marks = cv2.remap(_sand_marks(), columns, rows, cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT)
        return cv2.multiply(sand, _grey(marks), scale=1 / 128)


@lru_cache(maxsize=2)
def _sea_plan(slot: float) -> np.ndarray:
    """From above: wave phase in 64ths of a cycle, share of foam, and shallowness."""
    beach = Beach((slot + 0.5) * 7200)
    y, x = (np.arange(count, dtype=np.float32) * _PLAN_CELL_M for count in _PLAN_SHAPE)
    x, y = x[None, :] + _PLAN_CORNER_M[0], y[:, None] + _PLAN_CORNER_M[1]
    depth = np.maximum(beach.level_m - beach.bed_m(x, y), 0.15)
    deep_length = 9.81 * WAVE_PERIOD_S**2 / (2 * np.pi)
    # Fenton and McKee's explicit wavelength.
    length = deep_length * np.tanh((2 * np.pi * depth / deep_length) ** 0.75) ** (2 / 3)
    cycles = cv2.blur(np.cumsum(_PLAN_CELL_M / length, axis=1), (1, 45))
    cycles += y / 260 + 0.07 * landmarks.mottle(_PLAN_SHAPE, 22, 5)
    breaking = 1 / (1 + np.exp((depth / beach.wave_height_m - 2.1).clip(-9, 9) * 3.2))
    # Bores have spent most of their foam by the time they reach the swash.
    breaking *= (depth / beach.wave_height_m).clip(0.3, 1)
    breaking *= 1 + 0.08 * landmarks.mottle(_PLAN_SHAPE, 3, 6)
    return cv2.merge([a.astype(np.float32) for a in (64 * cycles, breaking, np.exp(-depth / 3))])


def _fixed_things(
    optics: Optics,
    rays: np.ndarray,
    level: np.ndarray,
    run_x: np.ndarray,
    run_y: np.ndarray,
    water_m: float,
) -> tuple[np.ndarray, np.ndarray]:
    """How much of each pixel is sky, structure or pile, and its colour."""
    drop = np.float32(POSITION_M[2] - landmarks.DECK_M)
    x, y = run_x * drop, run_y * drop
    columns, rows = (
        ((metres - corner) / landmarks.TEXEL_M).clip(-3e4, 3e4)
        for metres, corner in zip((x, y), landmarks.TEXTURE_CORNER_M, strict=True)
    )
    deck = cv2.remap(
        landmarks.deck_texture(), columns, rows, cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT
    )
    on_deck = landmarks.on_structure(x, y)
    lower = np.float32(1 + (landmarks.DECK_M - water_m) / drop)
    wall = landmarks.on_structure(x * lower, y * lower) & ~on_deck
    cv2.copyTo(_flat((74, 72, 70)), wall.view(np.uint8), deck)
    cover = (on_deck | wall).astype(np.float32)

    elevation = rays[2] / level
    sky = cv2.LUT(_grey(elevation * 900), _ramp(_SKY, (120, 164, 214)))
    deck = _mix(deck, _flat((150, 168, 176)), (1 + elevation * 22).clip(0, 1) ** 2)
    above = ((elevation + _HORIZON_DIP) * np.float32(optics.focal_px) + 0.5).clip(0, 1)
    colour, cover = _mix(deck, sky, above), np.maximum(cover, above)

    mask = np.zeros((HEIGHT, WIDTH), np.uint8)
    tops = optics.pixels(landmarks.PILES)
    feet = optics.pixels(np.insert(landmarks.PILES[:, :2], 2, water_m, axis=1))
    for top, foot in zip(tops, feet, strict=True):
        if np.isfinite([top, foot]).all():
            ends = [np.rint(16 * end).astype(int).tolist() for end in (top, foot)]
            cv2.line(mask, *ends, 255, 1, cv2.LINE_AA, 4)
            cv2.circle(mask, ends[0], round(36 * optics.zoom), 255, cv2.FILLED, cv2.LINE_AA, 4)
    cv2.copyTo(_flat((58, 40, 38)), mask, colour)
    cover = np.maximum(cover, mask * np.float32(1 / 255))
    return cv2.GaussianBlur(cover, (3, 3), 0.5), cv2.GaussianBlur(colour, (3, 3), 0.5)


def _sample(plan: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    # OpenCV is several times slower on the last row or column, and beyond.
    columns, rows = (
        ((metres - corner) / _PLAN_CELL_M).clip(0, size - 1.05)
        for metres, corner, size in zip((x, y), _PLAN_CORNER_M, plan.shape[1::-1], strict=True)
    )
    return cv2.remap(plan, columns, rows, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)


def _mix(under: np.ndarray, over: np.ndarray, share: np.ndarray) -> np.ndarray:
    return cv2.blendLinear(under, over, 1 - share, share)


def _bytes(values: np.ndarray) -> np.ndarray:
    return values if values.dtype == np.uint8 else values.clip(0, 255).astype(np.uint8)


def _grey(values: np.ndarray) -> np.ndarray:
    return cv2.cvtColor(_bytes(values), cv2.COLOR_GRAY2RGB)


def _ramp(first: tuple[int, int, int], last: tuple[int, int, int]) -> np.ndarray:
    return np.linspace(first, last, 256).astype(np.uint8)[:, None]


@cache
def _flat(colour: tuple[int, int, int]) -> np.ndarray:
    return np.full((HEIGHT, WIDTH, 3), colour, np.uint8)


@cache
def _sand_marks() -> np.ndarray:
    shape = (512, 512)
    return _bytes(128 + 2.5 * landmarks.mottle(shape, 4, 7) + 2.5 * landmarks.mottle(shape, 30, 8))


@cache
def _sensor_noise() -> np.ndarray:
    return np.random.default_rng(9).binomial(8, 0.5, (2 * HEIGHT, WIDTH, 3)).astype(np.uint8)
