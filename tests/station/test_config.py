import pytest

from station.config.loader import load_config
from tests.commands import run
from tests.stations import CONFIG


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("cell_m = 1", "cel_m = 1", "line 10: unknown key grid.cel_m; did you mean cell_m?"),
        ("[grid]", "[gird]", "line 6: unknown key gird; did you mean grid?"),
        ("cell_m = 1", "match_exposure = false", "it belongs under [mosaic]"),
        ("cell_m = 1", "cell_m = -1", "line 10: grid.cell_m = -1: it should be greater than 0"),
        ("cell_m = 1", "cell_m = 0.001", "raise cell_m"),
        ("cell_m = 1", "cell_m = nan", "finite"),
        ("cell_m = 1", "cell_m = 0,5", "line 10"),
        ("[0, 120]", "[120, 0]", "[low, high]"),
        ("EPSG:32631", "EPSG:4326", "not a projected system in metres"),
        ("EPSG:32631", "EPSG:2264", "foot"),
        ("EPSG:32631", "UTM", "not a known coordinate system"),
        ('crs = "EPSG:32631"', "", "needs site.crs"),
        ('name = "tiny"', 'name = "tiny"\ntimezone = "Taipei"', "not a time zone"),
        ('name = "tiny"', "", "site.name is missing"),
        ('name = "c2"', 'name = "C1"', "two presets are named"),
        ('name = "c2"', 'name = "c2"\nzom = 2', "line 17: unknown key presets.zom"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(tmp_path, old, new, told):
    (tmp_path / "station.toml").write_text(CONFIG.replace(old, new))
    error = run("-C", tmp_path, "process", status=2).err
    assert "station.toml" in error and told in error
    assert not (tmp_path / "station.db").exists()


def test_a_folder_without_a_config_points_to_init(tmp_path):
    assert "strandline init" in run("-C", tmp_path, "process", status=2).err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_config_saved_by_notepad_reads_the_same(tmp_path, encoding):
    path = tmp_path / "station.toml"
    path.write_text(CONFIG.replace("tiny", "西子灣"), encoding=encoding, newline="\r\n")
    assert load_config(path).site.name == "西子灣"
