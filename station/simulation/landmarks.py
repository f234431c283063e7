"""What never moves on the simulated coast: promenade, breakwaters, targets and marker piles."""

from functools import cache

import cv2
import numpy as np

DECK_M = 4.0
SEAWALL_X_M = 62.0
BREAKWATER_Y_M = 385.0
BREAKWATER_END_X_M = 270.0
BREAKWATER_HALF_WIDTH_M = 14.0

TEXEL_M = 0.4
TEXTURE_CORNER_M = (-120.0, -520.0)
_TEXTURE_SHAPE = (2600, 1000)


def _bearing(degrees: float, range_m: float) -> tuple[float, float]:
    return range_m * np.cos(np.radians(degrees)), range_m * np.sin(np.radians(degrees))


# Rows of local (x, y, z): painted targets on the deck, and the tops of piles in the sea.
TARGETS = np.array(
    [(57.0 if index % 2 else 50.0, y, DECK_M) for index, y in enumerate(range(-64, 65, 8))]
    + [(x, side * y, DECK_M) for side in (-1, 1) for x, y in ((55, 90), (20, 70), (56, 150))]
    + [(x, side * y, DECK_M) for side in (-1, 1) for x, y in ((5, 120), (30, 210), (54, 280))]
    + [(x, side * BREAKWATER_Y_M, DECK_M) for side in (-1, 1) for x in (110, 185, 260)]
)
PILES = np.array([(*_bearing(b, 330 if b % 24 else 470), 6.0 + b % 5) for b in range(-48, 49, 12)])


def on_structure(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Which points lie on the promenade, the town behind it, or a breakwater."""
    beside = np.abs(np.abs(y) - BREAKWATER_Y_M) < BREAKWATER_HALF_WIDTH_M
    return (x < SEAWALL_X_M) | (beside & (x < BREAKWATER_END_X_M))


def mottle(shape: tuple[int, int], scale: float, seed: int) -> np.ndarray:
    """Smooth noise of unit spread, with features of about `scale` cells."""
    coarse = (int(shape[0] / scale) + 2, int(shape[1] / scale) + 2)
    noise = np.random.default_rng(seed).standard_normal(coarse, dtype=np.float32)
    return cv2.resize(noise, shape[::-1], interpolation=cv2.INTER_CUBIC)


@cache
def deck_texture() -> np.ndarray:
    """The structures seen from above, in RGB. Columns follow x and rows y."""
    random = np.random.default_rng(1)
    texture = np.full((*_TEXTURE_SHAPE, 3), (84, 108, 66), np.uint8)

    def box(x: float, y: float, across: float, along: float, colour: tuple[int, ...]) -> None:
        first, last = _texel(x, y), _texel(x + across, y + along)
        cv2.rectangle(texture, first, last, colour, cv2.FILLED)

    roofs = ((168, 92, 74), (205, 203, 196), (96, 112, 132), (150, 146, 138))
    for _ in range(420):
        x, y, across, along = random.uniform((-120, -520, 6, 6), (12, 520, 18, 18))
        box(x, y, across, along, roofs[random.integers(len(roofs))])
    box(32, -520, 8, 1040, (88, 88, 92))
    box(46, -520, 300, 1040, (158, 156, 150))
    for y in np.arange(-520, 520, 3.2):
        shade = int(random.integers(118, 196))
        box(random.uniform(46, 59), y, 2.4, random.uniform(1, 3), (shade + 6, shade, shade - 6))
        box(36, 3 * y, 0.3, 4, (225, 225, 220))
    for x, y in random.uniform((-120, -520), (46, 520), (2600, 2)):
        if not 30 < x < 42:
            green = int(random.integers(58, 104))
            radius = int(random.integers(3, 8))
            cv2.circle(texture, _texel(x, y), radius, (green - 28, green, green - 36), cv2.FILLED)
    light = 1 + 0.04 * mottle(_TEXTURE_SHAPE, 3, 2)
    rocks = np.s_[:, _texel(SEAWALL_X_M + 1, 0)[0] :]
    light[rocks] = 0.72 + 0.2 * mottle(_TEXTURE_SHAPE, 14, 3)[rocks]
    texture = cv2.multiply(texture, cv2.merge([light] * 3), dtype=cv2.CV_8U)
    for x, y, _ in TARGETS:
        cv2.circle(texture, _texel(x, y), 3, (250, 250, 250), cv2.FILLED)
        cv2.circle(texture, _texel(x, y), 1, (200, 30, 30), cv2.FILLED)
    return cv2.GaussianBlur(texture, (0, 0), 0.6)


def _texel(x: float, y: float) -> tuple[int, int]:
    return round((x - TEXTURE_CORNER_M[0]) / TEXEL_M), round((y - TEXTURE_CORNER_M[1]) / TEXEL_M)
