"""A picture reduced to its fine detail, which changes far less with the light than its tones do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from calibration.lens import Lens
from station.drift.keypoints import Keypoints

Box = tuple[float, float, float, float]
"""Left, top, right and bottom, as shares of the picture's width and height."""

# The longest side at which landmarks are matched, and at which a whole picture is searched.
_WORKING_SIDE_PX = 1300
_COARSE_SIDE_PX = 330
# Stations print captions along the edges, and those do not move with the view.
_CAPTION_SHARE = 0.012
# The offset keeps the noise of dark pictures from passing for detail.
_DARK = 12
_LOG_TONES = np.log(np.arange(256, dtype=np.float32) + _DARK)
# Detail fainter than this is not strengthened, or noise would be too.
_FAINT_CONTRAST = 0.004


@dataclass(frozen=True)
class Detail:
    """A picture at a working size: its lens at that size, log grey levels, and a mask (0 or 255).

    `step` is the number of the original's pixels along the side of one of these. `warm`
    marks, on a coarser lattice, the colours of sand, rock and plants, which the sea seldom has.
    """

    lens: Lens
    tones: np.ndarray
    usable: np.ndarray
    step: int
    warm: np.ndarray | None = None

    @classmethod
    def of(
        cls, picture: np.ndarray, lens: Lens, ignore: Sequence[Box] = (), step: int | None = None
    ) -> "Detail":
        """Of an RGB or grey picture, less its captions, black borders and the boxes to ignore.

        The picture is of the lens's size, or has been halved if the `working_step` is even.
        """
        grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY) if picture.ndim == 3 else picture
        step = step or working_step(lens.size)
        small_lens = _shrink_lens(lens, step)
        remaining = step // 2 if picture.shape[1] < lens.size[0] else step
        grey = _shrink(grey, remaining)[: small_lens.size[1], : small_lens.size[0]]
        usable = _inside_border(grey)
        height, width = grey.shape
        edges = ((0, 0, 1, _CAPTION_SHARE), (0, 1 - _CAPTION_SHARE, 1, 1))
        for left, top, right, bottom in (*edges, *ignore):
            rows = slice(math.floor(top * height), math.ceil(bottom * height))
            usable[rows, math.floor(left * width) : math.ceil(right * width)] = 0
        warm = None
        if picture.ndim == 3:
            sample = cv2.blur(picture[:: 4 * remaining, :: 4 * remaining], (5, 5))
            warm = sample[..., 0] > 1.08 * sample[..., 2]
        return cls(small_lens, cv2.LUT(grey, _LOG_TONES), usable, step, warm)

    @cached_property
    def grey(self) -> np.ndarray:
        """The 8-bit picture, blank where it is not usable."""
        return cv2.copyTo(cv2.convertScaleAbs(cv2.exp(self.tones), beta=-_DARK), self.usable)

    @cached_property
    def keypoints(self) -> Keypoints:
        return Keypoints.of(self.grey)

    @cached_property
    def band(self) -> np.ndarray:
        """Relative contrast at scales of a few pixels; 0 near what is not usable."""
        band = cv2.GaussianBlur(self.tones, (5, 5), 0.8)
        band -= cv2.blur(band, (7, 7))
        return cv2.copyTo(band, cv2.erode(self.usable, np.ones((9, 9), np.uint8)))

    @cached_property
    def texture(self) -> np.ndarray:
        """`band` at an even strength, so that a shadow's edge does not outvote what it crosses."""
        strength = cv2.blur(np.abs(self.band), (9, 9))
        strength += _FAINT_CONTRAST
        return np.divide(self.band, strength, out=strength)

    @cached_property
    def coarse(self) -> "Detail":
        """The same at a size that can be searched whole."""
        step = math.ceil(max(self.lens.size) / _COARSE_SIDE_PX)
        usable = cv2.inRange(_shrink(self.usable, step), 255, 255)
        tones = _shrink(self.tones, step)
        return Detail(_shrink_lens(self.lens, step), tones, usable, self.step * step)


def working_step(size: tuple[int, int]) -> int:
    """By how many times a picture of this width and height is shrunk for registration."""
    return math.ceil(max(size) / _WORKING_SIDE_PX)


def _shrink(image: np.ndarray, step: int) -> np.ndarray:
    if step == 1 and min(image.shape) >= 2:
        return image
    height, width = (max(side // step, 2) for side in image.shape)
    whole = image[: height * step, : width * step]
    return cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA)


def _shrink_lens(lens: Lens, step: int) -> Lens:
    return replace(
        lens,
        size=(max(lens.size[0] // step, 2), max(lens.size[1] // step, 2)),
        fx=lens.fx / step,
        fy=lens.fy / step,
        cx=(lens.cx + 0.5) / step - 0.5,
        cy=(lens.cy + 0.5) / step - 0.5,
    )


def _inside_border(grey: np.ndarray) -> np.ndarray:
    """All but the pure black that touches the picture's edge."""
    black = cv2.copyMakeBorder(cv2.inRange(grey, 0, 1), 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=255)
    cv2.floodFill(black, None, (0, 0), 1)
    border = cv2.inRange(black[1:-1, 1:-1], 1, 1)
    return ~cv2.dilate(border, np.ones((5, 5), np.uint8))
