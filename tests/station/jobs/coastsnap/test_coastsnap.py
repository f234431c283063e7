import shutil

import numpy as np
import pytest

from calibration.aim import ground_disagreement_deg
from calibration.camera import Camera, Pose
from calibration.lens import Lens
from station.drift import handheld
from station.folder import Station
from storage import control_points
from storage.formats.imagery.argus import anonymous
from tests import painted_coast as coast
from tests.commands import exported, run
from tests.painted_coast import DAY_S, picture, turn_of
from tests.station.jobs.coastsnap import toolbox
from tests.stations import EAST, NOON, NORTH

CRS = ("--crs", "EPSG:32631")
OTHER_PHONE = {"size": (640, 360), "focal": 700}


def bring(folder, root, *options, status=0):
    return run("-C", folder, "import", "coastsnap", root, "--site", "bay", *options, status=status)


def middle(folder, source="camera"):
    rows = exported(folder, "positions")
    return [row for row in rows if row["transect"] == "2" and row["source"] == source]


@pytest.fixture
def root(tmp_path):
    return toolbox.build(tmp_path / "CoastSnap")


@pytest.fixture(scope="module")
def processed(tmp_path_factory):
    """The calibrated photograph, one from another phone, and one with nothing to match."""
    base = tmp_path_factory.mktemp("site")
    root, folder = toolbox.build(base / "CoastSnap"), base / "station"
    first = toolbox.photograph(root, NOON, picture(hills=True))
    toolbox.photograph(
        root, NOON + DAY_S, picture(4, -2, 1.5, hills=True, season=0.3, **OTHER_PHONE)
    )
    toolbox.photograph(root, NOON + 2 * DAY_S, picture(2, season=3, **OTHER_PHONE))
    assert "calibrate pose" in bring(folder, root, *CRS).out
    picks = (toolbox.picks(base / "picks.csv"), "--pixel-origin", 1, "--preset", "bay")
    assert (
        "--image"
        in run("-C", folder, "calibrate", "pose", *picks, "--size", "480x360", status=2).err
    )
    run("-C", folder, "calibrate", "pose", *picks, "--image", first)
    run("-C", folder, "process")
    return base


def test_each_photograph_is_solved_or_is_a_gap_with_a_reason(processed):
    _, other, unknown = exported(processed / "station", "poses")
    # A tenth of a degree is a pixel; the principal point, being fitted too, takes up some.
    assert turn_of(other) == pytest.approx((4, -2, 1.5), abs=0.1)
    assert float(other["focal_px"]) == pytest.approx(700, rel=0.005)
    assert (unknown["status"], unknown["reason"][:9]) == ("rejected", "unsolved:")
    *lines, gap = middle(processed / "station")
    assert gap["quality"] == "pose_rejected"
    for row in lines:
        # One cell.
        assert float(row["position_m"]) == pytest.approx(toolbox.SHORE_M - 60, abs=2)
        assert float(row["water_level_m"]) == toolbox.LEVEL_M + toolbox.TIDAL_OFFSET_M
    assert run("-C", processed / "station", "process", "--json").json["processed"] == 0


def test_a_photograph_can_be_placed_by_hand_and_that_undone(processed, tmp_path):
    folder = shutil.copytree(processed / "station", tmp_path / "station")
    picks = toolbox.picks(tmp_path / "picks.csv", pan=2, **OTHER_PHONE)
    image = max((processed / "CoastSnap").rglob("*.jpg"))
    only = ("--pixel-origin", 1, "--preset", "bay", "--image", image, "--this-image-only")
    run("-C", folder, "calibrate", "pose", picks, *only)
    assert run("-C", folder, "process", "--json").json["processed"] == 1
    # Two cells; the turn that was picked would move the line by far more.
    assert float(middle(folder)[-1]["position_m"]) == pytest.approx(toolbox.SHORE_M - 60, abs=2)
    run("-C", folder, "undo")
    run("-C", folder, "process")
    assert middle(folder)[-1]["quality"] == "pose_rejected"


def test_saved_geometries_calibrate_the_site_unless_the_landmarks_refute_them(root, tmp_path):
    folder = tmp_path / "station"
    toolbox.photograph(root, NOON, picture(hills=True))
    toolbox.photograph(root, NOON + DAY_S, picture(hills=True, size=(400, 300), focal=500))
    toolbox.geometry(root, NOON)
    toolbox.geometry(root, NOON + DAY_S, 1, (400, 300), 500)
    toolbox.geometry(root, NOON + 2 * DAY_S)
    report = bring(folder, root, *CRS, "--json").json
    assert (report["added"]["geometry"], report["calibrated"]) == (2, True)
    assert "is not there" in report["not_used"][0]
    saved, wrong = coast.poses(folder)
    assert (saved["reason"][:8], wrong["reason"][:8]) == ("toolbox:", "refuted:")
    # A tenth of the turn that the wrong geometry claims.
    assert turn_of(wrong) == pytest.approx((0, 0, 0), abs=0.1)


def test_what_the_toolbox_mapped_in_bulk_is_not_taken_as_checked(root, tmp_path):
    toolbox.photograph(root, NOON, picture(size=(64, 48), focal=80))
    toolbox.geometry(root, NOON, size=(64, 48), focal=80, reused=True)
    toolbox.shoreline(root, NOON, ".mat", checked=0)
    toolbox.shoreline(root, NOON + DAY_S, ".mat")
    report = bring(tmp_path / "station", root, *CRS, "--json").json
    assert "reuses another photograph's geometry" in report["not_used"][0]
    qualities = [row["quality"] for row in middle(tmp_path / "station", "coastsnap")]
    assert qualities == ["doubtful", "good"]


