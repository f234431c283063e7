"""Separate cameras share nothing, and no route stores a fit that its residuals refute."""

import json

import cv2
import numpy as np
import pytest

from calibration.errors import CalibrationError
from station.folder import Station
from station.jobs.calibrate import joint
from station.jobs.calibrate.cameras import kept_lens
from storage import calibrations, control_points
from tests import stations
from tests.commands import exported, run
from tests.stations import EAST, NORTH

SIZE = (1600, 1200)
# Focal length, k1, azimuth, and metres east of one another.
CAMERAS = {"c1": (4400, 0.0, 350, 0), "c2": (2400, -0.15, 15, 3), "c3": (1500, -0.1, 55, 3)}


def matrix(name):
    focal = CAMERAS[name][0]
    return np.array([[focal, 0, 799.5], [0, focal, 599.5], [0, 0, 1]])


def position(name):
    return np.array([EAST + CAMERAS[name][3], NORTH, 40.0])


def write_picks(folder, name, nudge=None, reverse=False):
    """Seven points, of which only the first lies far to the left, projected by OpenCV."""
    _, k1, azimuth, _ = CAMERAS[name]
    azimuth, down = np.radians([azimuth, 14])
    forward = np.array([np.sin(azimuth), np.cos(azimuth), -np.tan(down)]) * np.cos(down)
    right = np.array([np.cos(azimuth), -np.sin(azimuth), 0])
    rotation = np.array([right, np.cross(forward, right), forward])
    aims = [(70, 560), (800, 500), (1450, 540), (900, 800), (1300, 850), (760, 1100), (1500, 1120)]
    rays = np.column_stack([aims, np.ones(7)]) @ np.linalg.inv(matrix(name)).T @ rotation
    offsets = rays * ((np.array([1, 4, 0.5, 2, 6, 1, 3]) - 40) / rays[:, 2])[:, None]
    lens = (matrix(name), np.array([k1, 0, 0, 0]))
    pixels = cv2.projectPoints(offsets, cv2.Rodrigues(rotation)[0], np.zeros(3), *lens)[0][:, 0]
    pixels += np.random.default_rng(1).normal(0, 0.5, (7, 2)) + (0 if nudge is None else nudge)
    rows = [
        f"{name}-{i},{','.join(f'{value:.3f}' for value in row)}\n"
        for i, row in enumerate(np.column_stack([offsets + position(name), pixels]))
    ]
    path = folder / f"{name}.csv"
    path.write_text("name,x,y,z,u,v\n" + "".join(rows[:: -1 if reverse else 1]))
    return path


def write_lens(folder, name):
    lens = {"camera_matrix": matrix(name).tolist(), "distortion": [CAMERAS[name][1], 0, 0, 0, 0]}
    path = folder / f"{name}.lens.json"
    path.write_text(json.dumps({"size": SIZE, **lens}))
    return path


def build(tmp_path, keys=""):
    folder = tmp_path / "s"
    folder.mkdir()
    presets = "".join(f'[[presets]]\nname = "{name}"\n{keys}' for name in CAMERAS)
    (folder / "station.toml").write_text(f'[site]\nname = "a"\ncrs = "EPSG:32631"\n{presets}')
    for grey, name in enumerate(CAMERAS):
        stations.save(tmp_path / "in", np.full((*SIZE[::-1], 3), 100 + grey, np.uint8), name)
    run("-C", folder, "ingest", tmp_path / "in")
    return folder


def picture(folder, name):
    return next(folder.with_name("in").glob(f"*.{name}.*"))


def pick(folder, name):
    picked = ("--preset", name, "--image", picture(folder, name))
    run("-C", folder, "import", "gcps", write_picks(folder, name), *picked)


def stored(folder):
    with Station(folder) as station:
        return {each.preset: each for each in calibrations.history(station.db)}


def pose(folder, *arguments, **how):
    return run("-C", folder, "calibrate", "pose", *arguments, "--json", **how)


@pytest.mark.slow
def test_fixed_cameras_are_each_solved_alone_and_one_with_no_picks_is_left(tmp_path):
    folder = build(tmp_path)
    for name in ("c1", "c2"):
        pick(folder, name)
    done = run("-C", folder, "calibrate", "joint")
    assert "c3 is left out: it is a camera of its own" in done.err
    versions = stored(folder)
    assert list(versions) == ["c1", "c2"]
    for name, version in versions.items():
        assert version.rms_px < 1 and f"{version.rms_px:.2f}" in done.out
        # Half a pixel on seven picks leaves the focal length, and so the range, this loose.
        assert version.camera.pose.position == pytest.approx(position(name), abs=1.5)
    assert pose(folder, "--preset", "c2").json["position"] == pytest.approx(
        versions["c2"].camera.pose.position, abs=1e-3
    )


@pytest.mark.slow
def test_cameras_that_are_wrongly_said_to_be_one_head_are_refused(tmp_path):
    folder = build(tmp_path, 'head = "mast"\n')
    for name in CAMERAS:
        pick(folder, name)
    with Station(folder) as station, pytest.raises(CalibrationError, match="do not fit one head"):
        joint.solve_jointly(station)
    assert not stored(folder)


