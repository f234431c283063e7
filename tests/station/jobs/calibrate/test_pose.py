from pathlib import Path

import pytest

from tests.commands import run

CASES = Path(__file__).with_name("pose")


def test_the_centre_is_freed_only_if_asked_for_or_well_fixed_and_is_always_shown(tmp_path):
    command = ("calibrate", "pose", CASES / "hidden_centre.csv", "--size", "1920x1080")
    command += ("--out", tmp_path / "camera.json")
    held = run(*command)
    assert "cy             539.500  held" in held.out
    assert "off centre" in held.err
    shown = {line.split()[0]: line for line in run(*command, "--free", "cx,cy,k2").out.splitlines()}
    assert all("±" in shown[name] for name in ("focal", "cx", "cy", "k2"))


def test_points_outside_the_picture_are_named_and_can_be_kept(tmp_path):
    command = ("calibrate", "pose", CASES / "off_picture.csv", "--lens", CASES / "lens.json")
    command += ("--out", tmp_path / "camera.json")
    refusal = run(*command, status=2).err
    assert "p0, p2, p5" in refusal and "--keep-outside" in refusal
    # The pixels are rounded to hundredths.
    position = run(*command, "--keep-outside", "--json").json["position"]
    assert position == pytest.approx((500_000, 4_500_000, 20), abs=0.01)
