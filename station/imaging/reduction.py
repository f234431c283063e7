"""The five image products of an exposure, in constant memory.

Both fields of interlaced video go into the mean, variance, brightest and darkest as they are,
which keeps the full vertical resolution.
"""

import cv2
import numpy as np

# float32 holds whole numbers exactly up to 2**24, which 256 squares of 255 stay under.
_BATCH = 256
# Up to this many frames, the sum of squares fits in 32 bits, which saves 50 MB for each 1080p
# camera.
_MOST_IN_32_BITS = 2**16
_STRIP_ROWS = 32


class Reducer:
    """The five image products of 8-bit frames, taken one at a time in constant memory.

    Its sums are exact, so the products are right to rounding.

    Args:
        first: The first frame, (rows, columns) or (rows, columns, 3).

    Raises:
        ValueError: A frame is not uint8, or not of the first one's shape.

    Example:
        >>> reducer = Reducer(np.full((8, 8), 10, np.uint8))
        >>> reducer.add(np.full((8, 8), 30, np.uint8))
        >>> [int(reducer.products()[kind][0, 0]) for kind in ("timex", "var", "bright")]
        [20, 10, 30]
    """

    def __init__(self, first: np.ndarray) -> None:
        self.count = 0
        self._snap, self._bright, self._dark = first.copy(), first.copy(), first.copy()
        self._batch = np.zeros((2, *first.shape), np.float32)
        self._totals: np.ndarray | None = None
        self.add(first)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self._snap.shape)

    def add(self, frame: np.ndarray) -> None:
        if frame.shape != self.shape or frame.dtype != np.uint8:
            raise ValueError(f"expected a uint8 frame of shape {self.shape}, not {frame.shape}")
        cv2.accumulate(frame, self._batch[0])
        cv2.accumulateSquare(frame, self._batch[1])
        cv2.max(self._bright, frame, self._bright)
        cv2.min(self._dark, frame, self._dark)
        self.count += 1
        if self.count % _BATCH == 0:
            if self._totals is None:
                self._totals = np.zeros(self._batch.shape, np.uint32)
            elif self.count > _MOST_IN_32_BITS:
                self._totals = self._totals.astype(np.uint64, copy=False)
            np.add(self._totals, self._batch, out=self._totals, casting="unsafe")
            self._batch.fill(0)

    def products(self) -> dict[str, np.ndarray]:
        """By Argus kind. `snap` is the first frame; `var` the population standard deviation."""
        mean, deviation = np.empty_like(self._snap), np.empty_like(self._snap)
        for top in range(0, len(mean), _STRIP_ROWS):
            rows = slice(top, top + _STRIP_ROWS)
            sums = self._batch[:, rows].astype(float)
            if self._totals is not None:
                sums += self._totals[:, rows]
            spread = np.maximum(sums[1] * self.count - sums[0] ** 2, 0)
            mean[rows] = np.rint(sums[0] / self.count)
            deviation[rows] = np.rint(np.sqrt(spread) / self.count)
        return {
            "snap": self._snap,
            "timex": mean,
            "var": deviation,
            "bright": self._bright.copy(),
            "dark": self._dark.copy(),
        }
