"""Landmarks: small patches of a reference image, and where they are in another picture."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from calibration.camera import Camera, Pose
from calibration.drift import turned
from station.drift.detail import Detail
from station.peaks import summit

_MOST_LANDMARKS = 200
# A corner's relative contrast in its weakest direction. A mean image of water has less than the
# higher limit; the lower one serves for a picture that is soft all over.
_LEAST_CORNER = (0.002, 0.004)
_LEAST_CORRELATION = 0.25
# The energy under which a patch or a window holds only rounding errors.
_BLANK = 1e-3
_LEAST_BOLDNESS = 0.01
_SKY_SHARE = 0.6
_DISTANT = math.sin(math.radians(3))


@dataclass(frozen=True)
class Landmarks:
    """Square patches of texture and their centres, at the working size of `camera`.

    `outline` is the coarse texture around them and nowhere else. `directions` are on the
    map's axes, and `neighbours` (n, 3, 3) adds those of the next column and the next row.
    """

    camera: Camera
    pixels: np.ndarray
    patches: np.ndarray
    directions: np.ndarray
    outline: np.ndarray
    neighbours: np.ndarray

    def __len__(self) -> int:
        return len(self.pixels)


@dataclass(frozen=True)
class Matches:
    """Of the landmarks `tried`, those found: where in the camera's frame, and how alike."""

    index: np.ndarray
    seen: np.ndarray
    correlation: np.ndarray
    tried: int

    def only(self, which: np.ndarray) -> "Matches":
        return Matches(self.index[which], self.seen[which], self.correlation[which], self.tried)


