"""Beach profiles, slopes by transect, and what an import may replace."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from station.folder import Station
from station.history.contours import contour_m, face_slope
from storage import profiles, transects
from tests.commands import exported, read_csv, run
from tests.samples import sample

CONFIG = '[site]\nname = "desk"\ncrs = "EPSG:32618"\n'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "s").mkdir()
    (tmp_path / "s/station.toml").write_text(CONFIG)
    return tmp_path / "s"


def imported(folder, what, given, *options, status=0):
    return run("-C", folder, "import", what, sample(folder.parent, given), *options, status=status)


def column(folder, title):
    return [float(row[title] or "nan") for row in exported(folder, "positions")]


def slopes(folder):
    with Station(folder) as station:
        return {name: (own.value, own.basis) for name, own in transects.slopes(station.db).items()}


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(0.02, 0.3), st.floats(-0.4, 1.4), st.integers(0, 2**32 - 1))
def test_a_plane_beach_gives_its_contour_and_slope_past_a_lagoon_and_a_bar(slope, level_m, seed):
    face = np.r_[0, np.sort(np.random.default_rng(seed).uniform(0, 6 / slope, 20)), 6 / slope]
    distances = np.r_[-30, -20, -10, face, face[-1] + [5, 6, 7]]
    elevations = np.r_[2.1, -1, -1, 4 - slope * face, -2, 2, -2]
    assert contour_m(distances, elevations, level_m) == pytest.approx((4 - level_m) / slope)
    assert face_slope(distances, elevations, level_m) == pytest.approx(slope)
    assert np.isnan(contour_m(distances, elevations, -3))


@pytest.mark.parametrize(
    ("given", "movement_m"),
    [
        ("positions_beach_profiles.txt", -19.96),
        ("positions_profile_survey.csv", 61.463 - 72.593),
        ("Line,Date,x,RL\nA,2000,0,1\nA,2000,20,-1\nA,2010,0,1\nA,2010,10,-1\n", -5),
        ("Date,Distance,Level (cm)\n2000,0,90\n2000,20,-90\n2010,0,30\n2010,20,-90\n", -5),
    ],
)
def test_rates_of_profiles_of_any_size_need_a_contour(tmp_path, given, movement_m):
    command = "shoreline", "rates", sample(tmp_path, given), "--out", tmp_path / "r.csv"
    assert "beach profiles" in run(*command, status=2).err
    run(*command, "--contour", "0")
    assert float(read_csv(tmp_path / "r.csv")[0]["NSM"]) == pytest.approx(movement_m, abs=0.01)


@pytest.mark.parametrize("titles", ["Date,Offset,Hoogteligging", "Date,Distance,Hoogteligging"])
def test_profiles_under_unknown_titles_are_never_averaged(tmp_path, titles):
    rows = "".join(f"{year},{x},{2 - x / 9}\n" for year in (2000, 2010) for x in (0, 9, 27))
    path = sample(tmp_path, f"{titles}\n{rows}")
    command = "shoreline", "rates", path, "--out", tmp_path / "r.csv", "--contour", "0"
    assert "--column z=NAME" in run(*command, status=2).err
    run(*command, "--column", "position=2", "--column", "z=3")
    assert read_csv(tmp_path / "r.csv")[0]["NSM"] == "0.0"


def test_profiles_are_kept_whole_and_follow_the_reference_level(folder):
    text = "profile,date,chainage,elevation\n" + "".join(
        f"P,{year}-06-01,{x},{top - x / 20}\n"
        for year, top in ((2000, 3), (2010, 2))
        for x in (0, 30, 90)
    )
    imported(folder, "positions", text)
    assert (column(folder, "corrected_m"), slopes(folder)) == ([60, 40], {"P": (0.05, "profiles")})
    with Station(folder) as station:
        assert profiles.of_transect(station.db, "P")[1].elevation_m.tolist() == [2, 0.5, -2.5]
    (folder / "station.toml").write_text(f"{CONFIG}[history]\nreference_level_m = 2.5\n")
    np.testing.assert_equal(column(folder, "corrected_m"), [10, np.nan])
    assert "2 unchanged" in imported(folder, "positions", text).out
    run("-C", folder, "withdraw", "positions", "--since", "2005-01-01")
    with Station(folder) as station:
        assert len(profiles.of_transect(station.db, "P")) == 1


def test_slopes_go_to_the_stored_transects_and_can_be_undone(folder):
    assert "transects" in imported(folder, "transects", "slopes_by_transect.csv", status=2).err
    imported(folder, "positions", "date,C\n2000,5\n")
    imported(folder, "transects", "name,x0,y0,x1,y1\nA,432000,4004020,432200,4004020\n")
    assert "Not used: CI_Lower" in imported(folder, "transects", "slopes_by_transect.csv").out
    assert slopes(folder) == {"C": (0.09, "transect"), "A": (0.05, "transect")}
    run("-C", folder, "undo")
    assert slopes(folder)["A"][0] is None


def test_one_transect_alone_is_named_by_its_file_or_the_user(folder):
    imported(folder, "positions", "positions_one_transect.csv")
    imported(folder, "positions", "positions_one_transect.csv", "--transect", "pier")
    assert list(slopes(folder)) == ["positions_one_transect", "pier"]


def test_a_raw_series_replaces_a_corrected_one_only_when_asked(folder):
    imported(folder, "positions", "series_tidally_corrected.csv")
    assert (
        "--source, or give --replace"
        in imported(folder, "positions", "series_raw.csv", status=2).err
    )
    assert column(folder, "corrected_m") == [105, 104]
    imported(folder, "positions", "series_raw.csv", "--source", "raw")
    imported(folder, "positions", "series_raw.csv", "--replace")
    assert column(folder, "position_m") == [100, 100, 114, 114]
    run("-C", folder, "export", "positions", "--out", folder / "ours.csv")
    imported(folder, "positions", (folder / "ours.csv").read_text().replace("114.0", "115.0"))
    assert column(folder, "position_m") == [100, 100, 115, 115]


def test_a_vegetation_line_replaces_a_waterline_only_when_asked(folder):
    imported(folder, "transects", "transects_abc.csv")
    imported(folder, "shorelines", "lines_water_edge.geojson")
    assert (
        "--source" in imported(folder, "shorelines", "lines_vegetation_edge.geojson", status=2).err
    )
    assert column(folder, "position_m")[::3] == [120, 135]
    assert column(folder, "water_level_m")[::3] == [0.8, -0.7]
    imported(folder, "shorelines", "lines_vegetation_edge.geojson", "--replace")
    assert column(folder, "position_m")[::3] == [40, 41]


def test_a_jump_between_two_beaches_gives_no_position(folder):
    imported(folder, "transects", "transects_abc.csv")
    imported(folder, "shorelines", "lines_coastsat_joined.geojson")
    np.testing.assert_equal(column(folder, "position_m"), [100, np.nan, 60])
