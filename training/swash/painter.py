"""Made-up timestacks, for the beaches, seas and lights that the few real ones lack."""

import cv2
import numpy as np

from training.painter import BACKSHORES, SANDS, SEAS, SKIES, mix, noise, pick, ramp, rgb
from training.swash.motion import Motion, between, move
from training.swash.stacks import Stack

_SHAPE = (320, 224)
_MUDDY = ((140, 120, 95), (120, 110, 90), (150, 140, 120), (100, 95, 80))


def paint(random: np.random.Generator) -> Stack:
    period = between(random, 14, 44)
    span = between(random, 14, 60) if random.random() < 0.22 else random.uniform(60, 140)
    foot = random.uniform(0.1 * span, _SHAPE[1] - span * random.uniform(0.9, 1.2) - 10)
    if random.random() < 0.04:
        foot = random.choice((-3 * span, _SHAPE[1] + 2 * span))  # all beach, or all sea
    motion = move(random, _SHAPE, period, span, foot)
    sand, sky = pick(random, SANDS), pick(random, SKIES)
    beach, bed = _beach(random, motion, sand, sky)
    water = _water(random, motion, bed, sky, period, span)
    # The uprush has a sharp front, but the backwash thins away.
    soft = ramp(motion.ebb / 0.3 - 1) * span * between(random, 0.005, 0.1)
    image = mix(beach, water, ramp(motion.depth * span / (random.uniform(0.5, 1.5) + soft)))
    image = _with_things(random, image, motion)
    return Stack("painted", image.clip(0, 255).astype(np.uint8), motion.edge, period, span)


def _stripes(random: np.random.Generator, width: float) -> np.ndarray:
    return noise(random, (1, _SHAPE[1]), width, 1)


