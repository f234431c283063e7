"""Made-up beaches, for the colours and kinds of surf that the real pictures lack."""

from collections.abc import Sequence

import cv2
import numpy as np

from station.shoreline.network.inputs import LAND, WATER
from training.example import Example

_SHAPE = (320, 560)
SANDS = (
    *((205, 172, 125), (190, 165, 135), (150, 120, 90), (232, 225, 208), (238, 232, 225)),
    *((160, 155, 148), (72, 66, 60), (110, 100, 92), (215, 150, 95), (180, 165, 150)),
    *((48, 44, 42), (78, 82, 98)),
)
SEAS = (
    *((42, 92, 122), (30, 60, 95), (70, 110, 105), (105, 120, 128), (60, 150, 165)),
    *((95, 105, 85), (120, 150, 185), (50, 62, 66), (125, 115, 95), (80, 170, 200)),
)
_SHALLOWS = ((140, 205, 195), (120, 160, 145), (160, 200, 205), (130, 125, 100), (170, 200, 175))
BACKSHORES = ((60, 80, 45), (40, 48, 38), (120, 115, 80), (110, 108, 108), (70, 58, 48))
SKIES = ((200, 212, 228), (160, 185, 220), (215, 212, 208), (150, 155, 165))
_WRACK = ((58, 46, 38), (85, 68, 52), (40, 38, 36), (115, 100, 84))


def rgb(*values: float) -> np.ndarray:
    return np.array(values, np.float32)


def noise(
    random: np.random.Generator, shape: Sequence[int], across: float, along: float
) -> np.ndarray:
    """Smooth noise of about unit spread, with blobs of these sizes in pixels."""
    size = (int(shape[0] / along) + 3, int(shape[1] / across) + 3)
    coarse = random.standard_normal(size, np.float32)
    return cv2.resize(coarse, (shape[1], shape[0]), interpolation=cv2.INTER_CUBIC)


def ramp(values: np.ndarray) -> np.ndarray:
    """From 0 at -1 to 1 at +1."""
    return (0.5 + 0.5 * values).clip(0, 1).astype(np.float32)


def mix(under: np.ndarray, colour: np.ndarray, share: np.ndarray) -> np.ndarray:
    return under + (colour - under) * share[..., None].astype(np.float32)


def pick(random: np.random.Generator, palette: Sequence[tuple[int, int, int]]) -> np.ndarray:
    colour = np.array(palette[int(random.integers(len(palette)))]) * random.uniform(0.85, 1.08)
    return (colour + random.normal(0, 4, 3)).astype(np.float32)


def with_wrack(random: np.random.Generator, image: np.ndarray, offshore: np.ndarray) -> np.ndarray:
    """Banks of weed at the water's edge or up the beach, and beds of it under the water."""
    shape, width = offshore.shape, random.uniform(3, 22)
    grain = noise(random, shape, 2, random.uniform(2, 8))
    ragged = noise(random, shape, 7, random.uniform(10, 40)) + 0.4 * grain
    foot = 0 if random.random() < 0.5 else random.uniform(2, 25)
    reach = width * (noise(random, shape, 300, 60) * 0.6 + 0.7 + 0.3 * ragged)
    bank = ramp(-offshore - foot * (1 + 0.3 * ragged)) * ramp((offshore + foot + reach) / 2)
    weed = pick(random, _WRACK) * (1 + 0.14 * grain[..., None]) * (image.mean() / 150)
    image = mix(image, weed, bank * random.uniform(0.6, 1))
    beds = ramp(2 * (noise(random, shape, 25, 50) + 0.3 * ragged - random.uniform(0, 1.2)))
    beds *= ramp((offshore - random.uniform(6, 40)) / 5)
    return image * (1 - beds[..., None] * rgb(0.6, 0.48, 0.38))


