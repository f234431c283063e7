"""inbox/images and inbox/tides."""

import os
import time

import pytest
from PIL import Image

from station.folder import Station
from station.jobs import inbox
from station.jobs.scheduler import uploads, worker
from storage import images, ledger
from storage.times import ALL_TIME, iso
from tests import stations
from tests.commands import exported, run

TIDES = "time,level (m)\n2020-03-01 00:00,0.1\n2020-03-01 01:00,0.4\n"


def station_with(folder, keys=""):
    config = stations.CONFIG.replace("[site]", '[site]\nvertical_datum = "NAVD88"')
    (folder / "station.toml").write_text(f"{config}[inbox]\nsettle_s = 0\n{keys}")
    for source in ("images", "tides"):
        (folder / "inbox" / source).mkdir(parents=True, exist_ok=True)
    return folder / "inbox"


def emptied(folder, source="images"):
    return run("-C", folder, "inbox", "--json").json[source]


def filed(folder):
    with Station(folder) as station:
        views = images.views_between(station.db, ALL_TIME)
        return [(v.exposure.preset, iso(v.exposure.time), v.round_id) for v in views]


def photograph(path, taken):
    path.parent.mkdir(parents=True, exist_ok=True)
    exif = Image.Exif()
    exif[306] = taken
    Image.fromarray(stations.picture()).save(path, exif=exif)


def test_uploads_are_filed_by_name_or_by_folder_and_exif(tmp_path):
    top = station_with(tmp_path, 'images.timezone = "+08:00"') / "images"
    stations.save(top, stations.picture(), "c1")
    photograph(top / "C2/2023/11/15/06/snapshot.jpg", "2023:11:15 06:13:20")
    (top / "C2/next.jpg.part").write_bytes(b"")
    assert len(emptied(tmp_path)["done"]) == 2
    assert filed(tmp_path) == [(name, "2023-11-14T22:13:20Z", 1) for name in ("c1", "c2")]
    assert (top / "done/C2/2023/11/15/06/snapshot.jpg").exists()
    photograph(top / "C2/2023/11/15/06/snapshot.jpg", "2023:11:15 07:13:20")
    emptied(tmp_path)
    assert len(filed(tmp_path)) == 3
    os.utime(top / "C2/2023/11/15/06", (0, 0))
    emptied(tmp_path)
    assert not any((top / "C2/2023/11/15").iterdir())


def test_a_cameras_own_names_are_read_by_a_pattern(tmp_path):
    keys = 'images = { timezone = "UTC", kind = "timex", pattern = "{preset}/%d%m%y/%H.%M.%S[R]" }'
    top = station_with(tmp_path, keys) / "images"
    (top / "c2/141123").mkdir(parents=True)
    stations.save(tmp_path / "in", stations.picture()).rename(top / "c2/141123/22.13.20[R].png")
    assert emptied(tmp_path)["failed"] == {}
    assert filed(tmp_path) == [("c2", "2023-11-14T22:13:20Z", 1)]
    assert len(list((tmp_path / "archive").rglob("*timex*"))) == 1


def test_a_picture_waits_until_it_is_whole_but_not_for_ever(tmp_path, monkeypatch):
    top = station_with(tmp_path) / "images"
    paths = [stations.save(top, stations.picture(), name, suffix=".jpg") for name in ("c1", "c2")]
    whole = paths[0].read_bytes()
    paths[0].write_bytes(whole[:-200])
    paths[1].write_bytes(b"")
    assert len(emptied(tmp_path)["waiting"]) == 2
    paths[0].write_bytes(whole)
    assert emptied(tmp_path)["done"] == [paths[0].name]
    later = time.time() + 4000
    monkeypatch.setattr(inbox.time, "time", lambda: later)
    assert "truncated" in emptied(tmp_path)["failed"][paths[1].name]