@pytest.mark.slow
def test_on_one_head_two_swapped_picks_are_refused_and_false_readings_place_nothing(tmp_path):
    folder = build(tmp_path, "pan_deg = 0\ntilt_deg = -14\n")
    stations.edit_config(folder, '"c2"\n', '"c2"\nzoom = 1.6\n')
    for name in ("c2", "c3"):
        run("-C", folder, "import", "lens", write_lens(folder, name), "--preset", name)
        pick(folder, name)
    done = run("-C", folder, "calibrate", "joint", "--json", "--dry-run")
    assert list(done.json["presets"]) == ["c2", "c3"] and "c1 is left out" in done.err
    header, *rows = (row.split(",") for row in (folder / "c2.csv").read_text().splitlines())
    swapped = [header, rows[1][:4] + rows[4][4:], rows[4][:4] + rows[1][4:]]
    (folder / "c2.csv").write_text("\n".join(map(",".join, swapped)))
    picked = ("--preset", "c2", "--image", picture(folder, "c2"))
    run("-C", folder, "import", "gcps", folder / "c2.csv", *picked)
    assert "c2: its two picks" in run("-C", folder, "calibrate", "joint", status=2).err


def test_a_lens_belongs_to_a_camera(tmp_path):
    folder = build(tmp_path)
    for name in ("c1", "c2"):
        run("-C", folder, "import", "lens", write_lens(folder, name), "--preset", name)

    def focal_px():
        with Station(folder) as station:
            return [lens and lens.fx for lens in (kept_lens(station, name) for name in CAMERAS)]

    assert focal_px() == [4400, 2400, None]
    run("-C", folder, "undo")
    assert focal_px() == [4400, None, None]
    assert pose(folder, write_picks(folder, "c1"), "--preset", "c1").json["rms_px"] < 1


def test_a_lens_for_no_camera_serves_only_the_one_whose_picks_bear_it_out(tmp_path):
    folder = build(tmp_path)
    for name in ("c1", "c2"):
        assert "--preset" in run("-C", folder, "import", "lens", write_lens(folder, name)).out
    first, third = (
        pose(folder, write_picks(folder, name), "--preset", name).json for name in ("c1", "c3")
    )
    assert first["camera_matrix"][0][0] == 4400
    assert third["camera_matrix"][0][0] == pytest.approx(1500, rel=0.01)


def test_the_lens_of_a_head_serves_its_presets_of_that_zoom(tmp_path):
    folder = build(tmp_path, "pan_deg = 0\n")
    stations.edit_config(folder, '"c1"\n', '"c1"\nzoom = 2\n')
    assert "Presets: c2, c3\n" in run("-C", folder, "import", "lens", write_lens(folder, "c2")).out
    zoomed = run("-C", folder, "import", "lens", write_lens(folder, "c1"), "--preset", "c1")
    assert "Presets: c1\n" in zoomed.out


@pytest.mark.slow
def test_every_form_gives_one_answer_and_blames_no_point_for_the_lens(tmp_path):
    folder = build(tmp_path)
    path, out = write_picks(folder, "c3"), ("--out", tmp_path / "camera.json")
    size, here = ("--size", "1600x1200"), ("--preset", "c3", "--image", picture(folder, "c3"))
    straight = write_lens(tmp_path, "c3")
    straight.write_text(straight.read_text().replace("-0.1", "0"))
    answers = [
        pose(folder, path, *size, *out).json,
        pose(folder, path, *size, "--free", "k1", *out).json,
        pose(folder, write_picks(tmp_path, "c3", reverse=True), *size, *out).json,
        pose(folder, path, "--lens", write_lens(folder, "c2"), *out).json,
        pose(folder, path, "--lens", straight, *out).json,
        pose(folder, path, *here).json,
        pose(folder, "--preset", "c3").json,
    ]
    for answer in answers:
        assert answer["blunders"] == []
        assert answer["position"] == pytest.approx(answers[0]["position"], abs=1e-3)
    assert answers[0]["position"] == pytest.approx(position("c3"), abs=0.5)
    assert "do not fit the given lens" in " ".join(answers[3]["warnings"])


def test_a_lens_given_with_the_picks_is_used_when_they_are_solved_again(tmp_path):
    folder = build(tmp_path)
    given = (write_picks(folder, "c2"), "--lens", write_lens(folder, "c2"))
    first = pose(folder, *given, "--preset", "c2").json
    again = pose(folder, "--preset", "c2", "--size", "1600x1200").json
    assert again["position"] == pytest.approx(first["position"], abs=1e-3)
    assert again["camera_matrix"][0][0] == 2400


@pytest.mark.slow
def test_no_route_stores_a_refuted_fit(tmp_path):
    folder, nudge = build(tmp_path), np.zeros((7, 2))
    nudge[3] = (90, -60)
    given = (write_picks(folder, "c2", nudge), "--lens", write_lens(folder, "c2"))
    assert pose(folder, *given, "--out", tmp_path / "camera.json").json["blunders"] == ["c2-3"]
    given += ("--keep-blunders",)
    refusal = run("-C", folder, "calibrate", "pose", *given, "--preset", "c2", status=2)
    assert "its own picks miss it by" in refusal.err and "c2-3" in refusal.out
    pose(folder, *given, "--out", tmp_path / "camera.mat", status=2)
    pose(folder, *given, "--out", tmp_path / "camera.json")
    imported = run("-C", folder, "calibrate", "import", "c2", tmp_path / "camera.json", status=2)
    assert "its own picks miss it by" in imported.err
    with Station(folder) as station:
        assert not stored(folder) and not control_points.points(station.db)


def test_a_refuted_fit_that_an_earlier_release_stored_maps_nothing(tmp_path):
    folder = stations.measured(tmp_path / "s")
    with Station(folder) as station:
        station.db.execute("UPDATE calibrations SET rms_px = 400")
    assert "own picks miss it by 400.0 px" in run("-C", folder, "process", "--force").err
    assert {row["position_m"] for row in exported(folder, "positions")} == {""}
