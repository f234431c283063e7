"""A line's verdict in the history: one feature, whole doubtful lines, and each vertex's flag."""

import json
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from station.folder import Station
from station.jobs.history import review
from station.jobs.process.positions import update_positions
from station.shoreline import verdict
from storage import positions, shorelines
from storage.doubts import Doubt
from storage.formats.exports import vertex_ranges
from storage.records import Line, Selection
from storage.shorelines import Shoreline
from storage.times import from_seconds
from tests import stations
from tests.commands import exported, read_csv, run
from tests.station.jobs.history import beach
from tests.stations import EAST, NOON, NORTH, WIDTH
from tests.test_released import RELEASED


def with_line(folder, doubtful_rows):
    """A line of 201 vertices, one to a metre, across the transects at 30 and 170."""
    stations.build(folder)
    line = Line.from_parts([np.linspace((EAST + 60, NORTH), (EAST + 60, NORTH + 200), 201)], 0, 1)
    line.vertices["confidence"][doubtful_rows] = 0.2
    with Station(folder) as station:
        shorelines.save(station.db, Shoreline(from_seconds(NOON), "survey", line, "test"))
        update_positions(station)
    return folder


def test_a_day_without_a_shore_break_is_doubtful_among_days_with_one(tmp_path):
    folder, plain = stations.build(tmp_path / "s"), stations.picture(50)
    foam = np.exp(-(((np.arange(WIDTH) - 96) / 4) ** 2))[:, None]
    surf = (plain * (1 - foam) + 235 * foam).astype(np.uint8)
    for day, image in enumerate((surf, plain, surf + 1)):
        stations.save(tmp_path / "in", image, "c1", NOON + 86400 * day)
    run("-C", folder, "ingest", tmp_path / "in")
    assert "1 line marked doubtful for following the water_edge" in run("-C", folder, "process").err
    assert [row["quality"] for row in exported(folder, "positions")[::2]] == [
        *("good", "doubtful", "good")
    ]
    assert {(row["feature"], row["line_quality"]) for row in exported(folder, "shorelines")} == {
        *(("shore_break", "good"), ("water_edge", "doubtful"))
    }
    assert exported(folder, "positions")[2]["reason"] == "other_feature"
    worst = run("-C", folder, "shoreline", "review", "--json").json[0]
    assert worst["reason"].startswith("other_feature: the line follows another feature")
    with (folder / "station.toml").open("a") as file:
        file.write('[shoreline]\nfollow = "water_edge"\n')
    assert not run("-C", folder, "process", "--json").json["other_features"]


def test_a_line_that_is_doubtful_as_a_whole_has_no_good_position(tmp_path):
    half = with_line(tmp_path / "half", slice(100, None))
    assert [row["quality"] for row in exported(half, "positions")] == ["good", "doubtful"]
    most = with_line(tmp_path / "most", slice(70, None))
    assert [(row["quality"], row["reason"]) for row in exported(most, "positions")] == [
        *(("doubtful", "mostly_doubtful"), ("doubtful", "unstated"))
    ]
    assert {row["line_quality"] for row in exported(most, "shorelines")} == {"doubtful"}


@pytest.mark.parametrize("order", [range(5), [4, 0, 3, 1, 2]])
def test_a_line_that_stays_at_the_wet_edge_as_the_tide_falls_is_doubtful(tmp_path, order):
    # On a slope of 1 in 40, the fourth line is left where high water put it.
    levels_m, across_m = (1.5, 1.4, 0.8, 0.2, -0.2), (40, 44, 68, 43, 108)
    with beach.open_beach(tmp_path) as station:
        ids = {hour: beach.detect(station, hour, across_m[hour], levels_m[hour]) for hour in order}

        def reasons():
            return [
                row[0]
                for row in positions.rows(station.db, Selection(transects=("B",)), ["reason"])
            ]

        assert reasons() == ["", "", "", "ignores_tide", ""]
        review.reject(station, ids[0])
        assert not any(reasons())


