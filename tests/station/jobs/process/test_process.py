import pytest

from tests import stations
from tests.commands import exported, run
from tests.stations import EAST, NOON, import_tide, picture, save


@pytest.fixture
def folder(tmp_path):
    return stations.build(tmp_path / "station")


def ingest(folder, *views):
    for preset, offset, image in views:
        run("-C", folder, "ingest", save(folder.parent / "in", image, preset, NOON + offset))


def process(folder, *options):
    return run("-C", folder, "process", "--json", *options).json


def test_each_view_is_mapped_at_its_own_water_level(folder):
    import_tide(folder, (0, 0.0), (600, 5.0))
    ingest(folder, ("c1", 0, picture(95, level=0)), ("c2", 600, picture(95, level=5)))
    assert process(folder)["mosaics"] == 1
    south, north = exported(folder, "positions")
    assert (float(south["water_level_m"]), float(north["water_level_m"])) == (0, 5)
    # At the wrong level the north view would be 1.8 m out.
    assert float(south["position_m"]) == pytest.approx(95, abs=0.5)
    assert float(north["position_m"]) == pytest.approx(95, abs=0.5)


def test_only_what_changed_is_done_again(folder):
    ingest(folder, *(("c1", offset, picture()) for offset in (0, 40_000, 86400)))
    assert process(folder)["processed"] == 3
    assert process(folder)["processed"] == 0
    stations.calibrate(folder, "c1", "--valid-from", "2023-11-15T12:00", east=EAST + 63)
    assert process(folder)["processed"] == 1
    _, before, after = (row for row in exported(folder, "positions") if row["transect"] == "south")
    # The same picture is mapped again, three whole cells along.
    assert float(after["position_m"]) - float(before["position_m"]) == pytest.approx(3, abs=0.1)
    assert process(folder, "--force", "--until", "2023-11-14")["processed"] == 1


def test_a_late_tide_record_reaches_earlier_lines(folder):
    ingest(folder, ("c1", 0, picture()))
    assert "no water level" in run("-C", folder, "process").err
    assert exported(folder, "positions")[0]["water_level_m"] == ""
    import_tide(folder, (-600, 0.2), (600, 0.4))
    process(folder)
    assert float(exported(folder, "positions")[0]["water_level_m"]) == pytest.approx(0.3)


def test_gaps_have_reasons(folder):
    ingest(folder, ("c1", 0, picture()), ("c1", 3600, picture() // 30))
    process(folder)
    gaps = [(row["position_m"], row["quality"]) for row in exported(folder, "positions")[1:]]
    assert gaps == [("", "out_of_view"), ("", "night"), ("", "night")]


def test_a_damaged_archive_file_is_left_out_until_it_is_restored(folder):
    ingest(folder, ("c1", 0, picture()), ("c2", 0, picture()))
    path = next(folder.glob("archive/2023/c2/*/*"))
    whole = path.read_bytes()
    path.write_bytes(whole[:500])
    outcome = run("-C", folder, "process")
    assert "truncated" in outcome.err
    assert [bool(row["position_m"]) for row in exported(folder, "positions")] == [True, False]
    path.write_bytes(whole)
    process(folder)
    assert all(row["position_m"] for row in exported(folder, "positions"))


def test_views_that_miss_the_grid_give_a_message_and_no_picture(folder):
    stations.calibrate(folder, "c1", east=60)
    ingest(folder, ("c1", 0, picture()))
    assert "grid.origin" in run("-C", folder, "process", status=1).err
    run("-C", folder, "export", "mosaics", "--out", folder / "out", status=1)
    assert not list(folder.glob("**/*.tif")) + list(folder.glob("archive/derived/**/*.jpg"))


def test_a_moved_station_is_still_up_to_date(folder):
    ingest(folder, ("c1", 0, picture()))
    process(folder)
    moved = folder.rename(folder.with_name("elsewhere"))
    assert process(moved)["up_to_date"] == 1
    run("-C", moved, "export", "mosaics", "--out", moved / "out")
    assert (moved / "out" / "20231114T221320Z.tif").exists()
