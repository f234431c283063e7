"""Ordinary mistakes, each taken back."""

import shutil
from pathlib import Path

import pytest

from station.folder import Station
from tests import stations
from tests.commands import exported, run
from tests.station.jobs.ledger.mistakes import killed_after
from tests.stations import EAST, NOON, import_tide, picture, save
from tests.test_released import RELEASED

CASES = Path(__file__).with_name("cases")
FIRST_ROUND = "2023-11-14T22:13:20Z"


@pytest.fixture
def desk(tmp_path):
    shutil.copy(CASES / "station.toml", tmp_path)
    return tmp_path


def levels(folder):
    return [float(row["water_level_m"]) for row in exported(folder, "tides")]


def test_tides_in_the_wrong_zone_go_and_the_later_ones_stay(desk):
    tides = CASES / "tide_local_adelaide_standard.csv"
    for zone in ("UTC", "+09:30"):
        run("-C", desk, "import", "tides", tides, "--timezone", zone)
    run("-C", desk, "import", "positions", CASES / "one_position.csv")
    first = run("-C", desk, "imports", "--json").json[0]
    assert (first["file"], first["options"]) == (str(tides), {"timezone": "UTC"})
    assert first["changes"]["water_levels"]["added"] == len(levels(desk)) / 2
    run("-C", desk, "undo", first["id"])
    assert exported(desk, "positions")[0]["water_level_m"] == "0.446"
    assert "undone already" in run("-C", desk, "undo", first["id"], status=2).err


def test_overwritten_values_come_back_and_an_undo_is_undone(desk):
    for level in (1, 2, 3):
        import_tide(desk, (0, level), (3600, -level))
    for entry, expected in (((), 2), ((), 1), ((4,), 3), ((6,), 1), ((5,), 2)):
        run("-C", desk, "undo", *entry)
        assert levels(desk) == [expected, -expected]


def test_doubled_positions(desk):
    for zone in ("UTC", "+09:30"):
        file = CASES / "wrong_zone_positions.csv"
        run("-C", desk, "import", "positions", file, "--timezone", zone)
    run("-C", desk, "undo", 1)
    assert {row["time"][11:16] for row in exported(desk, "positions")} == {"02:30"}


def test_a_misfiled_image_is_kept_apart_and_gives_way_to_the_right_one(measured, tmp_path):
    wrong, right = (save(tmp_path / f"{x}", picture(x), "c2") for x in (30, 80))
    run("-C", measured, "ingest", wrong)
    run("-C", measured, "process")
    assert "strandline undo" in run("-C", measured, "ingest", right, status=2).err
    run("-C", measured, "undo")
    run("-C", measured, "process")
    # The painted edge is two cells wide.
    assert float(exported(measured, "positions")[1]["position_m"]) == pytest.approx(80, abs=1)
    assert [p.read_bytes() for p in measured.glob("archive/withdrawn/*/*")] == [wrong.read_bytes()]
    assert run("-C", measured, "verify", "--json").json["unlisted"] == []


