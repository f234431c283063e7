"""Control points in a station, and calibrations out of it."""

import json

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from storage.formats.cameras.gcps import read_gcps
from tests import stations
from tests.commands import run
from tests.stations import EAST, NORTH

LOCAL = np.array([(10, 0, 0), (110, 10, 8), (100, 100, 0), (20, 90, 15), (60, 40, 3), (40, 70, 0)])
WORLD = np.add(LOCAL, (EAST, NORTH, 0))


def pixels(camera_x=60):
    return (LOCAL[:, :2] - (camera_x, 50)) * (100, -100) / (100 - LOCAL[:, 2:]) + (99.5, 79.5)


def table(path, titles="name,x,y,z,u,v", camera_x=60, order=range(6), mark=","):
    rows = [
        titles.split(","),
        *([f"P{i}", *w, *p] for i, (w, p) in enumerate(zip(WORLD, pixels(camera_x), strict=True))),
    ]
    path.write_text("\n".join(mark.join(str(row[column]) for column in order) for row in rows))
    return path


@given(
    st.permutations(range(6)),
    st.sampled_from(
        [
            "name,x,y,z,u,v",
            "ID,Easting,Northing,Elevation (m),Col,Row",
            "Point,E,N,H,pixel_x,pixel_y",
        ]
    ),
    st.sampled_from(",;\t"),
)
def test_columns_may_have_any_usual_name_and_order(tmp_path_factory, order, titles, mark):
    points = read_gcps(table(tmp_path_factory.mktemp("g") / "g.txt", titles, 60, order, mark))
    assert (points.names[0], points.world.tolist()) == ("P0", WORLD.tolist())
    assert points.pixels == pytest.approx(pixels())


def test_points_are_picked_again_with_no_new_survey_and_exported(tmp_path):
    folder = stations.build(tmp_path / "s")
    run("-C", folder, "import", "lens", folder / "c1.json")
    run("-C", folder, "calibrate", "pose", table(tmp_path / "first.csv"), "--preset", "c1")
    run(
        "-C", folder, "import", "gcps", table(tmp_path / "again.csv", camera_x=65), "--preset", "c1"
    )
    solved = run("-C", folder, "calibrate", "pose", "--preset", "c1", "--json").json
    assert [point["name"] for point in solved["points"]] == [f"P{n}" for n in range(6)]
    # The picks are exact, so only the solver's stopping rule is left.
    assert solved["position"] == pytest.approx((EAST + 65, NORTH + 50, 100), abs=1e-3)

    for suffix in ("yml", "mat"):
        run("-C", folder, "calibrate", "export", "c1", "--out", tmp_path / f"c1.{suffix}")
    file = cv2.FileStorage(str(tmp_path / "c1.yml"), cv2.FILE_STORAGE_READ)
    parts = (
        file.getNode(key).mat()
        for key in ("rvec", "tvec", "camera_matrix", "distortion_coefficients")
    )
    assert cv2.projectPoints(WORLD.astype(float), *parts)[0][:, 0] == pytest.approx(
        pixels(65), abs=0.01
    )
    run("-C", folder, "calibrate", "import", "c2", tmp_path / "c1.mat")
    run("-C", folder, "calibrate", "export", "c2", "--out", tmp_path / "c2.json")
    assert json.loads((tmp_path / "c2.json").read_text())["position"] == pytest.approx(
        solved["position"]
    )
