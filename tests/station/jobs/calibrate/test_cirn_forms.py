"""`calibrate import` of CIRN's and Argus's calibrations in their other forms."""

import json

import pytest

from tests.commands import run
from tests.samples import SAMPLES

CONFIG = '[site]\nname = "a"\ncrs = "EPSG:32618"\n[[presets]]\nname = "c1"\n'
GRID = "[grid]\norigin = [432000, 4004000]\nangle_deg = 90\nx_m = [0, 300]\ny_m = [0, 900]\n"


def stored(folder, *arguments):
    run("-C", folder, "calibrate", "import", "c1", *arguments)
    run("-C", folder, "calibrate", "export", "c1", "--out", folder / "out.json")
    camera = json.loads((folder / "out.json").read_text())
    assert camera["camera_matrix"][0] == [1500, 0, 955]
    return [*camera["position"], *(camera[f"{name}_deg"] for name in ("azimuth", "tilt", "roll"))]


def test_coastcam_s_pose_with_its_lens_in_the_same_file_or_another(tmp_path):
    (tmp_path / "station.toml").write_text(CONFIG)
    right = pytest.approx([432000, 4004000, 25, 80.214, 74.485, 0.573], abs=1e-3)
    assert stored(tmp_path, SAMPLES / "camera_cirn_keys.json") == right
    (pose := tmp_path / "EO.yaml").write_text(
        "x: 432000\ny: 4004000\nz: 25\na: 1.4\nt: 1.3\nr: 0.01\n"
    )
    assert "--lens" in run("-C", tmp_path, "calibrate", "import", "c1", pose, status=2).err
    assert stored(tmp_path, pose, "--lens", SAMPLES / "lens_cirn_keys.yml") == right


@pytest.mark.parametrize("name", ["camera_lcp_beta.mat", "camera_uav_meta.mat"])
def test_a_local_pose_is_refused_or_placed_by_the_grid(tmp_path, name):
    (tmp_path / "station.toml").write_text(CONFIG + GRID)
    refusal = run("-C", tmp_path, "calibrate", "import", "c1", SAMPLES / name, status=2).err
    assert "local Argus coordinates" in refusal
    # The grid's x points north, so its y points west.
    right = [431400, 4004030, 25, 350.214, 74.485, 0.573]
    assert stored(tmp_path, SAMPLES / name, "--local") == pytest.approx(right, abs=1e-3)
