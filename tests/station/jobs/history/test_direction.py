"""Transects that point landward or move under their positions, and tides of the wrong sign."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from station.history.direction import stretches
from storage.records import Transect
from storage.times import iso
from tests.commands import exported, run
from tests.station.jobs.history import beach
from tests.station.jobs.history.beach import EAST, NORTH

GRID = f"[grid]\norigin = [{EAST}, {NORTH}]\nx_m = [-300, 300]\ny_m = [-300, 300]\n"
HOURS = np.arange(24)


def spit(step_deg=30, spacing_m=100):
    """Up its east shore, round the tip and down its west shore. It is 60 m wide."""
    side = [(0, -spacing_m * n) for n in (3, 2, 1)]
    tip = [(angle, 0) for angle in range(0, 181, step_deg)]
    ends = []
    for angle, north in [*side, *tip, *((180, north) for _, north in side[::-1])]:
        way = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
        ends.append([tuple(way * reach + (EAST, NORTH + north)) for reach in (20, 170)])
    return [Transect(f"T{number}", *pair) for number, pair in enumerate(ends)]


def turned(transect):
    return Transect(transect.name, transect.end, transect.start)


def imported(folder, found, *options, status=0):
    rows = (",".join(map(str, (t.name, *t.start, *t.end))) for t in found)
    (folder / "t.csv").write_text("name,start_x,start_y,end_x,end_y\n" + "\n".join(rows))
    return run(
        "-C", folder, "import", "transects", folder / "t.csv", *options, status=status
    ).err.strip()


def refusal(folder, what="rates"):
    return run("-C", folder, "export", what, "--out", folder / "a.csv", status=2).err


def import_tide(folder, sign):
    rows = "".join(f"{iso(beach.at(h))},{sign * beach.tide(h):.3f}\n" for h in HOURS)
    (folder / "tide.csv").write_text(f"time,water_level_m\n{rows}")
    run("-C", folder, "import", "tides", folder / "tide.csv")


@given(st.sampled_from([15, 30, 45, 60, 90]), st.integers(20, 300), st.randoms())
def test_a_fan_agrees_with_itself_in_any_order(step_deg, spacing_m, random):
    found = spit(step_deg, spacing_m)
    random.shuffle(found)
    assert (stretches(found)[1] == 1).all()


@pytest.mark.parametrize("which", [1, 4, 6, 11])
def test_one_that_is_reversed_in_a_fan_is_found(which):
    found = spit()
    found[which] = turned(found[which])
    assert np.flatnonzero(stretches(found)[1] < 0).tolist() == [which]


@pytest.mark.parametrize("kept", [range(13), [0, 1, 2, 10, 11, 12]], ids=["spit", "barrier"])
def test_transects_may_face_away_from_the_grid_on_the_far_shore(tmp_path, kept):
    assert imported(beach.configure(tmp_path, GRID), [spit()[n] for n in kept]) == ""


def test_landward_transects_are_refused_until_turned_or_vouched_for(tmp_path):
    landward = list(map(turned, spit()[:3]))
    assert "--reverse" in imported(beach.configure(tmp_path, GRID), landward, status=2)
    assert "--turn-landward" in imported(tmp_path, [*spit()[:2], landward[2]], status=2)
    imported(tmp_path, landward, "--as-drawn")
    assert exported(tmp_path, "positions") == []


def test_a_grid_that_shows_stored_transects_landward_stops_the_rates(tmp_path):
    imported(beach.configure(tmp_path), map(turned, spit()[:3]))
    assert "3 of 3 transects point landward" in refusal(beach.configure(tmp_path, GRID))
    run("-C", tmp_path, "export", "transects", "--out", tmp_path / "t.geojson")
    run("-C", tmp_path, "import", "transects", tmp_path / "t.geojson", "--reverse")
    assert exported(tmp_path, "positions") == []


@pytest.mark.parametrize("grid", [GRID, ""], ids=["grid", "no grid"])
def test_a_tide_of_the_wrong_sign_is_named_and_gives_no_numbers(tmp_path, grid):
    with beach.open_beach(tmp_path, grid) as station:
        import_tide(tmp_path, -1)
        beach.record(station, HOURS, 80 - 10 * beach.tide(HOURS) + HOURS % 2, HOURS * np.nan)
    for what in ("rates", "positions"):
        said = refusal(tmp_path, what)
        assert "check the sign" in said and ("--reverse" in said) == (not grid)
    status = run("-C", tmp_path, "status", "--json", status=1).json
    assert "check the sign" in status["problems"]["results_withheld"]
    import_tide(tmp_path, 1)
    assert len(exported(tmp_path, "positions")) == 72


def test_imported_positions_show_a_wrong_tide_too(tmp_path):
    import_tide(beach.configure(tmp_path), -1)
    rows = "".join(f"{iso(beach.at(h))},A,{80 - 10 * beach.tide(h) + h % 2:.2f}\n" for h in HOURS)
    (tmp_path / "p.csv").write_text(f"time,transect,position_m\n{rows}")
    run("-C", tmp_path, "import", "positions", tmp_path / "p.csv")
    assert "check the sign" in refusal(tmp_path)
    run("-C", tmp_path, "accept", "directions")
    assert len(exported(tmp_path, "positions")) == 24


@pytest.mark.parametrize(
    ("start", "end", "status"),
    [((-30, 0), (200, 0), 2), ((0, 5), (200, 5), 2), ((0, 0), (200, 9), 2), ((0, 0), (300, 0), 0)],
)
def test_a_transect_stays_under_its_imported_positions(tmp_path, start, end, status):
    beach.open_beach(tmp_path).close()
    (tmp_path / "p.csv").write_text("transect,date,position_m\nA,2020-01-01,50\n")
    run("-C", tmp_path, "import", "positions", tmp_path / "p.csv")
    moved = [Transect("A", *((EAST + x, NORTH + y) for x, y in (start, end)))]
    assert ("--keep-positions" in imported(tmp_path, moved, status=status)) == bool(status)
    imported(tmp_path, moved, "--keep-positions")
    assert exported(tmp_path, "positions")[0]["position_m"] == "50.0"
