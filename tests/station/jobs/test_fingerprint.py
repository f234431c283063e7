"""What makes a stored result out of date, and what must not."""

import shutil
from dataclasses import make_dataclass, replace

import pytest

from station.config.mosaic import MosaicConfig
from station.folder import Station
from station.jobs.fingerprint import fingerprint
from station.jobs.process.bars import SurfSettings
from station.jobs.process.mosaic import RoundReader
from station.jobs.process.shoreline import DetectorSettings
from storage import images, mosaics
from tests.commands import run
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


def test_format_1_rounds_are_current_until_a_version_or_a_setting_changes(released):
    with Station(released) as station:
        round_ = images.rounds(station.db)[0]
        stored = mosaics.of_round(station.db, round_.id).fingerprint
        source = RoundReader(station).read(round_)

    def digest(settings, version=1):
        return fingerprint(
            "round",
            {"mosaic": version},
            source=replace(source, settings=settings),
            detector=DetectorSettings("default", "right", "shore_break", "", "", 1),
            bars=SurfSettings("right", (15.0, 500.0), 0.08, 1),
        )

    assert digest(source.settings) == digest(LaterConfig()) == stored
    assert stored not in (digest(source.settings, 2), digest(LaterConfig(feather_m=1)))


def test_a_new_version_of_the_mosaic_redoes_every_round(released, monkeypatch):
    run("-C", released, "process")
    assert run("-C", released, "process", "--json").json["processed"] == 0
    monkeypatch.setattr("station.jobs.process.run.MOSAIC_VERSION", 1000)
    assert run("-C", released, "process", "--json").json["up_to_date"] == 0
