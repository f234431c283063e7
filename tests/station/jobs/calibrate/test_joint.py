"""Nine simulated presets, with control points in only three."""

import numpy as np
import pytest

from station.clock import FastClock
from station.folder import Station
from station.jobs.capture.rounds import capture_round
from station.jobs.simulated import demo, demo_site
from station.simulation import beach
from storage import images
from tests.commands import run


@pytest.fixture(scope="module")
def captured(tmp_path_factory):
    folder, aims = tmp_path_factory.mktemp("joint"), {}
    demo_site.write_config(folder / "station.toml")
    with Station(folder) as station, demo.aimed_rig(FastClock(beach.YEAR_START), aims) as rig:
        views = images.views_of_round(station.db, capture_round(station, rig).round_id)
    for view in views[1::3]:
        path, picture = folder / "picks.csv", folder / view.images["timex"].path
        demo_site.write_control_points(path, aims[int(view.exposure.time.timestamp())], view.id)
        run(
            "-C",
            folder,
            "import",
            "gcps",
            path,
            "--preset",
            view.exposure.preset,
            "--image",
            picture,
        )
    return folder, {v.exposure.preset: aims[int(v.exposure.time.timestamp())] for v in views}


def errors_deg(solved, aims):
    east, north = (beach.to_world(*axis) - beach.to_world(0, 0) for axis in ((1, 0), (0, 1)))
    to_world = np.array([[east[0], north[0], 0], [east[1], north[1], 0], [0, 0, 1]])
    for name, aim in aims.items():
        forward, left, up = (to_world @ aim.body_to_local).T
        true = np.degrees(
            [np.arctan2(*forward[:2]), np.arccos(-forward[2]), np.arctan2(-left[2], up[2])]
        )
        found = [solved[name][f"{angle}_deg"] for angle in ("azimuth", "tilt", "roll")]
        yield abs((found - true + 180) % 360 - 180).max()


def test_an_unknown_lens_is_solved_with_the_poses(captured):
    folder, aims = captured
    solved = run("-C", folder, "calibrate", "joint", "--json", "--dry-run").json["presets"]
    assert len({row["camera_matrix"][0][0] for row in solved.values()}) == 1
    # An error in the focal length builds up across the presets that have no points.
    assert max(errors_deg(solved, aims)) < 0.3


def test_presets_with_no_control_point_take_their_pose_from_their_neighbours(captured):
    folder, aims = captured
    demo_site.write_lens(folder / "lens.json")
    run("-C", folder, "import", "lens", folder / "lens.json")
    solved = run("-C", folder, "calibrate", "joint", "--json").json["presets"]
    assert sum(row["picks"] > 0 for row in solved.values()) == 3
    print(np.round(list(errors_deg(solved, aims)), 3), [r["ties"] for r in solved.values()])  # noqa: T201
    assert max(errors_deg(solved, aims)) < 0.05
    assert len(run("-C", folder, "calibrate", "list", "--json").json) == 9
    run("-C", folder, "verify")
