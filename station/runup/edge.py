"""The swash edge at every time: a coarse look at the whole stack, and a closer one at the swash."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np

from station.networks import run_network
from station.runup.inputs import DETAIL, changes, steadied, still_columns
from station.shoreline.detector.paths import best_leaping_path

WEIGHTS = Path(__file__).with_name("swash.onnx")

# In the network's pixels: the coarse look's width and rows to a wave, and the same for the closer
# look, whose width is that of the swash and of its margins to sea and to land.
_COARSE_COLUMNS, _COARSE_PERIOD = 192, 22
_SPAN, _SEAWARD, _LANDWARD, _PERIOD = 100, 48, 24, 34
_LEAST_PERIOD, _MOST_STRETCH, _MOST_ZOOM, _MOST_COLUMNS = 10, 2.5, 4.0, 320
# A long stack is taken in pieces, which follow the tide and the light.
_PIECE_ROWS, _OVERLAP = 1400, 32
_SIDESTEP_COST, _NEAR = 0.25, 40
# In spans of the swash: the error at which a row is doubtful, and by how much even a clear edge
# differs from people's.
_HALF_SURE, _LEAST_ERROR = 0.15, 0.025


@dataclass(frozen=True)
class Edge:
    """For each row: the edge's column, its standard error, and how clearly land and water part."""

    pixel: np.ndarray
    error_px: np.ndarray
    confidence: np.ndarray


def trace_edge(stack: np.ndarray, weights: Path = WEIGHTS) -> Edge:
    """Of 8-bit RGB, with a row for each time and the sea on the left."""
    width, period, first = stack.shape[1], wave_period(stack), _first_useful_column(stack)
    across = min(_COARSE_COLUMNS / (width - first), _MOST_ZOOM)
    rough = first + _look(stack[:, first:], _COARSE_PERIOD / period, across, weights)[0]
    low, high = np.percentile(rough, (2, 98))
    tips = np.sum(rough == cv2.dilate(rough[None], np.ones((1, int(period / 2) | 1), np.uint8)))
    period = np.sqrt(period * np.clip(len(stack) / max(tips, 1), period / 2, 4 * period))
    least, most = np.percentile(rough, (0.5, 100))
    across = np.clip(_SPAN / max(high - low, 1), across / 2, _MOST_ZOOM)
    across = min(across, (_MOST_COLUMNS - _SEAWARD - _LANDWARD) / max(most - least, 1))
    left = int(max(least - _SEAWARD / across, 0))
    right = int(np.ceil(most + _LANDWARD / across)) + 1
    pixel, blur = _look(stack[:, left:right], _PERIOD / period, across, weights)
    pixel = (pixel + left).clip(0, width - 1)
    span = max(np.ptp(np.percentile(pixel, (2, 98))), 1)
    # The blur of the edge, the quarrel of the two looks, and the size of a pixel.
    error = np.sqrt((1.5 * blur) ** 2 + (0.5 * (pixel - rough)) ** 2 + 0.3**2)
    confidence = 1 / (1 + (error / (_HALF_SURE * span)) ** 2)
    return Edge(pixel, np.hypot(error, _LEAST_ERROR * span), confidence)


def wave_period(stack: np.ndarray) -> float:
    """Roughly, the rows from one bore to the next."""
    light = changes(cv2.resize(stack, (48, len(stack)), interpolation=cv2.INTER_AREA))[0]
    power = (abs(np.fft.rfft(light, axis=0)[1:]) ** 2).sum(axis=1)
    frequency = np.fft.rfftfreq(len(light))[1:]
    periods = np.geomspace(_LEAST_PERIOD, np.clip(len(light) / 4, _LEAST_PERIOD, 600), 60)
    bands = np.exp(-0.5 * (np.log(frequency * periods[:, None]) / 0.3) ** 2)
    # Tilted towards the waves, and away from their groups and the drying of the sand.
    return float(periods[(bands @ (power * frequency**0.4)).argmax()])


def _first_useful_column(stack: np.ndarray) -> int:
    """Well seaward of the surf. A long stretch of calm sea beyond it might pass for land."""
    strips = cv2.resize(stack, (48, len(stack)), interpolation=cv2.INTER_AREA)
    light = np.log(strips.mean(axis=2) + 12)
    # Foam lasts for several rows, and ripples do not.
    foam = cv2.blur(steadied(light, still_columns(strips, light)), (1, 5))
    motion = abs(foam[5:] - foam[:-5]).mean(axis=0)
    busy = np.flatnonzero(motion >= 0.4 * motion.max())
    return int(max(busy[0] - max(np.ptp(busy) / 2, 4), 0) / 48 * stack.shape[1])


def _look(
    stack: np.ndarray, down: float, across: float, weights: Path
) -> tuple[np.ndarray, np.ndarray]:
    """The edge and the width of its blur, in the stack's pixels, as seen at these scales."""
    sizes = np.multiply(stack.shape[:2], (min(down, _MOST_STRETCH), across))
    rows, columns = (max(16 * round(size / 16), 32) for size in sizes)
    image = _resized(_resized(stack, len(stack), columns), rows, columns)
    bounds = np.linspace(0, rows // 4, -(-rows // _PIECE_ROWS) + 1).astype(int) * 4
    pieces = []
    for first, last in pairwise(bounds):
        start = max(first - _OVERLAP, 0)
        logits = _logits(changes(image[start : last + _OVERLAP]), weights)
        pieces.append(logits[(first - start) // 2 : (last - start) // 2])
    water = 0.5 + 0.5 * np.tanh(cv2.resize(np.vstack(pieces), (columns, rows)) / 2)
    edge, blur = _follow(water)
    times = (np.arange(len(stack)) + 0.5) * rows / len(stack) - 0.5
    edge, blur = (np.interp(times, np.arange(rows), values) for values in (edge, blur))
    scale = stack.shape[1] / columns
    return edge * scale - 0.5, blur * scale


def _resized(image: np.ndarray, rows: int, columns: int) -> np.ndarray:
    shrinks = rows * columns < image.shape[0] * image.shape[1]
    method = cv2.INTER_AREA if shrinks else cv2.INTER_LINEAR
    return cv2.resize(image, (columns, rows), interpolation=method)


def _logits(picture: np.ndarray, weights: Path) -> np.ndarray:
    """The log odds of water, at half the picture's size."""
    blocks = run_network(picture, weights)
    _, rows, columns = blocks.shape
    blocks = blocks.reshape(DETAIL, DETAIL, rows, columns).transpose(2, 0, 3, 1)
    return blocks.reshape(DETAIL * rows, DETAIL * columns)[:, : picture.shape[2] // 2]


def _follow(water: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In each row, the expected width of water near the best path, and how blurred its end is."""
    gain = np.pad(2 * water - 1, ((0, 0), (1, 0))).cumsum(axis=1)
    path = best_leaping_path(gain, _SIDESTEP_COST)
    beyond = np.arange(water.shape[1]) - path[:, None]
    water = np.where(abs(beyond) > _NEAR, beyond < 0, water)
    return water.sum(axis=1), (water * (1 - water)).sum(axis=1)