def _beach(
    random: np.random.Generator, motion: Motion, sand: np.ndarray, sky: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The beach, which stays wet and may shine, and the bed as it looks through thin water."""
    grain = 1 + between(random, 0.004, 0.08) * _stripes(random, 2) + 0.03 * _stripes(random, 25)
    dry = sand * grain[..., None]
    wet = dry * random.uniform(0.55, 0.95) * (1 + rgb(1, 0, -1) * random.uniform(0, 0.08))
    bare, shore = motion.bare, motion.shore
    image = mix(dry, wet, np.exp(-bare / between(random, 8, 200)))
    # The sand mirrors the sky until it drains, which takes longer lower down.
    drains = between(random, 0.3, 8) * np.exp((-shore * random.uniform(1, 6)).clip(-9, 9))
    shine = ramp((1 - bare / drains) / between(random, 0.04, 0.9))
    mirrored = sky * random.uniform(0.55, 1.1)
    gloss = 0 if random.random() < 0.15 else random.uniform(0.1, 0.85)
    # The last of the backwash is rough and sandy, and mirrors less.
    film = between(random, 0.05, 0.6) * np.exp((-shore * random.uniform(0, 4)).clip(-9, 0.7))
    rough = np.exp(-((bare / film) ** 2)) * np.float32(random.uniform(-0.5, 1.2)).clip(0, 1)
    image = mix(image, mirrored, gloss * shine * (1 - rough))
    if random.random() < 0.35:
        left = ramp(_stripes(random, 1.5) * 2 - 2 + noise(random, _SHAPE, 30, 40))
        fading = np.exp(-bare / between(random, 0.3, 4))
        image = mix(image, rgb(235, 235, 235), left * fading * random.uniform(0.1, 0.6))
    return image, mix(wet, mirrored, np.full((1, 1), gloss * min(random.uniform(0.2, 1.4), 1)))


def _water(
    random: np.random.Generator,
    motion: Motion,
    bed: np.ndarray,
    sky: np.ndarray,
    period: float,
    span: float,
) -> np.ndarray:
    depth, age, shore = np.maximum(motion.depth, 0), motion.age, motion.shore
    sea = pick(random, _MUDDY if random.random() < 0.25 else SEAS)
    sea = sea + (sky - sea) * random.uniform(0, 0.5)
    image = mix(bed, sea, 1 - np.exp(-depth / between(random, 0.15, 2.5)))
    ebbing = ramp(motion.ebb / 0.4 - 0.5)
    stirred = ebbing * np.exp(-depth / between(random, 0.1, 0.5)) * random.uniform(0, 0.6)
    image = mix(image, bed * rgb(1, 0.92, 0.8) * random.uniform(0.7, 1.1), stirred)
    streaks = _streaks(random, motion, span)
    offshore = ramp(-(shore + 0.6) / 0.5)
    ripples = noise(random, _SHAPE, between(random, 2, 14), between(random, 1, 4))
    face = np.exp(-age / between(random, 0.03, 0.3)) * random.uniform(-0.4, 0.15)
    shade = face * np.minimum(depth * 3, 1) + between(random, 0.01, 0.15) * ripples * offshore
    image *= (1 + shade + between(random, 0.005, 0.05) * streaks)[..., None]
    foam = _foam(random, motion, streaks)
    white = rgb(240, 242, 245) * random.uniform(0.7, 1.3) * (1 + random.normal(0, 0.025, 3))
    image = mix(image, white.astype(np.float32), foam)
    if random.random() < 0.4:
        # A bore that is lit from behind has a dark face.
        shadow = (age < random.uniform(1, 2.5) / period) * np.minimum(depth * 4 + 0.3, 1)
        image *= (1 - random.uniform(0.1, 0.5) * shadow)[..., None]
    if random.random() < 0.15:
        glint = ramp(noise(random, _SHAPE, 1.5, 1.2) * 2 - random.uniform(2, 4) + streaks)
        image = mix(image, rgb(255, 250, 240), glint * np.minimum(depth * 8, 1))
    return image


def _streaks(random: np.random.Generator, motion: Motion, span: float) -> np.ndarray:
    """A pattern that the water carries up the beach and back."""
    size, lasting = between(random, 1.5, 6), between(random, 4, 30)
    pattern = noise(random, (256, 256), size, lasting) + 0.7 * noise(random, (256, 256), 14, 20)
    share = random.uniform(0.3, 1) * np.exp(-np.maximum(motion.depth, 0) * random.uniform(0, 0.8))
    columns = (motion.shore - share * motion.carried) * span
    rows = motion.wave * 37 + motion.age * 30
    places = (columns.astype(np.float32), rows.astype(np.float32))
    streaks = cv2.remap(pattern, *places, cv2.INTER_LINEAR, None, cv2.BORDER_WRAP)
    return streaks * 0.8 + random.uniform(0, 0.6) * noise(random, _SHAPE, 2, 1.5)


def _foam(random: np.random.Generator, motion: Motion, streaks: np.ndarray) -> np.ndarray:
    waves, depth, age = motion.wave.max() + 1, np.maximum(motion.depth, 0), motion.age
    strength = random.lognormal(0, random.uniform(0.1, 0.5), waves).astype(np.float32)
    breaks = -between(random, 0.5, 4) * random.lognormal(0, 0.3, waves).astype(np.float32)
    broken = ramp((motion.shore - breaks[motion.wave] + 0.04 * streaks) / 0.06)
    roller = np.exp(-age / between(random, 0.03, 0.25)) * random.uniform(0.2, 1)
    trail = np.exp(-age / between(random, 0.3, 3)) * between(random, 0.15, 1.1)
    # Foam thins towards the tip, and bursts as the backwash drains.
    thinning = np.exp(-np.maximum(motion.shore + 0.3, 0) * random.uniform(0, 5))
    draining = ramp(motion.ebb / 0.3) * np.exp(-((depth / between(random, 0.04, 0.7)) ** 2))
    trail *= 1 - random.uniform(0.6, 0.96) * draining
    lip = np.exp(-depth / between(random, 0.01, 0.06)) * between(random, 0.02, 0.6)
    lip *= ramp(-motion.ebb / between(random, 0.1, 2) + 0.5)
    cover = (roller + trail) * strength[motion.wave] * thinning * broken + lip
    cover += ramp(depth * 3 - 1) * broken * random.uniform(0, 0.25)
    cover *= np.maximum(1 + between(random, 0.08, 0.7) * streaks, 0)
    if random.random() < 0.3:
        cover *= 1.6 * ramp(streaks * 2 + cover * 3 - 1)  # lace, with clear water between
    return np.tanh(cover * between(random, 0.5, 1.8))


def _with_things(random: np.random.Generator, image: np.ndarray, motion: Motion) -> np.ndarray:
    """A dune with grass in the wind, posts and rocks, and people."""
    columns = _SHAPE[1]
    if random.random() < 0.35:
        back = np.arange(columns) > motion.edge.max() + between(random, 1, 60)
        sway = between(random, 0.003, 0.08) * noise(random, _SHAPE, 2, 2)
        texture = 1 + 0.25 * _stripes(random, 3) + sway
        image = mix(image, pick(random, BACKSHORES) * texture[..., None], back[None])
    image = np.ascontiguousarray(image, np.float32)
    for _ in range(random.poisson(0.4)):
        column = random.integers(columns)
        image[:, column : column + random.integers(1, 4)] = random.uniform(20, 160)
    return with_walkers(random, image, motion.edge)


def with_walkers(random: np.random.Generator, image: np.ndarray, edge: np.ndarray) -> np.ndarray:
    """People who walk or stand, half of them at the water's edge. It paints in place."""
    columns = image.shape[1]
    for _ in range(random.poisson(random.choice((0.3, 1.5, 5)))):
        start = random.uniform(np.clip(edge.mean(), 0, columns - 1), columns)
        if random.random() < 0.5:
            start = random.choice(edge) + random.normal(10, 15)
        image = _with_walker(random, image, start)
    return image


def _with_walker(random: np.random.Generator, image: np.ndarray, column: float) -> np.ndarray:
    length, top = int(between(random, 3, 200)), random.integers(len(image))
    pace = noise(random, (length, 1), 1, 15)[:, 0] * between(random, 0.03, 1.5)
    pace += random.normal(0, 1.5) * (random.random() < 0.4)
    part = image[top : top + length]
    aside = np.arange(image.shape[1]) - (column + pace.cumsum())[: len(part), None]
    width = between(random, 0.5, 7) * (1 + 0.3 * noise(random, (len(part), 1), 1, 2))
    colour = between(random, 15, 250) if random.random() < 0.6 else random.uniform(180, 255)
    tint = (colour * np.exp(random.normal(0, 0.12, 3))).astype(np.float32)
    part[:] = mix(part, tint, ramp(width - abs(aside)) * min(random.uniform(0.3, 1.5), 1))
    return image
