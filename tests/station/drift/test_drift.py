import json

import numpy as np
import pytest

from station.folder import Station
from station.jobs.calibrate.drift import drift_history
from station.jobs.process import registration
from station.jobs.process.poses import update_poses
from station.jobs.progress import no_progress
from storage import poses as stored
from storage.times import ALL_TIME
from tests import painted_coast as coast
from tests.commands import exported, run
from tests.painted_coast import fog, ingest, picture, poses, turn_of


@pytest.fixture
def folder(tmp_path):
    return coast.build(tmp_path / "station")


@pytest.fixture
def registered(monkeypatch):
    """The days, from 0, of the views that have been registered."""
    days = []

    def spy(task):
        days.extend((v.exposure.time.timestamp() - coast.NOON) // coast.DAY_S for v in task.views)
        return registration.register_views(task)

    monkeypatch.setattr("station.jobs.process.poses.register_views", spy)
    return days


def statuses(rows):
    return [row["status"] for row in rows]


def moved(folder):
    with Station(folder) as station:
        return stored.moved_presets(station.db)


def test_turns_are_measured_and_taken_out_of_the_shoreline(folder):
    turns = [(0, 0, 0), (0.03, -0.05, 0.02), (-0.7, 0.8, 0.3), (0.6, -0.7, -1.0)]
    ingest(folder, [picture(*turn) for turn in turns])
    rows = poses(folder)
    assert statuses(rows) == ["registered"] * 4
    assert np.array([turn_of(row) for row in rows]) == pytest.approx(np.array(turns), abs=0.015)
    assert all(int(row["landmarks"]) > 40 and row["horizon"] == "1" for row in rows)
    # Uncorrected, the last two would be 10 m apart.
    assert np.ptp([float(row["position_m"]) for row in exported(folder, "positions")]) < 1
    assert moved(folder) == {}
    with Station(folder) as station:
        last = drift_history(station, "C1")[-1]
    changes = (last.azimuth_change_deg, last.tilt_change_deg, last.roll_change_deg)
    assert changes == pytest.approx(turns[-1], abs=0.015)


@pytest.mark.parametrize("setup", [{"reference": False}, {"extra": "[drift]\nenabled = false"}])
def test_a_fixed_pose_stays_fixed(tmp_path, setup):
    folder = coast.build(tmp_path / "station", **setup)
    ingest(folder, [picture(0.5)])
    (row,) = poses(folder)
    assert (row["status"], row["reason"][:6], *turn_of(row)) == ("kept", "fixed:", 0, 0, 0)


def test_too_little_evidence_keeps_the_last_good_pose_with_more_uncertainty(folder):
    night = np.random.default_rng(0).integers(0, 18, fog().shape, np.uint8)
    ingest(folder, [picture(0.4, 0.2), fog(), night, picture(0.4, 0.2, land=0)])
    good, *rest = poses(folder)
    for row in rest:
        assert (row["status"], *turn_of(row)) == ("kept", *turn_of(good))
        assert row["reason"].startswith("little_evidence")
        # A kept pose must be plainly less sure than a measured one, not slightly.
        assert float(row["uncertainty_deg"]) > 5 * float(good["uncertainty_deg"])
    assert moved(folder) == {}
    sure, *_, unsure = (row["uncertainty_m"] for row in exported(folder, "positions"))
    assert float(unsure) > float(sure)


def test_waves_are_no_landmarks(tmp_path):
    folder = coast.build(tmp_path / "station", waves=0)
    drifted = picture(0.3, waves=0)
    drifted[70:200] = picture(0.8, waves=0)[70:200]
    ingest(folder, [picture(0.3, waves=1), drifted])
    new_waves, same_waves = poses(folder)
    assert new_waves["status"] == "registered"
    # A twentieth of the turn; following the waves would be 0.5 degrees out.
    assert turn_of(new_waves) == pytest.approx((0.3, 0, 0), abs=0.015)
    if same_waves["status"] != "rejected":
        assert turn_of(same_waves) == pytest.approx((0.3, 0, 0), abs=0.015)


def test_a_printed_logo_does_not_pin_the_pose(tmp_path):
    def stamped(image):
        image[20:110, :300] = picture()[270:, :300]
        return image

    folder = coast.build(tmp_path / "station", "[drift]\nignore = [[0, 0, 0.65, 0.32]]")
    reference = coast.save(tmp_path / "logo", stamped(picture()))
    coast.calibrate(folder, "--image", reference, reference=False)
    ingest(folder, [stamped(picture(0.5)), stamped(fog())])
    rows = poses(folder)
    assert statuses(rows) == ["registered", "kept"]
    # A pose pinned by the logo would be 0.5 degrees out.
    assert turn_of(rows[1]) == pytest.approx((0.5, 0, 0), abs=0.02)


def test_a_box_outside_the_picture_is_refused(folder):
    (folder / "station.toml").write_text(f"{coast.CONFIG}[drift]\nignore = [[0, 0, 300, 20]]")
    assert "shares from 0 to 1" in run("-C", folder, "process", status=2).err


def test_a_slip_holds_lines_back_until_it_is_confirmed(folder):
    slip = (4, -2.5, 3)
    ingest(folder, [picture(), picture(*slip), fog(), picture(*slip)])
    assert statuses(poses(folder)) == ["registered"] + ["rejected"] * 3
    assert "held back" in moved(folder)["c1"]
    ingest(folder, [picture(*slip), fog()], first_day=4)
    rows = poses(folder)
    assert statuses(rows[4:]) == ["registered", "kept"]
    # Registration is good to hundredths of a degree, and a position to a cell.
    assert turn_of(rows[5]) == pytest.approx(slip, abs=0.02)
    before, *held, after, _ = exported(folder, "positions")
    assert {(row["position_m"], row["quality"]) for row in held} == {("", "pose_rejected")}
    assert float(after["position_m"]) == pytest.approx(float(before["position_m"]), abs=1)
    assert "new pose is in use" in moved(folder)["c1"]
    coast.calibrate(folder, "--valid-from", "2023-12-01", pan=4)
    assert moved(folder) == {}


@pytest.mark.parametrize("odd", [{"pan": 3}, {"tilt": -3, "land": 0}, {"tilt": -20, "pan": 30}])
def test_a_knock_is_caught_and_forgotten_when_the_view_returns(folder, odd):
    ingest(folder, [picture(**odd)])
    assert statuses(poses(folder)) == ["rejected"]
    assert list(moved(folder)) == ["c1"]
    ingest(folder, [picture(0.1)], first_day=1)
    assert statuses(poses(folder)) == ["rejected", "registered"]
    assert moved(folder) == {}


def test_references_follow_the_seasons_and_do_not_creep(folder):
    seasons = [*np.arange(0.2, 3.1, 0.2).round(1), 0]
    turns = np.random.default_rng(1).uniform(-0.2, 0.2, (len(seasons), 3))
    pictures = [picture(*turn, season=season) for turn, season in zip(turns, seasons, strict=True)]
    ingest(folder, pictures, step_days=20)
    rows = poses(folder)
    assert statuses(rows) == ["registered"] * len(rows)
    errors = np.linalg.norm([turn_of(row) for row in rows] - turns, axis=1)
    assert errors.max() < 0.05
    assert (errors < 3 * np.array([float(row["uncertainty_deg"]) for row in rows])).all()
    assert "references" not in rows[-2]["reference_path"]
    # Back in the first season the calibration's own image rules again, and the errors are gone.
    assert "references" in rows[-1]["reference_path"]
    assert errors[-1] < 0.01


def test_results_do_not_depend_on_interruptions_or_the_order_of_arrival(tmp_path, monkeypatch):
    pictures = [picture(0.05 * day, season=0.3 * day) for day in range(4)]
    pictures += [fog(), picture(3, season=1), picture(3, season=1.2), picture(3, season=1.4)]
    whole, pieces = (coast.build(tmp_path / name) for name in ("whole", "pieces"))
    ingest(whole, pictures)
    expected = poses(whole)
    assert set(statuses(expected)) == {"registered", "kept", "rejected"}

    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("station.jobs.process.poses._VIEWS_PER_TASK", 3)
    ingest(pieces, pictures[2:], first_day=2)
    run("-C", pieces, "process", "--since", "2023-11-19")
    ingest(pieces, pictures[:2])
    with Station(pieces) as station:
        for _ in range(2):
            with pytest.raises(KeyboardInterrupt):
                update_poses(station, ALL_TIME, False, stop)
    assert poses(pieces) == expected
    assert exported(pieces, "positions") == exported(whole, "positions")


def test_a_new_calibration_redoes_exactly_its_own_span(folder, registered):
    coast.calibrate(folder, "--valid-from", "2023-11-18T12:00", pan=0.2)
    ingest(folder, [picture(0.1)] * 6)
    before = poses(folder)
    registered.clear()
    assert run("-C", folder, "process", "--json").json["processed"] == 0
    assert registered == []
    coast.calibrate(folder, "--valid-from", "2023-11-16T12:00", pan=0.3)
    assert run("-C", folder, "process", "--json").json["processed"] == 2
    assert registered == [2, 3]
    after = exported(folder, "poses")
    assert (after[:2], after[4:]) == (before[:2], before[4:])


def test_until_takes_in_the_whole_of_a_round(folder):
    coast.calibrate(folder, preset="c2")
    ingest(folder, [picture()])
    run("-C", folder, "ingest", coast.save(folder.parent / "in", picture(), "c2", coast.NOON + 600))
    run("-C", folder, "process", "--until", "2023-11-14T22:14:00")
    assert statuses(exported(folder, "poses")) == ["registered"] * 2


@pytest.mark.parametrize("pattern", ["archive/2023/c1/*/*", "archive/references/c1/*"])
def test_a_damaged_file_is_named_and_tried_again(folder, pattern):
    ingest(folder, [picture(0.2)])
    path = next(folder.glob(pattern))
    whole = path.read_bytes()
    path.write_bytes(whole[:500])
    (row,) = poses(folder)
    assert row["status"] == "kept"
    assert path.name in row["reason"]
    path.write_bytes(whole)
    assert statuses(poses(folder)) == ["registered"]


def test_the_calibrations_own_error_is_part_of_the_uncertainty(folder):
    camera = json.loads((folder / "camera.json").read_text())
    camera.update(rms_px=2.0, roll_deg=1e-6)
    (folder / "rough.json").write_text(json.dumps(camera))
    reference = next((folder / "references").iterdir())
    run("-C", folder, "calibrate", "import", "c1", folder / "rough.json", "--image", reference)
    ingest(folder, [picture()])
    with Station(folder) as station:
        update_poses(station, ALL_TIME, False, no_progress)
        (point,) = drift_history(station, "c1")
    # The registration's own error adds a little, in quadrature.
    assert point.uncertainty_deg == pytest.approx(np.degrees(2 / coast.FOCAL_PX), rel=0.02)