def test_a_file_that_has_only_just_changed_is_left(tmp_path):
    top = station_with(tmp_path) / "images"
    config = tmp_path / "station.toml"
    config.write_text(config.read_text().replace("settle_s = 0", "settle_s = 600"))
    assert emptied(tmp_path)["waiting"] == []
    path = stations.save(top, stations.picture())
    assert emptied(tmp_path)["waiting"] == [path.name]


def test_bad_uploads_are_set_aside_with_a_remedy_that_fits_an_inbox(tmp_path):
    top = station_with(tmp_path) / "images"
    photograph(top / "c1/a.jpg", "2023:11:15 06:13:20")
    (top / "c1/ftp-test.txt").write_text("It works")
    good = stations.save(top, stations.picture())
    report = emptied(tmp_path)
    assert (report["done"], list(report["failed"])) == (
        [good.name],
        ["c1/a.jpg", "c1/ftp-test.txt"],
    )
    assert "inbox.images.timezone" in (top / "failed/c1/a.jpg.reason.txt").read_text()
    station_with(tmp_path, 'images.timezone = "UTC"')
    (top / "failed/c1/a.jpg").rename(top / "c1/a.jpg")
    with Station(tmp_path) as station:
        assert worker.JOBS["images"](station) == "1 handled"


def test_a_picture_that_kills_the_job_is_set_aside_alone(tmp_path, monkeypatch):
    top, ingest = station_with(tmp_path) / "images", uploads.ingest
    fatal, sound = (stations.save(top, stations.picture(), name) for name in ("c1", "c2"))

    def killed_by_one(station, files, hints):
        if fatal in files:
            raise KeyboardInterrupt
        return ingest(station, files, hints)

    monkeypatch.setattr(uploads, "ingest", killed_by_one)
    with Station(tmp_path) as station:
        for _ in range(3):
            with pytest.raises(KeyboardInterrupt):
                uploads.empty_image_inbox(station)
        report = uploads.empty_image_inbox(station)
    assert (list(report.failed), report.done) == ([fatal.name], [sound.name])


def test_a_tide_file_can_be_undone_and_dropped_again(tmp_path):
    top = station_with(tmp_path) / "tides"
    (top / "a.csv").write_text(TIDES)
    assert "inbox.tides.timezone" in emptied(tmp_path, "tides")["failed"]["a.csv"]
    for zone, first in (("UTC", "2020-03-01T00:00:00Z"), ("-05:00", "2020-03-01T05:00:00Z")):
        station_with(tmp_path, f'tides.timezone = "{zone}"')
        (top / "a.csv").write_text(TIDES)
        assert emptied(tmp_path, "tides")["done"] == ["a.csv"]
        assert [row["time"] for row in exported(tmp_path, "tides")][::2] == [first]
        with Station(tmp_path) as station:
            entry = ledger.entries(station.db)[-1]
        run("-C", tmp_path, "undo", entry.id)
    assert exported(tmp_path, "tides") == []


def test_a_tide_file_on_another_datum_needs_an_offset(tmp_path):
    for offset, levels in (("", []), ("tides.datum_offset_m = -1", ["-0.9", "-0.6"])):
        top = station_with(tmp_path, f'tides.timezone = "UTC"\n{offset}') / "tides"
        (top / "a.csv").write_text("# Datum: MLLW\n" + TIDES)
        emptied(tmp_path, "tides")
        assert [row["water_level_m"] for row in exported(tmp_path, "tides")] == levels
    assert "above MLLW" in (top / "failed/a.csv.reason.txt").read_text()


def test_an_upload_outlasts_a_full_disk_however_often_it_is_tried(tmp_path, monkeypatch):
    def disk_full(*arguments):
        raise OSError(28, "No space left on device")

    stations.save(station_with(tmp_path) / "images", stations.picture(), "c1")
    monkeypatch.setattr("station.jobs.ingest.originals.write_new", disk_full)
    for _ in range(5):
        assert "No space" in run("-C", tmp_path, "inbox", status=1).err
    monkeypatch.undo()
    assert len(emptied(tmp_path)["done"]) == 1
