import cv2
import numpy as np
import pytest

from calibration.boards import Board, Corners, find_corners
from calibration.lens_fit import fit_lens, fit_radial, lens_from_radial

MATRIX = np.array([[800, 0, 319.5], [0, 800, 239.5], [0, 0, 1]])


def test_the_radial_method_converts_into_the_camera_model():
    k1, k2, centre = -3e-7, 0.01, np.array([319.5, 239.5])
    board = np.indices((12, 9)).reshape(2, -1).T.astype(float)
    ideal = (board - board.mean(axis=0)) * 50
    seen = ideal * (1 + k2 + k1 * (ideal**2).sum(axis=1, keepdims=True))
    assert lens_from_radial((640, 480), 820, k1, k2).distort(ideal / 820) == pytest.approx(
        seen + centre
    )
    fit = fit_radial(Corners(board, seen + centre), (640, 480), 820)
    straightened = fit.lens.undistort(seen + centre) * 820
    assert fit.rms_px < 1e-3
    # The corners are exact, but the two models agree only to the terms that they share.
    assert straightened == pytest.approx(ideal * (1 + k2), abs=0.01)


def test_charuco_photographs_give_the_lens_and_a_bad_one_is_named():
    markers = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50)
    sheet = cv2.aruco.CharucoBoard((7, 5), 1, 0.7, markers).generateImage((700, 500))
    photos = []
    for turn in ((0.5, 0, 0), (-0.5, 0, 0.1), (0, 0.5, 0), (0.1, -0.5, 0.2), (0.3, 0.3, -0.2)):
        rotation = cv2.Rodrigues(np.array(turn, float))[0]
        plane = np.column_stack([rotation[:, :2], (0, 0, 1200) - rotation @ (350, 250, 0)])
        photo = cv2.warpPerspective(
            cv2.blur(sheet, (3, 3)), MATRIX @ plane, (640, 480), borderValue=255
        )
        photos.append(find_corners(photo, Board(7, 5, "4X4_50")))
    photos[4].pixels[::2] += 4
    fit = fit_lens(photos, (640, 480))
    assert fit.left_out == (4,)
    # The corners are found in rendered pictures, to a fraction of a pixel.
    assert fit.lens.fx == pytest.approx(800, rel=0.01)
