"""What makes a stored result out of date, and what must not."""

import shutil
from dataclasses import make_dataclass

import pytest

from station.config.mosaic import MosaicConfig
from station.jobs.fingerprint import fingerprint
from tests import stations
from tests.commands import exported, run
from tests.test_released import RELEASED


class LaterConfig(MosaicConfig):
    feather_m: float = 5.0


@pytest.fixture
def released(tmp_path):
    shutil.unpack_archive(RELEASED / "format-1.zip", tmp_path)
    return tmp_path / "station"


def test_a_class_s_name_and_the_order_of_its_fields_do_not_count():
    one, other = make_dataclass("One", ["a", "b"]), make_dataclass("Other", ["b", "a"])
    digests = [fingerprint("stage", {}, x=x) for x in (one(1, 2), other(2, 1), other(1, 2))]
    assert digests[0] == digests[1] != digests[2]


def test_a_new_config_key_counts_only_once_it_is_set():
    configs = (MosaicConfig(), LaterConfig(), LaterConfig(feather_m=1))
    digests = [fingerprint("stage", {"code": 2}, settings=config) for config in configs]
    assert digests[0] == digests[1] != digests[2]


def test_a_calibration_that_takes_an_undone_one_s_id_gives_new_poses(measured, tmp_path):
    run("-C", measured, "ingest", stations.save(tmp_path / "more", stations.picture(), "c2"))
    run("-C", measured, "process")
    run("-C", measured, "undo", 2)
    camera = stations.camera_file(measured, "c2")
    camera.write_text(camera.read_text().replace('"tilt_deg": 0', '"tilt_deg": 2'))
    run("-C", measured, "calibrate", "import", "c2", camera, "--valid-from", "2020-01-01")
    run("-C", measured, "process")
    assert [float(pose["tilt_deg"]) for pose in exported(measured, "poses")] == [2]


def test_a_new_version_of_the_mosaic_redoes_every_round(released, monkeypatch):
    run("-C", released, "process")
    assert run("-C", released, "process", "--json").json["processed"] == 0
    monkeypatch.setattr("station.jobs.process.run.MOSAIC_VERSION", 1000)
    assert run("-C", released, "process", "--json").json["up_to_date"] == 0
