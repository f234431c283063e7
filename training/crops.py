"""Random crops of the examples, as other cameras, lights and beaches might show them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import cv2
import numpy as np

from station.shoreline.network.inputs import LAND, WATER, standardised
from training.example import OUTSIDE, UNKNOWN, Example
from training.painter import mix, noise, ramp, rgb, with_wrack

_SCALES = (0.22, 0.9)
_NEAR_LINE_PX, _NEAR_LINE_WEIGHT = 6, 5
# Crops of several shapes keep the network from leaning on where their edges are.
_SHAPES = ((96, 256), (160, 160), (128, 192), (80, 320))
_BATCH = 8


class Batches:
    """Draws a batch for each step. A site is drawn in proportion to its share, 1 if not given."""

    def __init__(self, examples: Sequence[Example], shares: Mapping[str, float], seed: int):
        sites = defaultdict(list)
        for example in examples:
            sites[example.site].append(example)
        chances = np.array([shares.get(site, 1.0) for site in sites])
        self._groups, self._chances = list(sites.values()), chances / chances.sum()
        self._random = np.random.default_rng(seed)

    def __call__(self, step: int) -> list[tuple[np.ndarray, ...]]:
        random, shape = self._random, _SHAPES[step % len(_SHAPES)]
        drawn = [self._groups[n] for n in random.choice(len(self._groups), _BATCH, p=self._chances)]
        return [crop(random, group[random.integers(len(group))], shape) for group in drawn]


def crop(
    random: np.random.Generator, example: Example, shape: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The network's input, and each pixel's class and weight."""
    image, labels = _cut(random, example, shape)
    if random.random() < 0.18:
        labels[_beyond_a_line(random, shape, 0.1)] = OUTSIDE
    valid = labels != OUTSIDE
    image = _lit(random, _other_beach(random, image, labels, example))
    # The whole picture's colours go through the same camera, as extra rows.
    whole = np.resize(example.colours, (2, shape[1], 3))
    image, whole = np.split(other_camera(random, np.vstack([image, whole])), [shape[0]])
    image = _degraded(random, image)
    own = image[::4, ::4][valid[::4, ::4]]
    sample = own if len(own) > 50 and random.random() < 0.45 else whole.reshape(-1, 3)
    reach = np.ones((2 * _NEAR_LINE_PX + 1,) * 2, np.uint8)
    land, water = (cv2.dilate((labels == kind).view(np.uint8), reach) for kind in (LAND, WATER))
    weight = (labels < UNKNOWN) * np.where(land & water, _NEAR_LINE_WEIGHT, 1)
    return standardised(image, valid, sample), labels * (labels < UNKNOWN), weight


