"""Deleting by age and for space. What cannot be made again goes only if the config says so."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path, PurePosixPath

from station.folder import Station
from station.jobs import clock_check
from station.jobs.maintenance import disk
from storage import control, images, inventory, jobs, sequences
from storage.archive import ARCHIVE, DERIVED
from storage.backups import ReadOnlyDatabase
from storage.database import DatabaseError, lacks_room
from storage.files import PARTIAL_PREFIX
from storage.times import Span, now

Deletion = Callable[[], object]
Supply = Callable[[Station, datetime], Iterator[Deletion]]

# The pictures of wave analyses. Nothing makes them again by itself.
_MADE_ONCE = ("radar", "satellite", "video")
_ANY_AGE = datetime(9000, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class _Rule:
    """Files go at an age of `days`, if that is set, and oldest first `for_space`."""

    name: str
    supply: Supply
    days: float | None
    for_space: bool


def apply_retention(station: Station) -> Counter[str]:
    """Counts of what was deleted. No measurement is ever among it."""
    least_gb, deleted = station.config.retention.min_free_gb, Counter[str]()
    time, rules = clock_check.time_for_ages(station)[0], _rules(station)
    for rule in rules:
        for delete in rule.supply(station, time - timedelta(days=rule.days)) if rule.days else ():
            delete()
            deleted[rule.name] += 1
    for rule in rules:
        if rule.for_space and disk.free_gb(station) < least_gb:
            for delete in rule.supply(station, _ANY_AGE):
                delete()
                deleted[rule.name] += 1
                if disk.free_gb(station) >= least_gb:
                    break
    _tidy(station, time)
    return deleted


def _rules(station: Station) -> list[_Rule]:
    """In the order in which files go for space. The first two can be had again."""
    config = station.config.retention
    raw = (config.sequence_days, config.sequences_for_space)
    rules = [
        _Rule("copies of uploaded images", _uploaded_copies, config.sequence_days, True),
        _Rule("derived files", _derived, config.derived_days, True),
        _Rule("sequences", _sequences, *raw),
        _Rule("handled inbox files", _handled_files, *raw),
        _Rule("originals", _originals, config.original_days, config.originals_for_space),
    ]
    # The others must be struck from the database as they go.
    return rules[:2] if isinstance(station.db, ReadOnlyDatabase) else rules


def _uploaded_copies(station: Station, before: datetime) -> Iterator[Deletion]:
    return map(_deletion, _files(station, "inbox/images/done", before))


def _handled_files(station: Station, before: datetime) -> Iterator[Deletion]:
    return map(_deletion, _files(station, "inbox/*/done", before))


def _derived(station: Station, before: datetime) -> Iterator[Deletion]:
    """But for the last picture of something whose own files are gone, or are not read again."""
    files = _files(station, str(DERIVED), before)
    rounds = inventory.mosaic_rounds(station.db) if files else {}
    for path in files:
        name = PurePosixPath(path.relative_to(station.root))
        round_id = rounds.get(str(name))
        if name.relative_to(DERIVED).parts[0] not in _MADE_ONCE and (
            round_id is None or _has_its_pictures(station, round_id)
        ):
            yield _deletion(path)


def _has_its_pictures(station: Station, round_id: int) -> bool:
    pictures = (view.main_image for view in images.views_of_round(station.db, round_id))
    return all((station.root / picture.path).exists() for picture in pictures if picture)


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


def _files(station: Station, folders: str, before: datetime) -> list[Path]:
    """Those last changed before that time, oldest first."""
    dated = []
    for path in station.root.glob(f"{folders}/**/*"):
        with suppress(FileNotFoundError):
            if path.is_file() and not path.name.startswith(PARTIAL_PREFIX):
                dated.append((path.stat().st_mtime, path))
    return [path for seconds, path in sorted(dated) if seconds < before.timestamp()]


def _deletion(path: Path) -> Deletion:
    return partial(path.unlink, missing_ok=True)


def _tidy(station: Station, time: datetime) -> None:
    """Once a day: what killed jobs left half written, and old routine entries."""
    if control.switch(station.db, "tidied") == (today := f"{now():%F}"):
        return
    for path in (station.root / ARCHIVE).rglob(f"{PARTIAL_PREFIX}*"):
        with suppress(OSError):
            if time.timestamp() - path.stat().st_mtime > 86400:
                path.unlink()
    try:
        control.forget_requests(station.db, time - timedelta(days=2))
        jobs.forget_routine(station.db, time - timedelta(days=90))
        control.set_switch(station.db, "tidied", today)
    except DatabaseError as error:
        if not (lacks_room(error) or isinstance(station.db, ReadOnlyDatabase)):
            raise
