"""Deleting by age and for space: sequences, then derived files, and originals only if allowed."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

from station.folder import Station
from station.jobs import clock_check
from station.jobs.maintenance import disk
from storage import control, inventory, jobs, sequences
from storage.archive import ARCHIVE, DERIVED
from storage.database import DatabaseError
from storage.files import PARTIAL_PREFIX
from storage.times import Span, now

Deletion = Callable[[], object]
Supply = Callable[[Station, datetime], Iterator[Deletion]]

_ANY_AGE = datetime(9000, 1, 1, tzinfo=UTC)


def apply_retention(station: Station) -> Counter[str]:
    """Counts of what was deleted. No measurement is ever among it."""
    config, deleted = station.config.retention, Counter[str]()
    time, _ = clock_check.time_for_ages(station)
    rules: tuple[tuple[str, Supply, float | None, bool], ...] = (
        ("sequences", _sequences, config.sequence_days, True),
        ("handled inbox files", partial(_files, "inbox/*/done"), config.sequence_days, True),
        ("derived files", partial(_files, str(DERIVED)), config.derived_days, True),
        ("originals", _originals, config.original_days, config.originals_for_space),
    )
    for name, supply, days, _ in rules:
        for delete in supply(station, time - timedelta(days=days)) if days else ():
            delete()
            deleted[name] += 1
    for name, supply, _, for_space in rules:
        if for_space and disk.free_gb(station) < config.min_free_gb:
            for delete in supply(station, _ANY_AGE):
                delete()
                deleted[name] += 1
                if disk.free_gb(station) >= config.min_free_gb:
                    break
    _tidy(station, time)
    return deleted


def _sequences(station: Station, before: datetime) -> Iterator[Deletion]:
    for sequence in sequences.between(station.db, Span(None, before)):
        forget = partial(sequences.delete, station.db, sequence.id)
        yield partial(_forget_and_remove, forget, station.root / sequence.path)


def _originals(station: Station, before: datetime) -> Iterator[Deletion]:
    kinds = station.config.retention.original_kinds
    while batch := inventory.droppable_images(station.db, kinds, before, 500):
        for image_id, path in batch:
            forget = partial(inventory.mark_dropped, station.db, image_id)
            yield partial(_forget_and_remove, forget, station.root / path)


def _forget_and_remove(forget: Deletion, path: Path) -> None:
    """The row goes first, so that none names a missing file; but on a full disk it cannot."""
    try:
        forget()
    except DatabaseError as error:
        if "locked" in str(error):
            raise
        path.unlink(missing_ok=True)
        forget()
    path.unlink(missing_ok=True)


def _files(folders: str, station: Station, before: datetime) -> Iterator[Deletion]:
    dated = []
    for path in station.root.glob(f"{folders}/**/*"):
        with suppress(FileNotFoundError):
            if path.is_file() and not path.name.startswith(PARTIAL_PREFIX):
                dated.append((path.stat().st_mtime, path))
    for seconds, path in sorted(dated):
        if seconds < before.timestamp():
            yield partial(path.unlink, missing_ok=True)


def _tidy(station: Station, time: datetime) -> None:
    """Once a day: what killed jobs left half written, and old routine entries."""
    if control.switch(station.db, "tidied") == (today := f"{now():%F}"):
        return
    for path in (station.root / ARCHIVE).rglob(f"{PARTIAL_PREFIX}*"):
        with suppress(OSError):
            if time.timestamp() - path.stat().st_mtime > 86400:
                path.unlink()
    control.forget_requests(station.db, time - timedelta(days=2))
    jobs.forget_routine(station.db, time - timedelta(days=90))
    control.set_switch(station.db, "tidied", today)