def _cut(
    random: np.random.Generator, example: Example, shape: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    scale = np.exp(random.uniform(*np.log(_SCALES))) / example.unit
    # A small picture at a small scale would leave most of the crop empty.
    scale = max(scale, 0.95 * np.sqrt(np.prod(shape) / example.labels.size))
    turn = random.normal(0, 0.2 if example.oblique else 0.28)
    stretch = np.exp(random.normal(0, (0.12, 0.25))) * (1, random.choice((-1, 1)))
    linear = scale * np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    linear = linear * stretch
    places = example.shore if random.random() < 0.8 else example.anywhere
    centre = places[random.integers(len(places))].astype(float)
    half = np.array(shape[::-1]) / 2
    centre += np.linalg.solve(linear, half * random.uniform(-1, 1, 2) * (0.75, 0.3))
    size = np.array(example.labels.shape[::-1])
    margin = np.minimum(0.8 * half / scale, size / 2)
    shift = half - linear @ centre.clip(margin, size - margin)
    level = int(np.clip(np.floor(-np.log2(scale) + 0.3), 0, len(example.pyramid) - 1))
    image = cv2.warpAffine(
        example.pyramid[level],
        np.column_stack([linear * 2**level, shift]),
        shape[::-1],
        borderMode=cv2.BORDER_REPLICATE,
    )
    matrix = np.column_stack([linear, shift])
    labels = cv2.warpAffine(
        example.labels, matrix, shape[::-1], flags=cv2.INTER_NEAREST, borderValue=OUTSIDE
    )
    return image.astype(np.float32), labels


def _beyond_a_line(random: np.random.Generator, shape: tuple[int, ...], least: float) -> np.ndarray:
    angle = random.uniform(0, 2 * np.pi)
    rows, columns = (np.linspace(-1, 1, size) for size in shape[:2])
    return np.sin(angle) * rows[:, None] + np.cos(angle) * columns > random.uniform(least, 0.9)


def _other_beach(
    random: np.random.Generator, image: np.ndarray, labels: np.ndarray, example: Example
) -> np.ndarray:
    """Whiter sand, clearer water, a sunset, weed, or the smear of a time exposure."""
    land, water = ((labels != kind).view(np.uint8) for kind in (LAND, WATER))
    if land.all() or water.all():
        return image
    offshore = cv2.distanceTransform(land, cv2.DIST_L2, 3)
    offshore -= cv2.distanceTransform(water, cv2.DIST_L2, 3)
    # Each change starts at a random distance, so that it does not give the line away.
    if random.random() < 0.15:
        pale = image.max(axis=2, keepdims=True) * rgb(1.1, 1.08, 1.03)
        image = mix(image, pale, ramp((random.normal(0, 5) - offshore) / 12) * 0.8)
    if random.random() < 0.15:
        tint = rgb(random.uniform(0.5, 0.9), random.uniform(1, 1.2), 1.1)
        image = mix(image, image * tint, ramp(offshore / random.uniform(8, 40) - 1))
    if random.random() < 0.06:
        # Against a low sun the sea is bright and warm, and the sand dark and blue.
        warmth = rgb(1, 0.3, -1) * random.uniform(0, 0.2)
        light = image.mean(axis=2, keepdims=True)
        sunset = (0.4 * light + random.uniform(110, 160)) * (1 + warmth)
        image = mix(0.5 * light * (1 - warmth / 2), sunset, ramp(offshore / random.uniform(1, 4)))
    if not example.averaged and random.random() < 0.2:
        smeared = cv2.GaussianBlur(image, (0, 0), random.uniform(1.5, 4), None, 7)
        image = mix(image, smeared, ramp((offshore + random.uniform(2, 10)) / 5))
    if not example.oblique and random.random() < 0.12:
        image = with_wrack(random, image, offshore)
    return image


def _lit(random: np.random.Generator, image: np.ndarray) -> np.ndarray:
    """Cloud, the shadow of a building, and the seam between two views."""
    image = image * np.exp(random.uniform(0, 0.12) * noise(random, image.shape, 90, 90))[..., None]
    if random.random() < 0.12:
        shadow = ramp(4 * (noise(random, image.shape, 70, 35) - 0.7))
        image = mix(image, image * rgb(0.45, 0.5, 0.62), shadow)
    if random.random() < 0.12:
        gain = np.exp(random.normal(0, 0.18) + random.normal(0, 0.04, 3))
        image[_beyond_a_line(random, image.shape, -0.5)] *= gain
    return image


def other_camera(random: np.random.Generator, image: np.ndarray) -> np.ndarray:
    grey = np.tile(rgb(0.299, 0.587, 0.114), (3, 1))
    saturation = 0 if random.random() < 0.2 else np.exp(random.normal(0, 0.3))
    cast = np.exp(random.normal(0, 0.06, 3) + random.normal(0, 0.2))
    if random.random() < 0.12:
        # Dusk is far bluer than any white balance corrects, and dawn far redder.
        cast *= np.exp(np.array((-1, -0.2, 0.6)) * random.uniform(-0.25, 0.5))
    matrix = (grey + saturation * (np.eye(3) - grey)) * cast
    image = cv2.transform(image, (matrix / 255).astype(np.float32)).clip(1e-3, 1)
    image = 255 * cv2.pow(image, float(np.exp(random.normal(0, 0.25))))
    haze = random.uniform(0, 0.5) if random.random() < 0.15 else 0
    return image * np.float32(1 - haze) + np.float32(190 * haze)


def _degraded(random: np.random.Generator, image: np.ndarray) -> np.ndarray:
    if random.random() < 0.3:
        image = cv2.GaussianBlur(
            image, (0, 0), random.uniform(0.3, 1.2), None, random.uniform(0.3, 3)
        )
    grain = random.standard_normal((*image.shape[:2], 1), np.float32)
    return image + grain * np.float32(abs(random.normal(0, 2)))
