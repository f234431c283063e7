"""Landmarks: small patches of a reference image, and where they are in another picture."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from calibration.camera import Camera, Pose
from calibration.drift import turned
from station.drift.detail import Detail
from station.peaks import summits

_MOST_LANDMARKS = 200
# The least relative contrast of a corner in its weakest direction: for a picture that is soft all
# over, and otherwise. Averaged water stays below the second.
_LEAST_CORNER = (0.002, 0.004)
_LEAST_CORRELATION = 0.25
# A match this close to where it was expected, and too strong for chance, ends a landmark's search.
_IN_PLACE_PX, _PLAIN_CORRELATION = 3, 0.45
# With this share of the landmarks in place, the rest are too few to make a rival pose.
_UNRIVALLED = 0.72
# A turn that moves a window's edge by less than this is ignored.
_SLIGHT_PX = 0.15
# The energy under which a patch or a window holds only rounding errors.
_BLANK = 1e-3
# Land has at least this relative contrast, and above the horizon at most this share of the light.
_LEAST_BOLDNESS, _SKY_SHARE = 0.01, 0.6
# Ground within 3 degrees of the horizon is far enough to show no parallax.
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
    ranks = _local_ranks(pixels, 8 * half)
    if distant_first:
        ranks = ranks * np.where(directions[:, 2] > -_DISTANT, 0.2, 1)
    chosen = np.argsort(ranks, kind="stable")[: _MOST_LANDMARKS * half // 16]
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
    """Look for each landmark within `reach_px` of where `rotation` would show it.

    Most views have not moved, so a landmark that is plainly in its place is sought no further.
    """
    half = landmarks.patches.shape[1] // 2 if len(landmarks) else 0
    lens = detail.lens
    camera = Camera(lens, Pose.from_rotation((0, 0, 0), rotation))
    places = camera.project(landmarks.neighbours)
    centres, steps = places[:, 0], (places[:, 1:] - places[:, :1]).transpose(0, 2, 1)
    tried = np.flatnonzero(lens.contains(centres - half / 2) & lens.contains(centres + half / 2))
    pixels, alike = np.zeros((len(landmarks), 2)), np.zeros(len(landmarks))

    def seek(which: np.ndarray, reach: int) -> None:
        if len(which):
            middles, axes, windows = _windows(detail, centres[which], steps[which], half + reach)
            tops, best = _peaks(_correlations(windows, landmarks.patches[which]))
            pixels[which] = middles + np.einsum("nij,nj->ni", axes, tops - reach)
            alike[which] = np.where(best >= _LEAST_CORRELATION, best, 0)

    seek(tried, _IN_PLACE_PX)
    if np.count_nonzero(alike) < _UNRIVALLED * len(tried):
        seek(tried[alike[tried] < _PLAIN_CORRELATION], reach_px)
    found = np.flatnonzero(alike)
    matches = Matches(found, camera.rays(pixels[found]) @ rotation.T, alike[found], len(tried))
    return matches.only(np.isfinite(matches.seen[:, 0]))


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
    patches = [_around(detail.tones, pixel, half) for pixel in pixels[above]]
    above[above] = np.percentile(patches, 10, axis=(1, 2)) > sky + math.log(_SKY_SHARE)
    return above


def _local_ranks(pixels: np.ndarray, cell_px: int) -> np.ndarray:
    """Each corner's rank within its own cell, so that all parts of a picture get landmarks."""
    taken: dict[tuple[int, ...], int] = {}
    ranks = []
    for cell in map(tuple, (pixels // cell_px).tolist()):
        taken[cell] = taken.get(cell, 0) + 1
        ranks.append(taken[cell])
    return np.array(ranks)


def _windows(
    detail: Detail, centres: np.ndarray, steps: np.ndarray, half: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The texture about each centre, turned as its patch is, with the centre and steps used.

    Where the turn is too slight to matter, the window is simply cut out at a whole pixel.
    """
    side, texture, whole = 2 * half + 1, detail.texture, np.rint(centres).astype(int)
    plain = np.abs(steps - np.eye(2)).sum(axis=2).max(axis=1) * half < _SLIGHT_PX
    plain &= ((whole >= half) & (whole + half < texture.shape[::-1])).all(axis=1)
    centres = np.where(plain[:, None], whole, centres)
    steps = np.where(plain[:, None, None], np.eye(2), steps)
    windows = np.empty((len(centres), side, side), np.float32)
    if plain.any():
        lefts, tops = (whole[plain] - half).T
        windows[plain] = sliding_window_view(texture, (side, side))[tops, lefts]
    warps = np.concatenate([steps, (centres - steps.sum(axis=2) * half)[:, :, None]], axis=2)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    for index in np.flatnonzero(~plain).tolist():
        windows[index] = cv2.warpAffine(texture, warps[index], (side, side), flags=flags)
    return centres, steps, windows


def _correlations(windows: np.ndarray, patches: np.ndarray) -> np.ndarray:
    """Each patch's normalised correlation at each place in its window.

    With a patch padded to its window's width, each place is one dot product of unbroken memory.
    For these sizes that is quicker than an FFT or `cv2.matchTemplate`.
    """
    count, side, size = len(windows), windows.shape[1], patches.shape[1]
    places, length = side - size + 1, (size - 1) * side + size
    padded = np.zeros((count, size, side), np.float32)
    padded[..., :size] = patches
    runs = as_strided(windows, (count, places, places, length), (*windows.strides, 4))
    sums = np.vecdot(runs, padded.reshape(count, 1, 1, -1)[..., :length])
    stacked = np.square(windows).reshape(-1, side)
    energy = cv2.boxFilter(stacked, -1, (size, size), anchor=(0, 0), normalize=False)
    energy = energy.reshape(windows.shape)[:, :places, :places]
    own = np.square(patches).sum(axis=(1, 2), keepdims=True) + _BLANK
    return sums / np.sqrt(np.maximum(energy, _BLANK) * own)


def _peaks(tables: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each table's best place and score. The score is 0 on a ridge, which fixes no point."""
    tops, best, flattest, sharpest = summits(tables)
    return tops, np.where(flattest * sharpest > 0.02 * (flattest + sharpest) ** 2, best, 0)


def _spectrum(image: np.ndarray, size: np.ndarray) -> np.ndarray:
    padded = np.zeros(size[::-1], np.float32)
    padded[: image.shape[0], : image.shape[1]] = image
    return cv2.dft(padded)
