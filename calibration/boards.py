"""Finding the corners of a chessboard or a ChArUco board in a photograph."""

from dataclasses import dataclass

import cv2
import numpy as np

from calibration.errors import CalibrationError

_SEARCH_SIDE_PX = 1280
_LEAST_CORNERS = 8


@dataclass(frozen=True)
class Board:
    """A chessboard's inner corners, or with a `dictionary` a ChArUco board's squares."""

    columns: int
    rows: int
    dictionary: str | None = None
    marker_ratio: float = 0.7

    def __post_init__(self) -> None:
        if not 3 <= min(self.columns, self.rows) <= max(self.columns, self.rows) <= 100:
            raise CalibrationError("a board has from 3 to 100 corners a side, such as 9x6")
        if not 0 < self.marker_ratio < 1:
            raise CalibrationError("a marker's side is between 0 and 1 times that of its square")
        if self.dictionary is not None:
            _dictionary(self.dictionary)


@dataclass(frozen=True)
class Corners:
    """Corners (n, 2) on the board, in squares, and in the photograph, in pixels."""

    board: np.ndarray
    pixels: np.ndarray


def find_corners(grey: np.ndarray, board: Board) -> Corners | None:
    return _charuco(grey, board) if board.dictionary else _chessboard(grey, board)


def _chessboard(grey: np.ndarray, board: Board) -> Corners | None:
    if min(grey.shape) < 32:
        return None
    scale = min(1.0, _SEARCH_SIDE_PX / max(grey.shape))
    small = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    pattern = (board.columns, board.rows)
    flags = cv2.CALIB_CB_ADAPTIVE_THRESH | cv2.CALIB_CB_NORMALIZE_IMAGE | cv2.CALIB_CB_FAST_CHECK
    found, pixels = cv2.findChessboardCorners(small, pattern, flags=flags)
    if not found:
        found, pixels = cv2.findChessboardCornersSB(small, pattern)
    if not found:
        return None
    lattice = (pixels.reshape(board.rows, board.columns, 2) + 0.5) / scale - 0.5
    spacing = min(np.linalg.norm(np.diff(lattice, axis=axis), axis=2).min() for axis in (0, 1))
    places = np.indices((board.rows, board.columns))[::-1].reshape(2, -1).T
    return Corners(places.astype(float), _sharpened(grey, lattice, 0.4 * spacing))


def _sharpened(grey: np.ndarray, pixels: np.ndarray, reach_px: float) -> np.ndarray:
    window = (max(2, round(reach_px)),) * 2
    until = (cv2.TERM_CRITERIA_EPS | cv2.TERM_CRITERIA_COUNT, 40, 0.001)
    start = pixels.reshape(-1, 1, 2).astype(np.float32)
    return cv2.cornerSubPix(grey, start, window, (-1, -1), until).reshape(-1, 2).astype(float)


def _charuco(grey: np.ndarray, board: Board) -> Corners | None:
    markers = _dictionary(board.dictionary or "")
    pattern = cv2.aruco.CharucoBoard((board.columns, board.rows), 1, board.marker_ratio, markers)
    # Boards with an even number of rows were drawn differently before OpenCV 4.6.
    for legacy in (False, True):
        pattern.setLegacyPattern(legacy)
        pixels, ids, _, _ = cv2.aruco.CharucoDetector(pattern).detectBoard(grey)
        if ids is None or len(ids) < _LEAST_CORNERS or pattern.checkCharucoCornersCollinear(ids):
            continue
        places = np.reshape(pattern.getChessboardCorners(), (-1, 3))[ids.ravel(), :2]
        pixels = pixels.reshape(-1, 2)
        spacing = np.linalg.norm(np.diff(pixels, axis=0), axis=1).min()
        reach = max(3, spacing * (1 - board.marker_ratio) / 2 - 1)
        return Corners(places.astype(float), _sharpened(grey, pixels, reach))
    return None


def _dictionary(name: str) -> "cv2.aruco.Dictionary":
    known = {key[5:].upper(): key for key in dir(cv2.aruco) if key.startswith("DICT_")}
    key = known.get(name.upper().removeprefix("DICT_"))
    if key is None:
        raise CalibrationError(f"{name!r} is no marker dictionary; use one of {', '.join(known)}")
    return cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, key))
