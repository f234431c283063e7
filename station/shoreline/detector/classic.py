"""The two published methods that the default is compared with."""

import cv2
import numpy as np

from station.shoreline.detector import fields
from station.shoreline.detector.paths import peak_offsets
from station.shoreline.detector.trace import Lines, Trace
from station.shoreline.detector.view import PlanView

# A row whose strongest Sobel response is under this shows only noise.
_WEAKEST_GRADIENT = 4.0


def sobel(view: PlanView) -> Lines:
    """The Hsitzuwan study's: the strongest Sobel edge of the grey picture in each row."""
    image, valid = view.image, view.valid
    grey = fields.blur_seen(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY).astype(np.float32), valid, 1, 1)
    strength = cv2.magnitude(*(cv2.Sobel(grey, cv2.CV_32F, *way) for way in ((1, 0), (0, 1))))
    strength *= valid
    columns, peaks = strength.argmax(axis=1), strength.max(axis=1)
    exact = columns + peak_offsets(strength, columns)
    return _lines(np.column_stack([exact, np.arange(len(exact))]), peaks > _WEAKEST_GRADIENT)


def colour_divergence(view: PlanView) -> Lines | None:
    """CoastSnap's: the longest contour of red minus blue, a third of the way from sand to water."""
    from skimage.measure import find_contours

    image, valid = view.image, view.valid
    divergence, line = image[..., 0].astype(np.int16) - image[..., 2], np.empty((0, 2))
    if peaks := water_and_sand(divergence[valid]):
        contours = find_contours(divergence, peaks[0] / 3 + 2 * peaks[1] / 3, mask=valid)
        line = max(contours, key=len, default=line)[:, ::-1]
    return _lines(line, np.ones(len(line), bool)) if len(line) else None


def water_and_sand(divergence: np.ndarray) -> tuple[int, int] | None:
    """The commonest red minus blue below and above Otsu's threshold; None for a grey picture."""
    from skimage.filters import threshold_otsu

    samples = divergence[divergence != 0]
    if not len(samples) or np.ptp(samples) <= 4:
        return None
    density = fields.smooth(np.bincount(samples + 255, minlength=511), 2)
    split = int(threshold_otsu(samples)) + 256
    return int(density[:split].argmax()) - 255, int(density[split:].argmax()) + split - 255


def _lines(points: np.ndarray, found: np.ndarray) -> Lines:
    """Neither method weighs its evidence, so a line's own wandering stands for its spread."""
    from scipy.ndimage import median_filter

    wander = np.hypot(*(points - median_filter(points, (31, 1), mode="nearest")).T)
    # A leap to another edge is a gap, not a stretch of shore.
    joined = np.append(True, np.hypot(*np.diff(points, axis=0).T) < 12)
    line = Trace(points, (found & joined).astype(float), fields.smooth(wander, 3), 1.0)
    return Lines(line, line, "water_edge")
