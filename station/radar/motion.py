"""Where waves travel in a radar sequence. Land may be bright or flicker, but it stays put."""

import cv2
import numpy as np

from storage.formats.radar.radar_scans import GridScan

_MOST_FRAMES = 96
# The step of the spatial derivative, under a quarter of the shortest wave that a radar shows, and
# the sigma of the averaging.
_STEP_M, _BLUR_M = 6.0, 9.0
# Noise exceeds this many times its own median in under one cell in ten thousand.
_OVER_NOISE = 4.0


def travelling(scan: GridScan) -> np.ndarray:
    """The cells where the echo pattern moves steadily one way from each rotation to the next."""
    frames = scan.echo[:_MOST_FRAMES]
    mean = frames.mean(axis=0, dtype=np.float32)
    scale = scan.valid / (1.25 * sum(abs(frame - mean) for frame in frames) / len(frames) + 1e-6)
    scale, step = scale.astype(np.float32), max(round(_STEP_M / scan.cell_m), 1)
    kernel = np.array([[-1, *[0] * (2 * step - 1), 1]], np.float32)
    halves = np.zeros((2, 2, *mean.shape), np.float32)
    before = None
    for index, frame in enumerate(frames):
        # Clipping takes out boats and interference.
        echo = ((frame - mean) * scale).clip(-2.5, 2.5).astype(np.float32)
        slopes = np.array([cv2.filter2D(echo, -1, each) for each in (kernel, kernel.T)])
        if before is not None:
            halves[index % 2] += echo * before[1] - slopes * before[0]
        before = echo, slopes
    # Odd and even rotations see the same waves, so their difference is noise.
    sigma = max(_BLUR_M / scan.cell_m, 1.5)
    signal, noise = (
        np.hypot(*(cv2.GaussianBlur(axis, (0, 0), sigma) for axis in each))
        for each in (halves[0] + halves[1], halves[0] - halves[1])
    )
    return scan.valid & (signal > _OVER_NOISE * np.median(noise[scan.valid]) + 1e-3)