def test_an_undo_that_is_killed_anywhere_is_whole_or_absent(measured):
    before, steps = exported(measured, "positions"), 4
    while len(run("-C", measured, "imports", "--json").json) == 5:
        with killed_after(steps := steps * 3 // 2):
            run("-C", measured, "undo")
        run("-C", measured, "verify")
    assert exported(measured, "positions") == []
    run("-C", measured, "undo", 6)
    run("-C", measured, "process")
    assert exported(measured, "positions") == before


def test_transects_leave_no_doubt_behind(measured):
    run("-C", measured, "undo", 1)
    before = run("-C", measured, "shoreline", "review", "--json").json
    with Station(measured) as station:
        station.db.execute("UPDATE shorelines SET doubt = 0.9")
    run(
        "-C", measured, "import", "transects", measured / "transects.geojson", "--crs", "EPSG:32631"
    )
    run("-C", measured, "undo")
    assert run("-C", measured, "shoreline", "review", "--json").json == before


def test_a_decision_goes_and_returns_with_its_image(measured):
    run("-C", measured, "shoreline", "review", "--accept", FIRST_ROUND)
    before = exported(measured, "positions")
    run("-C", measured, "withdraw", "timex", "--preset", "c1", "--time", FIRST_ROUND)
    assert exported(measured, "positions") == before[2:]
    run("-C", measured, "undo")
    run("-C", measured, "process")
    assert exported(measured, "positions") == before


@pytest.mark.parametrize("kind", ["images", "tides", "calibrations"])
def test_what_format_1_holds_is_withdrawn_and_brought_back(tmp_path, kind):
    shutil.unpack_archive(RELEASED / "format-1.zip", tmp_path)
    folder = tmp_path / "station"

    def results():
        run("-C", folder, "process")
        return [exported(folder, what) for what in ("positions", "tides", "poses")]

    before = results()
    assert "nothing to undo" in run("-C", folder, "undo", status=2).err
    assert "--all" in run("-C", folder, "withdraw", kind, status=2).err
    run("-C", folder, "withdraw", kind, "--all")
    assert results() != before
    run("-C", folder, "undo")
    assert results() == before
    run("-C", folder, "verify")


def test_a_file_deleted_by_hand_is_written_off_and_its_line_stays(measured):
    before = exported(measured, "positions")
    max(measured.glob("archive/2023/*/*/*")).unlink()
    assert "write-off" in run("-C", measured, "verify", status=1).err
    assert len(run("-C", measured, "write-off", "--json").json["written_off"]) == 1
    run("-C", measured, "verify")
    run("-C", measured, "process", "--force")
    assert exported(measured, "positions") == before
    run("-C", measured, "undo")
    run("-C", measured, "verify", status=1)


def test_a_calibration_says_which_span_it_governs(measured):
    stations.calibrate(measured, "c1", "--valid-from", "2023-11-16", east=EAST + 61)
    camera = stations.camera_file(measured, "c1", EAST + 62)
    said = run("-C", measured, "calibrate", "import", "c1", camera, "--valid-from", "all").out
    assert "is in force" not in said
    assert "4 governs c1 until 2023-11-16T00:00:00Z" in said
    assert "3 governs c1 from 2023-11-16T00:00:00Z on" in said
    assert "1 governs c1 at no time" in run("-C", measured, "calibrate", "list").out


def test_implausible_times_are_held_back_until_they_are_trusted(measured, tmp_path):
    for second in (3600, 4_000_000_000):
        save(tmp_path / "odd", picture(), time=second)
    reset = save(tmp_path / "odd", picture(), time=NOON + 7200).rename(tmp_path / "odd" / "a.png")
    stations.with_exif_time(reset, "2000:01:01 00:10:00")
    given = ("ingest", tmp_path / "odd", "--preset", "c1", "--timezone", "UTC")
    said = run("-C", measured, *given, status=2).err
    assert all(why in said for why in ("earlier than", "after this PC", "five years"))
    assert run("-C", measured, *given, "--trust-times", "--json").json["added"] == 3
    assert "yet to come" in run("-C", measured, "status", status=1).out


def test_a_line_that_outlives_one_of_its_views_takes_new_transects(measured, tmp_path):
    run("-C", measured, "ingest", save(tmp_path / "more", picture(50), "c2"))
    run("-C", measured, "process")
    run("-C", measured, "shoreline", "review", "--accept", FIRST_ROUND)
    before = exported(measured, "positions")[:2]
    run("-C", measured, "undo")
    run("-C", measured, "undo", 1)
    run("-C", measured, "undo", 8)
    assert exported(measured, "positions")[:2] == before
    # This view takes the id of the one that went, and must not take the line's position with it.
    run("-C", measured, "ingest", save(tmp_path / "next", picture(50), "c2", NOON + 7200))
    run("-C", measured, "undo", 9)
    run("-C", measured, "undo", 11)
    run("-C", measured, "undo", 10)
    assert exported(measured, "positions")[:2] == before


def test_undo_takes_a_dropped_tide_file_and_names_the_uploads_that_it_passes_over(measured):
    stations.edit_config(measured, "[alerts]", "[inbox]\nsettle_s = 0\n[alerts]")
    before, inbox = levels(measured), measured / "inbox"
    (inbox / "tides").mkdir(parents=True)
    (inbox / "tides" / "a.csv").write_text(f"time,water_level_m\n{FIRST_ROUND},0.7\n")
    run("-C", measured, "inbox")
    save(inbox / "images", picture(), "c2")
    run("-C", measured, "inbox")
    assert "entry 7, ingest inbox/images" in run("-C", measured, "undo").err
    assert levels(measured) == before


def test_a_write_off_covers_neither_a_replacement_nor_a_file_that_is_found(measured, tmp_path):
    found, replaced = sorted(measured.glob("archive/2023/*/*/*"))[1:]
    found.rename(tmp_path / "kept")
    replaced.unlink()
    run("-C", measured, "write-off")
    run("-C", measured, "withdraw", "images", "--since", "2023-11-16")
    run("-C", measured, "ingest", save(tmp_path / "right", picture(80), "c1", NOON + 172800))
    run("-C", measured, "process")
    assert float(exported(measured, "positions")[4]["position_m"]) == pytest.approx(80, abs=1)
    (tmp_path / "kept").rename(found)
    assert "write-off" in run("-C", measured, "verify").err
    assert "1 file that had been written off" in run("-C", measured, "write-off").out
    assert run("-C", measured, "verify", "--json").json["unlisted"] == []


def test_lines_whose_pictures_were_pruned_come_back_with_their_ingest(measured):
    rules = 'original_days = 30\noriginal_kinds = ["timex"]\nmin_free_gb = 0'
    stations.edit_config(measured, "[alerts]", f"[retention]\n{rules}\n[alerts]")
    before = exported(measured, "positions")
    assert run("-C", measured, "prune", "--json").json["originals"] >= 2
    run("-C", measured, "undo")
    assert exported(measured, "positions") == []
    run("-C", measured, "undo", 6)
    run("-C", measured, "process")
    assert exported(measured, "positions") == before
    with stations.clock_moved(1):
        assert run("-C", measured, "status", "--json").json["problems"] == {}
