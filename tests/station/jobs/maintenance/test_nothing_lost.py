"""A disk that fills, a backup that rots and a restore that is cut short."""

import shutil
import sqlite3
from datetime import timedelta

import pytest

from station.clock import FastClock
from station.folder import Station
from station.jobs.scheduler import health, start, switches
from storage import archive, sequences
from storage.archive import DiskUsage
from storage.database import Database
from storage.times import from_seconds, now
from tests.commands import exported, run
from tests.station.camera.bench import ONE_PRESET
from tests.station.jobs.ledger.mistakes import killed_after
from tests.station.jobs.scheduler.roof import Roof, webhook
from tests.stations import NOON, edit_config, import_tide


@pytest.fixture
def free(monkeypatch):
    """Sets the gigabytes that are free on a disk of 500."""
    return lambda gb: monkeypatch.setattr(
        archive, "disk_usage", lambda _: DiskUsage(5e11, gb * 1e9)
    )


@pytest.fixture
def stormy(tmp_path):
    roof = Roof(tmp_path, presets=ONE_PRESET)
    switches.set_storm(roof.station, "on")
    yield roof
    roof.station.close()


def put(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"content")
    return path


def rot(path):
    stamp = shutil.copy2(path, path.with_name("stamp"))
    with path.open("r+b") as file:
        file.write(b"XXXX")
    shutil.copystat(stamp, path)
    stamp.unlink()


def test_a_low_disk_is_told_and_costs_only_what_can_be_made_again(stormy, free):
    folder = stormy.folder
    free(4)
    stormy.run(0.5, poll_s=200)
    only = [put(folder / f"{place}/a") for place in ("inbox/radar/done", "archive/derived/radar")]
    put(folder / "inbox/images/done/a.jpg"), put(folder / "archive/derived/panoramas/a.jpg")
    assert sum(run("-C", folder, "prune", "--json").json.values()) == 2
    assert all(path.exists() for path in only) and len(sequences.between(stormy.station.db)) == 1
    assert "4.0 GB" in health.troubles(stormy.station, stormy.clock.now())["disk_low"]
    edit_config(folder, "[capture]", "[retention]\nsequences_for_space = true\n[capture]")
    assert run("-C", folder, "prune", "--json").json == {"sequences": 1, "handled inbox files": 1}


def test_a_nearly_full_disk_takes_rounds_and_no_sequences(stormy, free):
    free(1)
    stormy.run(0.5, poll_s=200)
    assert (stormy.outcomes(), sequences.between(stormy.station.db)) == (["done"], [])
    assert "the disk is full" in stormy.log()[0].reason
    assert "sequences_stopped" in health.troubles(stormy.station, stormy.clock.now())


def test_a_disk_that_is_filling_fast_is_told_two_weeks_ahead(measured, free):
    edit_config(measured, "low_disk_gb = 0", "")
    free(100)
    with Station(measured) as station:
        time = from_seconds(NOON) + timedelta(days=3)
        assert "disk_low" not in health.troubles(station, time)
        sequences.add(station.db, 1, "archive/a.mkv", 1, 70 * 10**9, "")
        assert "10.0 GB a day" in health.troubles(station, time)["disk_low"]


def test_the_mosaic_of_a_round_whose_picture_is_gone_is_not_pruned(measured, free):
    min(measured.glob("archive/2023/*/*/*")).unlink()
    free(1)
    assert run("-C", measured, "prune", "--json").json == {"derived files": 2}


@pytest.fixture
def full_while(monkeypatch):
    """While a file stays, SQLite cannot make its shared memory, as on a full disk."""

    def fill(path):
        prepare = Database._prepare

        def refuse(db, steps):
            if path.exists() and db.value("PRAGMA locking_mode") != "exclusive":
                error = sqlite3.OperationalError("disk I/O error")
                error.sqlite_errorname = "SQLITE_IOERR_SHMSIZE"
                raise error
            prepare(db, steps)

        monkeypatch.setattr(Database, "_prepare", refuse)
        monkeypatch.setattr(
            archive, "disk_usage", lambda _: DiskUsage(5e11, 0 if path.exists() else 9e10)
        )

    return fill


@pytest.mark.parametrize("command", ["prune", "run"])
def test_on_a_full_disk_status_speaks_and_prune_and_run_make_room(measured, full_while, command):
    full_while(put(measured / "archive/derived/mosaics/old.jpg"))
    assert "the disk is full" in run("-C", measured, "status", status=1).out
    if command == "run":
        assert start.wait_for_room(measured, lambda: False, FastClock(now()))
    else:
        run("-C", measured, "prune")
    run("-C", measured, "status")


def test_with_nothing_to_delete_run_tells_the_webhook_once_and_waits(measured, full_while):
    clock, theirs = FastClock(now()), put(measured / "holiday.mp4")

    def should_stop():
        if clock.monotonic() - began > 200:
            theirs.unlink(missing_ok=True)

    with webhook() as (address, heard):
        edit_config(measured, "[alerts]", f'[alerts]\nwebhook = "{address}"')
        full_while(theirs)
        began = clock.monotonic()
        assert start.wait_for_room(measured, should_stop, clock)
    assert [message["alert"] for message in heard] == ["disk_low"]


@pytest.mark.parametrize("pattern", ["archive/2023/*/*/*", "inbox/radar/done/*", "station.db"])
def test_the_next_backup_replaces_a_copy_that_has_rotted(measured, tmp_path, pattern):
    saved = tmp_path / "saved"
    put(measured / "inbox/radar/done/a.pol")
    run("-C", measured, "backup", saved)
    rot(path := min(saved.glob(pattern)))
    name = path.relative_to(saved).as_posix()
    assert run("-C", measured, "backup", saved, "--json").json["mended"] == [name]
    assert not path.read_bytes().startswith(b"XXXX")
    run("-C", saved, "verify")


def test_a_half_restored_folder_takes_nothing_until_it_is_whole(measured, tmp_path):
    saved, new = tmp_path / "saved", tmp_path / "new"
    run("-C", measured, "backup", saved)
    for steps in range(1, 99):
        with killed_after(steps):
            run("-C", new, "restore", saved)
        if (new / "station.toml").exists():
            break
    for command in (["verify"], ["status"], ["init"], ["ingest", saved / "archive/2023"]):
        assert "half restored" in run("-C", new, *command, status=1).err
    run("-C", new, "restore", saved)
    assert exported(new, "positions") == exported(measured, "positions")


def test_what_an_earlier_release_let_into_a_half_restored_folder_is_kept(measured, tmp_path):
    run("-C", measured, "backup", tmp_path / "saved")
    import_tide(measured, (0, 0.3), (3600, 0.2))
    (measured / ".restoring").touch()
    assert "backup lacks" in run("-C", measured, "restore", tmp_path / "saved", status=2).err
