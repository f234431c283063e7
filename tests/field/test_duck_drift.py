"""Registration under real light. `python -m benchmarks.drift` tries every pair of times."""

import cv2
import numpy as np
import pytest

from tests.commands import exported, run
from tests.field.turning import DuckView, random_turn, turn_picture

# Reference and picture, by hour: the morning against the afternoon and dusk, and back.
PAIRS = {0: (3, 5, 6), 4: (1, 7), 7: (2,)}


@pytest.fixture(scope="module")
def views(field):
    return [DuckView(field, number) for number in range(1, 7)]


def test_turned_pictures_register_to_another_time_of_day(views):
    random, trials = np.random.default_rng(0), []
    for view in views:
        for first, hours in PAIRS.items():
            reference = view.reference(first)
            for hour in hours:
                trials.append(view.trial(reference, hour, random_turn(random, 0, 1), hour % 2))
    errors = [trial.error_deg for trial in trials if trial.status == "registered"]
    # These are targets: 0.1 degrees moves a shoreline 500 m from a 35 m roof by 12 m.
    assert len(errors) >= 0.9 * len(trials)
    assert np.median(errors) <= 0.03
    assert max(errors) <= 0.1


def test_turns_of_several_degrees_are_held_back(views):
    random = np.random.default_rng(0)
    for view in views:
        reference = view.reference(2)
        for hour in (0, 5):
            trial = view.trial(reference, hour, random_turn(random, 2, 7), hour % 2)
            assert trial.status == "rejected"


def test_another_cameras_picture_is_never_registered(views):
    for own, other in zip(views, views[1:] + views[:1], strict=True):
        assert own.trial(other.reference(2), 3, np.eye(3)).status != "registered"


def test_a_day_of_the_view_with_least_land_through_the_commands(field, views, tmp_path):
    view, random = views[2], np.random.default_rng(0)
    config = (field / "duck" / "station.toml").read_text().replace("cell_m = 0.5", "cell_m = 4")
    (tmp_path / "station.toml").write_text(config)
    camera = field / "duck" / "cameras" / "C3_FixedMultiCamDemo.mat"
    run("-C", tmp_path, "calibrate", "import", "c3", camera, "--image", view.paths[0])
    turns = [random_turn(random, 0, 1) for _ in view.paths]
    (tmp_path / "in").mkdir()
    for path, picture, turn in zip(view.paths, view.pictures, turns, strict=True):
        cv2.imwrite(str(tmp_path / "in" / path.name), turn_picture(picture, view.camera.lens, turn))
    run("-C", tmp_path, "ingest", tmp_path / "in")
    run("-C", tmp_path, "process")
    rows = exported(tmp_path, "poses")
    assert [row["status"] for row in rows] == ["registered"] * 8
    for row, turn in zip(rows, turns, strict=True):
        angles = [float(row[f"{name}_deg"]) for name in ("azimuth", "tilt", "roll")]
        # Twice the median that is asked of all views, since this one has the least land.
        assert view.error_deg(angles, turn) < 0.06
