"""Which spans a fetch covers, and what a table's own header means."""

import pytest

from tests.commands import exported, run
from tests.station.camera.servers import http_server
from tests.station.jobs.feeds.stand_ins import Erddap, Noaa
from tests.station.jobs.feeds.test_fetch import DAY, NOAA, TABLE, UHSLC, configure, fetch


def test_imported_positions_are_given_their_tide(tmp_path):
    # The stand-in's level is the sine of 2 pi 1583064000 / 44712.
    (tmp_path / "a.csv").write_text("time,transect,position_m\n2020-03-01T12:00Z,T1,100\n")
    with http_server(Noaa()) as address:
        configure(tmp_path, address, NOAA)
        run("-C", tmp_path, "import", "positions", tmp_path / "a.csv")
        fetch(tmp_path)
    assert exported(tmp_path, "positions")[0]["water_level_m"] == "-0.957"


def test_months_of_tables_with_only_a_header_do_not_bar_the_earlier_ones(tmp_path):
    def answer(request):
        return 200, {}, TABLE if "2020-03-01" in request.path else b"time,level (cm)\n"

    with http_server(answer) as address:
        configure(tmp_path, address + "/a.csv?from={since}", 'service = "table"', "")
        said = fetch(tmp_path, "--since", "2020-03-01", "--until", "2020-07-01").err
    assert "gave nothing from 2020-03-03T23:59:59Z to 2020-07-01T23:59:59Z" in said
    assert [row["water_level_m"] for row in exported(tmp_path, "tides")] == ["0.12", "0.45", "0.7"]


def test_a_table_that_names_another_datum_than_the_config_is_refused(tmp_path):
    with http_server(lambda _: (200, {}, b"# Datum: MLLW\n" + TABLE)) as address:
        configure(tmp_path, address, 'service = "table"\ndatum = "NAVD"')
        assert "above MLLW" in fetch(tmp_path, *DAY, status=2).err
        assert exported(tmp_path, "tides") == []
        configure(tmp_path, address, 'service = "table"\ndatum = "MSL"', "")
        assert "above MLLW" in fetch(tmp_path, *DAY, status=2).err


def test_a_name_in_the_config_does_not_move_uhslcs_zero(tmp_path):
    with http_server(Erddap()) as address:
        configure(tmp_path, f"{address}/erddap", UHSLC + 'datum = "MSL"', "")
        assert "above station zero" in fetch(tmp_path, *DAY, status=2).err


@pytest.mark.parametrize(
    ("path", "until", "files"),
    [
        ("/h{since:%Y}.txt", "2023-01-10", ["/h2023.txt", "/h2022.txt"]),
        ("/{until:%Y}/{since:%m}", "2022-07-01", ["/2022/07", "/2022/06", "/2022/05"]),
        ("/{since:%Y%m%d}.csv", "2022-06-01", ["/20220601.csv", "/20220531.csv"]),
        ("/a?date={since:%F}", "2022-06-01", ["/a?date=2022-06-01", "/a?date=2022-05-31"]),
        ("/a?start={since:%F}", "2022-06-10", ["/a?start=2022-05-31"]),
        ("/{since:%j}-{until:%j}", "2022-06-10", ["/151-161"]),
    ],
)
def test_each_file_of_an_archive_is_asked_for_once(tmp_path, path, until, files):
    asked = []
    with http_server(lambda request: asked.append(request.path) or (404, {}, b"")) as address:
        configure(tmp_path, address + path, 'service = "table"', section="waves")
        said = fetch(tmp_path, "--since", "2022-05-31", "--until", until).err
    assert asked == files
    assert f"gave nothing from 2022-05-31T00:00:00Z to {until}T23:59:59Z" in said
