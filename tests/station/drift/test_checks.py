"""No pose goes unchecked: not a fixed one, a re-aimed one, or one of another resolution."""

import shutil
from pathlib import Path

import cv2
import numpy as np
import pytest

from station.folder import Station
from tests import painted_coast as coast
from tests.commands import exported, run
from tests.painted_coast import fog, ingest, picture, poses, turn_of

MOVED_VIEW = Path(__file__).with_name("moved-view")


def outcomes(folder):
    return [(row["status"], row["reason"].partition(":")[0]) for row in poses(folder)]


def trouble(folder):
    report = run("-C", folder, "status", "--json", status=(0, 1)).json
    return report["problems"].get("view_moved", "")


def with_head(folder, *readings):
    """Give the views, in order of time, the pan, tilt and zoom that a head would report."""
    with Station(folder) as station:
        ids = [row[0] for row in station.db.rows("SELECT id FROM views ORDER BY time")]
        sql = "UPDATE views SET pan_deg = ?, tilt_deg = ?, zoom = ? WHERE id = ?"
        station.db.execute_many(sql, [(*aim, i) for aim, i in zip(readings, ids, strict=True)])


def test_a_fixed_pose_is_checked_against_its_first_clear_picture(tmp_path):
    folder = coast.build(tmp_path / "s", reference=False)
    upside_down = picture()[::-1, ::-1]
    ingest(folder, [fog(), picture(), picture(tilt=0.08), upside_down, picture(), picture(tilt=1)])
    kept, lost, moved = ("kept", "fixed"), ("rejected", "lost"), ("rejected", "moved")
    found = outcomes(folder)
    assert found[3] in (lost, ("rejected", "slipped"))
    assert found[:3] + found[4:] == [kept, kept, kept, kept, moved]
    rows = exported(folder, "poses")
    assert not np.any([turn_of(row) for row in rows])
    # The turn that is let pass is counted as error; registration is good to 0.015 here.
    assert float(rows[2]["uncertainty_deg"]) == pytest.approx(0.08, abs=0.015)
    qualities = [row["quality"] for row in exported(folder, "positions")]
    assert qualities[3::2] == ["pose_rejected"] * 2
    assert "turned 1.0 degrees" in trouble(folder)


def test_a_dim_first_picture_gives_way_to_a_clear_one(tmp_path):
    folder = coast.build(tmp_path / "s", reference=False)
    ingest(folder, [picture(season=2) // 4, picture(), picture(), picture(pan=0.6)])
    assert [status for status, _ in outcomes(folder)] == ["kept"] * 3 + ["rejected"]


def test_waves_that_never_return_do_not_condemn_a_view(tmp_path):
    folder = coast.build(tmp_path / "s", reference=False)
    ingest(folder, [picture(tilt=-0.01 * day, land=0, waves=day) for day in range(3)])
    assert outcomes(folder) == [("kept", "fixed")] * 3


def test_the_horizon_alone_shows_a_tilt_of_under_a_degree(tmp_path):
    folder = coast.build(tmp_path / "s", reference=False)
    ingest(folder, [picture(land=0), picture(tilt=0.7, land=0)])
    assert outcomes(folder) == [("kept", "fixed"), ("rejected", "moved")]
    assert trouble(folder)


@pytest.mark.parametrize("with_image", [False, True])
def test_a_clear_picture_that_disagrees_has_moved(tmp_path, with_image):
    """The second has turned by 4 degrees, and the third is the first at a lower resolution."""
    folder = shutil.copytree(MOVED_VIEW, tmp_path / "s")
    image = ("--image", min((folder / "in").iterdir())) * with_image
    run("-C", folder, "calibrate", "import", "a", folder / "camera.json", *image)
    run("-C", folder, "import", "transects", folder / "transects.csv")
    run("-C", folder, "ingest", folder / "in")
    assert [status == "rejected" for status, _ in outcomes(folder)] == [False, True, False]
    rows = exported(folder, "positions")
    assert {row["quality"] for row in rows[3:6]} == {"pose_rejected"}
    # The shore was drawn at 40 m, and the cells are 2 m.
    assert [float(row["position_m"]) for row in rows[:3] + rows[6:]] == pytest.approx(
        [40] * 6, abs=2
    )


@pytest.mark.parametrize(
    "setup", [{"reference": False}, {"land": 0}, {"extra": "[drift]\nenabled = false"}]
)
def test_the_heads_own_angles_tell_a_preset_that_was_saved_again(tmp_path, setup):
    folder = coast.build(tmp_path / "s", **setup)
    ingest(folder, [picture(land=0)] * 3 + [picture(tilt=-1, land=0)])
    with_head(folder, (10, -12, 1), (10, -12, 1.5), (10.07, -12, 1), (10, -13, 1))
    assert [status for status, _ in outcomes(folder)] == ["kept", "rejected"] * 2
    assert "the head reports that it points 1.0 degrees" in trouble(folder)


def test_a_preset_saved_again_is_followed_where_landmarks_show_it(tmp_path):
    folder = coast.build(tmp_path / "s")
    ingest(folder, [picture(), picture(tilt=-1), fog()])
    with_head(folder, (10, -12, 1), (10, -13, 1), (10, -13, 1))
    assert [status for status, _ in outcomes(folder)] == ["registered", "registered", "kept"]


@pytest.mark.parametrize("zoom", [0.95, 1.03, 1.2])
def test_a_zoomed_view_is_held_back_though_it_is_hazy(tmp_path, zoom):
    folder = coast.build(tmp_path / "s", reference=False)
    ingest(folder, [picture(), picture(focal=zoom * coast.FOCAL_PX) // 2 + 90])
    assert outcomes(folder) == [("kept", "fixed"), ("rejected", "lost")]
    assert f"{zoom:.2f} times as magnified" in trouble(folder)


def test_another_resolution_is_scaled_only_if_the_field_of_view_is_the_same(tmp_path):
    folder = coast.build(tmp_path / "s")
    narrower = picture(size=(320, 240), focal=430)
    larger = cv2.resize(picture(0.3), (720, 540), interpolation=cv2.INTER_CUBIC)
    ingest(folder, [picture(), narrower, larger])
    assert [status for status, _ in outcomes(folder)] == ["registered", "rejected", "registered"]
    first, _, scaled = (row["position_m"] for row in exported(folder, "positions"))
    # Half a cell.
    assert float(scaled) == pytest.approx(float(first), abs=1)
