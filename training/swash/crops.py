"""Random crops of the stacks, as other cameras and lights might show them, at other scales."""

from collections import deque
from collections.abc import Sequence

import cv2
import numpy as np

from station.runup.inputs import changes
from training.crops import other_camera
from training.painter import noise
from training.swash.motion import between
from training.swash.painter import paint, with_walkers
from training.swash.stacks import Stack

_SHAPES = ((128, 160), (96, 208), (160, 128))
_BATCH, _ROWS, _POOL = 8, 384, 40

Seen = tuple[np.ndarray, np.ndarray]


class Batches:
    """Draws a batch for each step. A rendering is dear, so each serves several crops."""

    def __init__(self, real: Sequence[Stack], shares: Sequence[float], count: int, seed: int):
        """`count` crops of each batch are from the `real` stacks, in these `shares`."""
        self._random, self._stacks, self._count = np.random.default_rng(seed), real, count
        self._chances = np.divide(shares, sum(shares))
        self._painted: deque[Seen] = deque(maxlen=_POOL)
        self._real: deque[Seen] = deque(maxlen=_POOL)

    def __call__(self, step: int) -> list[tuple[np.ndarray, ...]]:
        random = self._random
        self._painted.append(_seen(random, paint(random)))
        for _ in range((self._count + 1) // 2):
            stack = self._stacks[random.choice(len(self._stacks), p=self._chances)]
            self._real.append(_seen(random, stack))
        pools = [self._real] * self._count + [self._painted] * (_BATCH - self._count)
        shape = _SHAPES[step % len(_SHAPES)]
        return [_crop(random, pool[random.integers(len(pool))], shape) for pool in pools]


def _seen(random: np.random.Generator, stack: Stack) -> Seen:
    """The network's input, and the edge in its columns."""
    image, edge = _rescaled(random, stack)
    if stack.name != "painted":
        image = with_walkers(random, image, edge[np.isfinite(edge)])
    image = other_camera(random, _lit(random, image))
    if random.random() < 0.5:
        image = cv2.GaussianBlur(image, (0, 0), between(random, 0.4, 2.5), None, 0.3)
    grain = noise(random, image.shape, between(random, 1, 3), between(random, 1, 2))
    image = (image + grain[..., None] * between(random, 0.2, 4)).clip(0, 255).astype(np.uint8)
    if random.random() < 0.3:
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(50, 95))]
        image = cv2.imdecode(cv2.imencode(".jpg", image, quality)[1], cv2.IMREAD_COLOR)
    return changes(image), edge


def _rescaled(random: np.random.Generator, stack: Stack) -> Seen:
    image, edge = stack.image, stack.edge
    if stack.name == "painted":
        down, across = max(between(random, 18, 44) / stack.period, 1), 1.0
    else:
        down = between(random, 16, 60) / stack.period
        span = between(random, 20, 60) if random.random() < 0.2 else random.uniform(60, 150)
        across = span / stack.span
        # As a slower camera would have seen it.
        skip = max(int(stack.period / between(random, 14, 80)), 1)
        image, edge, down = image[::skip], edge[::skip], down * skip
    length = min(round(_ROWS / down), len(edge))
    middle = random.choice(np.flatnonzero(np.isfinite(edge)))
    first = int(np.clip(middle - length // 2, 0, len(edge) - length))
    image, edge = image[first : first + length], edge[first : first + length]
    rows, columns = max(round(length * down), 160), round(image.shape[1] * across)
    across = columns / image.shape[1]
    image = cv2.resize(image, (columns, length), interpolation=cv2.INTER_AREA)
    image = cv2.resize(image, (columns, rows))
    edge = np.interp((np.arange(rows) + 0.5) * length / rows - 0.5, np.arange(length), edge)
    edge = (edge + 0.5) * across - 0.5
    left = int(np.clip(np.nanmean(edge) - random.uniform(90, 170), 0, max(columns - 224, 0)))
    return image[:, left : left + 256].astype(np.float32), edge - left


def _lit(random: np.random.Generator, image: np.ndarray) -> np.ndarray:
    """Cloud shadows, an exposure that hunts or jumps, and a camera that shakes."""
    rows, columns = image.shape[:2]
    gain = between(random, 0.003, 0.08) * noise(random, image.shape, 250, between(random, 15, 150))
    gain += between(random, 0.002, 0.06) * noise(random, (rows, 1), 1, between(random, 1, 30))
    if random.random() < 0.2:
        gain[random.integers(rows) :] += random.normal(0, 0.2)
    # A camera's curve makes a change of light differ from one colour to another.
    share = 1 + random.uniform(0, 0.4) * noise(random, (1, columns), 40, 1)
    image = image * np.exp(gain * share)[..., None]
    if random.random() < 0.15:
        shake = random.uniform(0.1, 0.7) * noise(random, (rows, 1), 1, between(random, 1, 6))
        across, down = np.meshgrid(*(np.arange(n, dtype=np.float32) for n in (columns, rows)))
        image = cv2.remap(image, across + shake, down, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
    return image


def _crop(
    random: np.random.Generator, seen: Seen, shape: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The network's input, and each pixel's share of water and its weight."""
    (picture, edge), (rows, columns) = seen, shape
    row = random.choice(np.flatnonzero(np.isfinite(edge)))
    top = int(np.clip(row - rows // 2, 0, len(edge) - rows))
    left = np.nanmean(edge) - columns * random.uniform(0.25, 0.75)
    left = int(np.clip(left, 0, max(picture.shape[2] - columns, 0)))
    picture = picture[:, top : top + rows, left : left + columns]
    depth = edge[top : top + rows, None] - left - np.arange(columns)
    weight = np.isfinite(depth) & (np.arange(columns) < picture.shape[2])
    picture = np.pad(picture, ((0, 0), (0, 0), (0, columns - picture.shape[2])))
    water = np.nan_to_num(0.5 + depth / 2).clip(0, 1)
    return picture, water.astype(np.float32), weight.astype(np.float32)