def test_a_live_site_is_followed_and_no_name_is_kept(root, tmp_path):
    folder, small = tmp_path / "station", {"size": (64, 48), "focal": 80}
    toolbox.photograph(root, NOON, picture(**small))
    toolbox.photograph(root, NOON, picture(3, **small), user="Ann Other")
    toolbox.photograph(root, NOON + DAY_S, picture(**small)).write_bytes(b"half")
    toolbox.shoreline(root, NOON, ".mat")
    toolbox.shoreline(root, NOON, ".csv")
    first = bring(folder, root, *CRS, "--json")
    assert list(first.json["added"].values()) == [2, 0, 1, 5, 3, 216]
    assert "damaged" in first.json["not_used"][0]
    with Station(folder) as station:
        config = station.config
        assert control_points.points(station.db)["Post 2"] == (EAST + 400, NORTH, 5)
        everything = "\n".join(station.db.connection.iterdump())
    assert (config.presets[0].position, config.history.slope) == ((EAST, NORTH, 30), 0.08)
    everything += first.out + str(list(folder.rglob("*")))
    assert toolbox.USER not in everything and "Ann Other" not in everything

    assert "Nothing is new" in bring(folder, root).out
    assert len(run("-C", folder, "imports", "--json").json) == 1
    toolbox.photograph(root, NOON + 2 * DAY_S, picture(**small))
    toolbox.shoreline(root, NOON + DAY_S, ".csv")
    assert "Added 1 photograph, 1 shoreline." in bring(folder, root).out
    lines = [(row["position_m"], row["water_level_m"]) for row in middle(folder, "coastsnap")]
    assert np.array(lines, float).tolist() == [[41, 0.37]] * 2
    run("-C", folder, "undo")
    assert len(middle(folder, "coastsnap")) == 1
    run("-C", folder, "withdraw", "images", "--until", "2023-11-14")
    run("-C", folder, "withdraw", "shorelines", "--until", "2023-11-14")
    assert "Added 1 photograph, 1 shoreline." in bring(folder, root).out


@pytest.mark.parametrize(
    ("changes", "options", "said"),
    [
        ({}, (), "WGS84 Zone 31"),
        ({}, ("--crs", "EPSG:32632"), "check --crs"),
        ({}, ("--crs", "EPSG:27700"), "outside its own area"),
        ({}, (*CRS, "--site", "cove"), "one of: bay"),
        ({"Xlimit left": "west"}, CRS, "line 7: in the sheet bay, Xlimit left is 'west'"),
        ({"Resolution": 500}, CRS, "no usable grid"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_station(tmp_path, changes, options, said):
    root = toolbox.build(tmp_path / "CoastSnap", **changes)
    assert said in bring(tmp_path / "station", root, *options, status=2).err
    assert not (tmp_path / "station" / "station.toml").exists()


def test_a_missing_file_does_not_stop_the_rest(tmp_path):
    root = toolbox.build(tmp_path / "CoastSnap", **{"Tide file": "gone.mat"})
    said = bring(tmp_path / "station", root, *CRS).out
    assert "3 transects" in said and "gone.mat" in said and "import tides" in said


def test_the_toolboxs_files_have_their_own_imports(root, tmp_path):
    folder = tmp_path / "station"
    folder.mkdir()
    (folder / "station.toml").write_text(coast.CONFIG)
    tide = root / "Tide Data" / "tide.mat"
    assert "--timezone" in run("-C", folder, "import", "tides", tide, status=2).err
    run("-C", folder, "import", "tides", tide, "--timezone", "Europe/Paris")
    run("-C", folder, "import", "transects", next(root.rglob("SLtransects*")))
    for day, suffix in enumerate((".csv", ".mat")):
        run(
            "-C",
            folder,
            "import",
            "shorelines",
            toolbox.shoreline(root, NOON + day * DAY_S, suffix),
        )
    levels = {row["time"]: row["water_level_m"] for row in exported(folder, "tides")}
    assert float(levels["2023-11-14T22:13:20Z"]) == toolbox.LEVEL_M
    rows = middle(folder, "coastsnap")
    assert [(row["time"][8:], float(row["position_m"])) for row in rows] == [
        ("14T22:13:20Z", 41),
        ("15T22:13:20Z", 41),
    ]


@pytest.mark.parametrize("user", ["Jo", "J. R. Smith", "Zoë O'Neil"])
def test_a_photographer_is_taken_out_of_any_text(user):
    text = f"in/{toolbox.name(NOON, 'snap', '.JPG', user)}: it is damaged; see a.csv"
    assert (
        anonymous(text)
        == f"in/{toolbox.name(NOON, 'snap', '.JPG', 'user')}: it is damaged; see a.csv"
    )


def test_the_horizon_levels_a_view_whose_land_is_all_to_one_side():
    def headland(*turn, **phone):
        open_sea, land = picture(*turn, **phone), picture(*turn, hills=True, **phone)
        edge = open_sea.shape[1] // 4
        return np.hstack([land[:, :edge], open_sea[:, edge:]])

    lens = Lens.pinhole((coast.WIDTH, coast.HEIGHT), coast.FOCAL_PX)
    camera = Camera(lens, Pose((0, 0, coast.CAMERA_Z), coast.AZIMUTH, coast.TILT, 0))
    known = handheld.Known.of(headland(), camera, handheld.working_focal_px(lens))
    found = handheld.solve(headland(1, 1, 2, size=(520, 390), focal=620), [known], coast.CAMERA_Z)
    truth = Camera(Lens.pinhole((520, 390), 620), Pose(camera.pose.position, 91, 79, 2))
    assert found.horizon
    # Three standard errors, which must themselves be small enough to be of use.
    assert ground_disagreement_deg(truth, found.camera) < 3 * found.error_deg < 0.2
