import shutil
import sqlite3

import pytest

from storage.database import MIGRATIONS, Database
from storage.errors import InputError, StrandlineError


@pytest.fixture
def db(tmp_path):
    database = Database(tmp_path / "station.db")
    yield database
    database.close()


def with_migration(tmp_path, sql):
    folder = shutil.copytree(MIGRATIONS, tmp_path / "migrations")
    step = folder / f"{len(list(folder.iterdir())) + 1:04d}"
    step.mkdir()
    (step / "change.sql").write_text(sql)
    return folder


def test_a_new_database_has_wal_and_foreign_keys(db):
    assert db.version == len(list(MIGRATIONS.iterdir()))
    assert db.value("PRAGMA journal_mode") == "wal"
    with pytest.raises(sqlite3.IntegrityError, match="FOREIGN KEY"):
        db.insert("views", {"round_id": 9, "preset": "a", "time": 0})


def test_a_newer_version_is_refused_and_left_untouched(db):
    db.execute("PRAGMA user_version = 99")
    db.close()
    before = db.path.read_bytes()
    with pytest.raises(InputError, match=r"version 99 is newer.*upgrade"):
        Database(db.path)
    assert db.path.read_bytes() == before


def test_a_later_migration_keeps_the_data(db, tmp_path):
    version = db.version
    db.insert("rounds", {"time": 5, "origin": "ingest"})
    later = Database(db.path, with_migration(tmp_path, "ALTER TABLE rounds ADD COLUMN note TEXT;"))
    assert later.version == version + 1
    assert tuple(later.row("SELECT time, note FROM rounds")) == (5, None)
    later.close()


def test_a_failed_migration_changes_nothing(db, tmp_path):
    version = db.version
    with pytest.raises(sqlite3.OperationalError):
        Database(db.path, with_migration(tmp_path, "DROP VIEW image_catalog;\nNOT SQL;"))
    assert (db.version, db.rows("SELECT * FROM image_catalog")) == (version, [])


def test_a_failed_transaction_leaves_no_row(db):
    with pytest.raises(KeyError), db.transaction():
        with db.transaction():
            db.insert("rounds", {"time": 5, "origin": "ingest"})
        raise KeyError
    assert db.value("SELECT count(*) FROM rounds") == 0


def test_a_file_that_is_no_database_is_named(tmp_path):
    (tmp_path / "station.db").write_text("not a database, but long enough to have a header")
    with pytest.raises(StrandlineError, match=r"station\.db.*backup"):
        Database(tmp_path / "station.db")