def test_a_steep_beach_is_excused_a_wet_flat_until_its_slope_is_taken_back(tmp_path):
    line = Line.from_parts([beach.points(100)], 0.5, 0.5)
    doubts = np.where(beach.ALONG_M < 75, Doubt.WET_FLAT, 0) | (beach.ALONG_M < 25) * Doubt.BULGE
    judged = verdict.of_picture(doubts.astype(np.uint32), line.vertices["confidence"])
    line.vertices["doubts"], line.vertices["confidence"] = judged
    with beach.open_beach(tmp_path) as station:
        beach.detect(station, 0, 0, line=line)
    flat, steep = ["wet_flat", "wet_flat", "mostly_doubtful"], ["bulge", "", ""]
    for slope, expected in ((0.02, flat), (0.1, steep), (0.03, flat)):
        beach.configure(tmp_path, f"slope = {slope}")
        assert [row["reason"] for row in exported(tmp_path, "positions")] == expected


def test_mending_a_stretch_leaves_the_other_vertices_as_they_were(tmp_path):
    folder = with_line(tmp_path / "s", np.r_[20:40, 160:180])
    with Station(folder) as station:
        (entry,) = review.queue(station, Selection(sources=("survey",)))
        stretches = review.doubtful_stretches(shorelines.by_id(station.db, entry.id).line)
        assert [len(stretch.points) for stretch in stretches] == [20, 20]
        review.mend(station, entry.id, [(EAST + 62, NORTH + 15), (EAST + 62, NORTH + 45)])
    assert [(row["position_m"], row["quality"]) for row in exported(folder, "positions")] == [
        *(("62.0", "good"), ("60.0", "doubtful"))
    ]


def test_moving_a_stretch_in_a_gis_leaves_the_other_vertices_as_they_were(tmp_path):
    folder, path = with_line(tmp_path / "s", np.r_[20:40, 160:180]), tmp_path / "lines.geojson"
    run("-C", folder, "export", "shorelines", "--out", path)
    layer = json.loads(path.read_text())
    for point in layer["features"][0]["geometry"]["coordinates"][0][15:45]:
        point[0] += 0.00002
    path.write_text(json.dumps(layer))
    run("-C", folder, "import", "shorelines", path)
    assert [row["quality"] for row in exported(folder, "positions")] == ["good", "doubtful"]


@pytest.mark.parametrize("suffix", ["csv", "geojson", "gpkg", "shp", "nc"])
def test_every_export_carries_each_vertex_s_flag_there_and_back(tmp_path, suffix):
    folder, path = with_line(tmp_path / "s", slice(140, 160)), tmp_path / f"lines.{suffix}"
    run("-C", folder, "export", "shorelines", "--out", path)
    if suffix == "geojson":
        (feature,) = json.loads(path.read_text())["features"]
        assert feature["properties"]["doubtful_vertices"] == "141-160"
    other = stations.build(tmp_path / "other")
    run("-C", other, "import", "shorelines", path)
    flags = [row["quality"] == "doubtful" for row in exported(other, "shorelines")]
    assert np.flatnonzero(flags).tolist() == list(range(140, 160))


def test_asking_for_good_lines_leaves_their_doubtful_stretches_out(tmp_path):
    folder, path = with_line(tmp_path / "s", slice(140, 160)), tmp_path / "good.csv"
    run("-C", folder, "export", "shorelines", "--quality", "good", "--out", path)
    assert [row["part"] for row in read_csv(path)] == ["1"] * 140 + ["2"] * 41


@given(st.lists(st.booleans(), max_size=300))
def test_ranges_name_the_same_vertices_or_when_cut_short_more(flags):
    flags = np.array(flags, bool)
    assert np.array_equal(vertex_ranges.parse(vertex_ranges.spell(flags), len(flags)), flags)
    short = vertex_ranges.spell(flags, 20)
    assert len(short) <= 20 and vertex_ranges.parse(short, len(flags))[flags].all()


def test_after_an_upgrade_process_says_what_it_will_redo_and_keeps_decisions(tmp_path):
    shutil.unpack_archive(RELEASED / "format-1.zip", tmp_path)
    folder = tmp_path / "station"

    def accepted():
        rows = exported(folder, "positions")
        return [(row["time"], row["position_m"]) for row in rows if row["origin"] == "accepted"]

    before = accepted()
    assert "3 rounds will be redone" in run("-C", folder, "process").err
    assert accepted() == before != []
    assert "redone" not in run("-C", folder, "process").err
