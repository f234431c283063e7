"""Lenses and poses that other people have solved."""

import json

import cv2
import numpy as np
import pytest

from storage.formats.cameras.gcps import GcpOptions, read_survey
from tests.commands import run


def solved(tmp_path, *arguments):
    run("calibrate", *arguments, "--out", tmp_path / "out.json")
    return json.loads((tmp_path / "out.json").read_text())


def test_opencv_s_chessboard(field, tmp_path):
    lens = solved(tmp_path, "lens", field / "chessboard", "--board", "9x6")
    # OpenCV's own sample gives this focal length; corner finders differ slightly.
    assert lens["camera_matrix"][0][0] == pytest.approx(535.92, rel=0.005)
    assert lens["rms_px"] <= 0.45


def test_a_buckled_board_gives_no_lens(field, tmp_path):
    columns, rows = np.meshgrid(np.arange(640, dtype="f4"), np.arange(480, dtype="f4"))
    maps = (columns + 4 * np.sin(rows / 25), rows + 4 * np.sin(columns / 25))
    for path in sorted((field / "chessboard").glob("left*"))[2:7]:
        picture = cv2.remap(cv2.imread(str(path)), *maps, cv2.INTER_LINEAR)
        cv2.imwrite(str(tmp_path / path.name), picture)
    command = ("calibrate", "lens", tmp_path, "--board", "9x6", "--out", tmp_path / "lens.json")
    assert "no one lens fits" in run(*command, status=2).err


def test_cirn_s_drone(field, tmp_path):
    folder = field / "gcps" / "duck-drone"
    camera = solved(
        tmp_path,
        "pose",
        folder / "gcps.csv",
        "--lens",
        folder / "uasDemo_IO.mat",
        "--pixel-origin",
        1,
    )
    # CIRN's published solution, from another solver, with errors by another Jacobian.
    assert camera["position"] == pytest.approx((901727.734, 274710.522, 79.087), abs=0.05)
    angles = [camera[f"{name}_deg"] for name in ("azimuth", "tilt", "roll")]
    assert angles == pytest.approx(np.degrees([1.409758, 1.093578, 0.005056]), abs=0.02)
    errors = [0.096, 0.128, 0.199, *np.degrees([0.0010, 0.0007, 0.0019])]
    assert list(camera["standard_errors"].values()) == pytest.approx(errors, rel=0.15)
    assert (tmp_path / "out.residuals.jpg").exists()


@pytest.mark.parametrize(
    ("frame", "horizon"), [(1, False), (1, True), (2, False), (3, False), (3, True)]
)
def test_barcelona_with_an_unknown_lens(field, tmp_path, frame, horizon):
    stem = field / "gcps" / "barcelona" / f"basisImage0{frame}"
    extra = ("--horizon", f"{stem}cdh.txt") * horizon
    camera = solved(tmp_path, "pose", f"{stem}cdg.txt", "--size", "2452x2056", *extra)
    # With the lens unknown, focal length trades against distance along the view.
    assert np.linalg.norm(np.subtract(camera["position"], (432891.1, 4582096.2, 142.6))) < 3


def test_boomerang(field, tmp_path):
    folder = field / "boomerang"
    assert (
        solved(tmp_path, "pose", folder / "xyzuv.csv", "--lens", folder / "flir_tamron_8mm.json")[
            "rms_px"
        ]
        <= 3.2
    )


def test_other_tools_files_agree_on_where_the_points_are(field):
    folder = field / "gcps" / "formats"
    names = (
        "odm_copr_gcp_list.txt",
        "odm_copr_gcp_list_noimg.txt",
        "odm_copr_gcp_list_old_latlon.txt",
    )
    utm, degrees, swapped = (read_survey(folder / name) for name in names)
    # Pixels are compared to a thousandth, and places through a reprojection of rounded degrees.
    assert swapped.world[0] == pytest.approx(degrees.world[0], abs=1e-3)
    assert np.linalg.norm(utm.world - degrees.world[0], axis=1).min() < 0.05
    qgis = read_survey(folder / "qgis_sanborn_key_map_east.points", choices=GcpOptions(z_m=0))
    assert qgis.pixels[0] == pytest.approx((2344.087, 4667.790), abs=1e-3)
    assert read_survey(folder / "uclick_GCPs.txt").names[0] == "06"