def choose_landmarks(detail: Detail, pose: Pose, distant_first: bool = False) -> Landmarks:
    """The corners of a reference image that are neither smooth water nor sky.

    `distant_first` favours those near and above the horizon, for a camera whose place wavers.
    """
    camera, half = Camera(detail.lens, pose), _half_patch(detail)
    pixels = find_corners(detail)
    directions = camera.rays(pixels)
    grounded = np.isfinite(directions[:, 2]) & ~_in_sky(detail, camera, pixels, directions)
    pixels, directions = pixels[grounded], directions[grounded]
    turns = _turns(pixels, 8 * half)
    if distant_first:
        turns = turns * np.where(directions[:, 2] > -_DISTANT, 0.2, 1)
    chosen = np.argsort(turns, kind="stable")[: _MOST_LANDMARKS * half // 16]
    patches = np.array([_around(detail.texture, pixel, half) for pixel in pixels[chosen]])
    coarse = detail.coarse
    near = np.zeros(coarse.tones.shape, np.uint8)
    scale = detail.step / coarse.step
    for pixel in pixels:
        corners = np.rint((pixel + np.array([[-half], [half]])) * scale).astype(int).tolist()
        cv2.rectangle(near, *corners, 1, cv2.FILLED)
    outline = cv2.copyTo(coarse.texture, near)
    neighbours = camera.rays(pixels[chosen, None] + np.array([[0, 0], [1, 0], [0, 1]]))
    return Landmarks(camera, pixels[chosen], patches, directions[chosen], outline, neighbours)


def count_firm(landmarks: Landmarks, detail: Detail) -> int:
    """How many look like land: bolder than a sensor's noise, and warm or above the horizon."""
    coarse, pixels = detail.coarse, landmarks.pixels
    boldness = cv2.medianBlur(np.abs(coarse.band), 5)
    columns, rows = (pixels * detail.step // coarse.step).T
    land = landmarks.directions[:, 2] > 0
    if detail.warm is not None:
        land |= detail.warm[pixels[:, 1] // 4, pixels[:, 0] // 4]
    return int((land & (boldness[rows, columns] > _LEAST_BOLDNESS)).sum())


def find_corners(detail: Detail) -> np.ndarray:
    """Pixels (n, 2) about which the picture has detail in both directions, the best first."""
    half = _half_patch(detail)
    height, width = detail.band.shape
    across, down = (cv2.Sobel(detail.band, -1, *d, ksize=1, scale=0.5) for d in ((1, 0), (0, 1)))
    block = half // 2
    size = (width // block, height // block)
    if min(size) < 6:
        return np.empty((0, 2), int)
    whole = np.s_[: size[1] * block, : size[0] * block]
    xx, xy, yy = (
        cv2.blur(cv2.resize((a * b)[whole], size, interpolation=cv2.INTER_AREA), (3, 3))
        for a, b in ((across, across), (across, down), (down, down))
    )
    mean, lopsided = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    # A lone edge, such as a swash line or the horizon, fixes no point along itself.
    weakest = np.where(lopsided < 0.85 * mean, mean - lopsided, 0)
    weakest[:2] = weakest[-2:] = weakest[:, :2] = weakest[:, -2:] = 0
    least = np.clip(np.sqrt(np.percentile(weakest, 99)) / 4, *_LEAST_CORNER)
    rows, columns = np.nonzero(weakest > least**2)
    free, taken = np.ones(weakest.shape, bool), []
    for index in np.argsort(-weakest[rows, columns], kind="stable").tolist():
        row, column = rows[index], columns[index]
        if free[row, column]:
            free[row - 2 : row + 3, column - 2 : column + 3] = False
            taken.append((column, row))
    return np.array(taken, int).reshape(-1, 2) * block + block // 2


def match_landmarks(
    landmarks: Landmarks, detail: Detail, rotation: np.ndarray, reach_px: int
) -> Matches:
    """Look for each landmark within `reach_px` of where `rotation` would show it."""
    half = landmarks.patches.shape[1] // 2 if len(landmarks) else 0
    side = 2 * (half + reach_px) + 1
    lens = detail.lens
    camera = Camera(lens, Pose.from_rotation((0, 0, 0), rotation))
    places = camera.project(landmarks.neighbours)
    centres, steps = places[:, 0], (places[:, 1:] - places[:, :1]).transpose(0, 2, 1)
    inside = lens.contains(centres - half / 2) & lens.contains(centres + half / 2)
    corners = centres - steps.sum(axis=2) * (half + reach_px)
    warps = np.concatenate([steps, corners[:, :, None]], axis=2)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    tried = np.flatnonzero(inside)
    windows = [cv2.warpAffine(detail.texture, w, (side, side), flags=flags) for w in warps[tried]]
    tables = list(_correlations(np.array(windows), landmarks.patches[tried])) if windows else []
    found, pixels, alike = [], [], []
    for index, scores in zip(tried, tables, strict=True):
        if peak := _peak(scores, _LEAST_CORRELATION):
            found.append(index)
            alike.append(scores.max())
            pixels.append(centres[index] + steps[index] @ np.subtract(peak, reach_px))
    seen = camera.rays(np.reshape(pixels, (-1, 2))) @ rotation.T
    matches = Matches(np.array(found, int), seen, np.array(alike), len(tried))
    return matches.only(np.isfinite(seen[:, 0]))


def search(
    landmarks: Landmarks, detail: Detail, guess: np.ndarray, rolls_deg: Sequence[float]
) -> np.ndarray:
    """The rough rotation that best lays the reference onto the picture.

    Every pan and tilt up to half the field of view from `guess` is tried, at each roll.
    """
    lens = detail.coarse.lens
    size = np.array([cv2.getOptimalDFTSize(side * 3 // 2) for side in lens.size])
    spectrum = _spectrum(detail.coarse.texture, size)
    to_world = landmarks.camera.pose.rotation.T @ np.linalg.inv(lens.matrix)
    peaks = []
    for roll in np.radians(rolls_deg):
        rotation = turned(guess, np.array([0, 0, roll]))
        laid = cv2.warpPerspective(landmarks.outline, lens.matrix @ rotation @ to_world, lens.size)
        product = cv2.mulSpectrums(spectrum, _spectrum(laid, size), 0, conjB=True)
        _, score, _, place = cv2.minMaxLoc(cv2.idft(product, flags=cv2.DFT_REAL_OUTPUT))
        peaks.append((score, (place + size // 2) % size - size // 2, rotation))
    _, shift, rotation = max(peaks, key=lambda peak: peak[0])
    # The shift is that of the landmarks, which may lie far from the picture's centre.
    before = rotation @ landmarks.directions.mean(axis=0)
    before /= max(before[2], 0.1)
    after = before + np.append(shift / (lens.fx, lens.fy), 0)
    turn = np.cross(before, after) / np.linalg.norm(before) / np.linalg.norm(after)
    return turned(rotation, turn)


def _half_patch(detail: Detail) -> int:
    return 16 if max(detail.lens.size) > 800 else 10


def _around(image: np.ndarray, pixel: np.ndarray, half: int) -> np.ndarray:
    column, row = pixel
    return image[row - half : row + half + 1, column - half : column + half + 1]


def _in_sky(
    detail: Detail, camera: Camera, pixels: np.ndarray, directions: np.ndarray
) -> np.ndarray:
    """Above the level only what is much darker than the sky is taken for hills and buildings."""
    above, half = directions[:, 2] > 0, _half_patch(detail)
    if not above.any():
        return above
    rows, columns = np.mgrid[: detail.tones.shape[0] : 32, : detail.tones.shape[1] : 32]
    high = camera.rays(np.stack([columns, rows], axis=-1))[..., 2] > 0
    sky = np.percentile(detail.tones[::32, ::32][high], 75) if high.any() else np.inf
    darkest = [np.percentile(_around(detail.tones, pixel, half), 10) for pixel in pixels[above]]
    above[above] = np.array(darkest) > sky + math.log(_SKY_SHARE)
    return above


def _turns(pixels: np.ndarray, cell_px: int) -> np.ndarray:
    """Each one's turn, in taking the best of every part of the picture before the second of any."""
    taken: dict[tuple[int, ...], int] = {}
    ranks = []
    for cell in map(tuple, (pixels // cell_px).tolist()):
        taken[cell] = taken.get(cell, 0) + 1
        ranks.append(taken[cell])
    return np.array(ranks)


def _correlations(windows: np.ndarray, patches: np.ndarray) -> np.ndarray:
    """Each patch's normalised correlation at each place in its window.

    All at once, this is twice as fast as `cv2.matchTemplate`.
    """
    side, size = windows.shape[1], patches.shape[1]
    length, places = cv2.getOptimalDFTSize(side), side - size + 1
    # NumPy is three times as quick with arrays that are already padded, and with this norm.
    spectra, wanted = (
        np.fft.rfft2(np.pad(each, [(0, 0), *[(0, length - each.shape[1])] * 2]), norm="ortho")
        for each in (windows, patches)
    )
    spectra *= wanted.conj()
    rows = np.fft.ifft(spectra, axis=1)[:, :places]
    sums = np.fft.irfft(rows, length)[..., :places] * length**2
    stacked = np.square(windows).reshape(-1, side)
    energy = cv2.boxFilter(stacked, -1, (size, size), anchor=(0, 0), normalize=False)
    energy = energy.reshape(windows.shape)[:, :places, :places]
    own = np.square(patches).sum(axis=(1, 2), keepdims=True) + _BLANK
    return sums / np.sqrt(np.maximum(energy, _BLANK) * own)


def _peak(scores: np.ndarray, least: float) -> tuple[float, float] | None:
    """The best match, unless it is poor or lies on a ridge."""
    if found := summit(scores, least):
        top, flattest, sharpest = found
        return top if flattest * sharpest > 0.02 * (flattest + sharpest) ** 2 else None
    return None


def _spectrum(image: np.ndarray, size: np.ndarray) -> np.ndarray:
    padded = np.zeros(size[::-1], np.float32)
    padded[: image.shape[0], : image.shape[1]] = image
    return cv2.dft(padded)
