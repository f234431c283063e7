import netCDF4
import pytest

from station.folder import Station
from station.jobs.back import back_positions
from tests.commands import run
from tests.station.jobs.coastsnap import toolbox
from tests.station.jobs.history import beach
from tests.station.jobs.history.beach import EAST, NORTH


def backs(folder):
    with Station(folder) as station:
        return back_positions(station)


def bring(folder, text, *options, status=0):
    (folder / "back.csv").write_text(text)
    command = ("import", "back-of-beach", folder / "back.csv", *options)
    return run("-C", folder, *command, status=status)


def test_a_line_or_a_table_replaces_the_last_and_can_be_undone(tmp_path):
    beach.open_beach(tmp_path).close()
    line = f"x,y\n{EAST + 10},{NORTH - 5}\n{EAST + 22},{NORTH + 55}\n"
    assert "misses 1" in bring(tmp_path, line).err
    assert backs(tmp_path) == {"A": 11, "B": 21}
    bring(tmp_path, "transect,back_m\nC,-4.5\n", "--dry-run")
    assert "C" not in backs(tmp_path)
    bring(tmp_path, "transect,back_m\nC,-4.5\n")
    assert backs(tmp_path) == {"C": -4.5}
    run("-C", tmp_path, "undo")
    assert backs(tmp_path) == {"A": 11, "B": 21}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"x,y\n{EAST + 900},{NORTH}\n{EAST + 900},{NORTH + 99}\n", "crosses no transect"),
        ("transect,back_m\nA,1\nZ,2\n", "no transect 'Z'"),
    ],
)
def test_one_that_meets_no_transect_is_refused(tmp_path, text, cause):
    beach.open_beach(tmp_path).close()
    assert cause in bring(tmp_path, text, status=2).err
    assert backs(tmp_path) == {}


def test_coastsnap_s_averaging_region_is_a_zone(tmp_path):
    root = toolbox.build(tmp_path / "CoastSnap", **{"Transect averaging region": "[2:3]"})
    run("-C", tmp_path / "bay", "import", "coastsnap", root, "--crs", "EPSG:32631")
    with Station(tmp_path / "bay") as station:
        assert [zone.transects for zone in station.config.zones] == [("2", "3")]


def test_an_export_can_be_cited(tmp_path):
    citation = (
        '[citation]\ntitle = "Bay"\ncreator = "Coast team"\ninstitution = "Council"\n'
        'license = "CC-BY-4.0"\ndoi = "https://doi.org/10.1234/bay"'
    )
    with beach.open_beach(tmp_path, citation) as station:
        beach.record(station, [0, 48], [50, 51], [0, 0])
    run("-C", tmp_path, "export", "positions", "--out", tmp_path / "a.nc")
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert (file.title, file.creator_name, file.institution) == ("Bay", "Coast team", "Council")
        assert (file.license, file.id) == ("CC-BY-4.0", "10.1234/bay")
        assert "ACDD-1.3" in file.Conventions and file.summary == "Shoreline positions at bay"
        assert file.time_coverage_end == "2020-01-03T00:00:00Z"