class _Painting:
    def __init__(self, seed: int, bare: bool) -> None:
        self.random = random = np.random.default_rng(seed)
        self.averaged, self.bare = random.random() < 0.6, bare
        # Some are as flat as a diagram, so that a plain edge is enough.
        self.detail = 0.0 if random.random() < 0.2 else random.uniform(0.4, 1.3)
        bends = 18 * self.noise(999, 160) + random.uniform(0, 3) * self.noise(999, 22)
        shore = random.uniform(130, 300) + bends[:, :1] * random.uniform(0, 1)
        self.offshore = (np.arange(_SHAPE[1]) - shore).astype(np.float32)
        self.sand, self.sea = pick(random, SANDS), pick(random, SEAS)
        if random.random() < 0.07:
            backlight = rgb(235, random.uniform(210, 235), random.uniform(180, 235))
            self.sand, self.sea = pick(random, ((60, 62, 70), (90, 80, 75))), backlight

    def noise(self, across: float, along: float) -> np.ndarray:
        return noise(self.random, _SHAPE, across, along)

    def chance(self, share: float) -> bool:
        return bool(self.random.random() < share)

    def land(self) -> np.ndarray:
        random, inland, detail = self.random, -self.offshore, 0 if self.bare else self.detail
        marks = 0.02 * self.noise(3, 5) + 0.025 * self.noise(12, 50)
        image = self.sand * (1 + detail * marks[..., None])
        if self.chance(0.7 if detail else 0.3):
            width = random.uniform(5, 55) * (1 + 0.15 * self.noise(200, 40))
            wet = ramp((width - inland) / random.uniform(1, 12))
            image *= 1 - wet[..., None] * random.uniform(0.1, 0.35) * rgb(0.9, 1, 1.1)
        if not self.averaged and not self.bare and self.chance(0.2):
            width = random.uniform(8, 80) * (1 + 0.15 * detail * self.noise(30, 30))
            mirror = ramp((width - inland) / random.uniform(1, 5)) * random.uniform(0.5, 1)
            image = mix(image, pick(random, SKIES), mirror)
            self.detail = max(detail, 0.9)
        if detail and self.chance(0.7):
            foot = random.uniform(25, 160) + 8 * self.noise(20, 30)
            rough = 1 + 0.25 * self.noise(3, 4) + 0.25 * self.noise(14, 14)
            image = mix(image, pick(random, BACKSHORES) * rough[..., None], ramp(inland - foot))
        if detail and self.chance(0.3):
            people = ramp(4 * (self.noise(3, 4) - random.uniform(1.5, 2.5)))
            image = mix(image, random.uniform(20, 160, 3).astype(np.float32), people)
        return image

    def water(self) -> np.ndarray:
        random, offshore = self.random, self.offshore.clip(0)
        image = self.sea * (1 + 0.04 * self.detail * self.noise(60, 120)[..., None])
        if self.detail and self.chance(0.7):
            shallows = pick(random, _SHALLOWS) * self.sand.mean() / 210
            image = mix(image, shallows, np.exp(-offshore / random.uniform(10, 90)))
            clear = 0.7 * np.exp(-offshore / random.uniform(2, 10))
            image = mix(image, 0.85 * self.sand, clear)
        if not self.averaged:
            crests = offshore / random.uniform(1.5, 6) + self.detail * self.noise(40, 60)
            waves = 0.05 * self.noise(2.5, 6) + random.uniform(0, 0.12) * np.sin(crests)
            image *= 1 + self.detail * waves[..., None]
        if self.detail and self.chance(0.2):
            glare = ramp(self.noise(150, 200) - 0.4 + (0 if self.averaged else self.noise(2, 3)))
            image = mix(image, rgb(250, 242, 225), glare * ramp(offshore / 20 - 1))
        return image

    def foam(self) -> np.ndarray:
        random, offshore, detail = self.random, self.offshore, self.detail
        share = np.zeros(_SHAPE, np.float32)
        if self.chance(0.75):
            width = np.exp(random.uniform(np.log(3), np.log(20 if self.averaged else 9)))
            strength = random.uniform(0.4, 1.1) * (1 + 0.2 * detail * self.noise(99, 40))
            share = strength * np.exp(-((offshore / width - 1) ** 2))
        if self.chance(0.4):
            # A surf zone that is white all the way from the sand.
            width = np.exp(random.uniform(np.log(25), np.log(380))) * (
                1 + 0.25 * self.noise(200, 120)
            )
            outer = ramp((width - offshore) / (random.uniform(8, 30) if detail else 1))
            outer *= 1 + 0.1 * detail * (self.noise(50, 15) + 0.5 * self.noise(8, 4))
            share = np.maximum(share, outer * ramp(offshore) * random.uniform(0.7, 1.1))
        for _ in range(random.integers(3)):
            crest = random.uniform(45, 240) + 10 * detail * self.noise(300, 70)
            bar = np.exp(-(((offshore - crest) / random.uniform(5, 28)) ** 2))
            gaps = ramp(1 + detail * self.noise(99, 60))
            share = np.maximum(share, bar * gaps * random.uniform(0.4, 1.2))
        if not self.averaged:
            lace = 0.5 * self.noise(2.5, 4) + 0.7 * self.noise(9, 28)
            share = share * (1 + 0.6 * detail * lace * ramp(offshore / 4 - 1)) * ramp(offshore)
        return share.clip(0, 1)


def paint(seed: int, bare: bool = False) -> Example:
    """The same seed always gives the same beach. `bare` sand is as featureless as a sky."""
    scene = _Painting(seed, bare)
    random, offshore = scene.random, scene.offshore
    softness = random.uniform(1, 7) if scene.averaged and scene.detail else 1
    image = mix(scene.land(), scene.water(), ramp(offshore / softness))
    white = rgb(1, random.uniform(0.94, 1.02), random.uniform(0.82, 1.05))
    image = mix(image, white * random.uniform(170, 280), scene.foam())
    if scene.detail and not bare and scene.chance(0.3):
        image = with_wrack(random, image, offshore)
    image += random.uniform(0, 4) * random.standard_normal((*_SHAPE, 1), np.float32)
    labels = np.where(offshore > 0, WATER, LAND).astype(np.uint8)
    return Example(
        "bare" if bare else "painted", str(seed), image.clip(0, 255).astype(np.uint8), labels
    )
