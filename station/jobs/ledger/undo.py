"""`undo`: the station as it would be had one entry of the ledger never been made."""

from collections.abc import Iterator
from contextlib import contextmanager

from station.folder import Station
from station.jobs import locks
from station.jobs.history import line_versions
from station.jobs.ingest import placement
from station.jobs.ledger.images import replay_images
from station.jobs.process.positions import update_positions
from station.jobs.progress import Progress, no_progress
from storage import events, facts, ledger, ledger_rows, tabulated, transects, withdrawals
from storage.errors import InputError
from storage.file_moves import finish_moves
from storage.ledger import Entry, Key

_ON_THE_MAP = {"transects", "shorelines", "calibrations", "control_points", "bed_surveys"}
_ON_THE_MAP |= {"back_of_beach"}


def undo(station: Station, entry_id: int | None = None, progress: Progress = no_progress) -> Entry:
    """Take back an import, ingest, calibration or withdrawal, or an earlier undo.

    Values that it overwrote come back, and later entries keep their effect. Run `process`
    afterwards to bring the rounds up to date.

    Args:
        station: The open station.
        entry_id: An id from `list_imports`; by default the operator's latest entry in force.
        progress: Called with a stage's name, the count done and the total.

    Returns:
        The undo's own entry, whose `target` is the entry that it acted on.

    Raises:
        InputError: There is no such entry, or it is undone already.
        StrandlineError: `process` is at work on the station.
    """
    with revision(station, progress):
        made = ledger.reverse(station.db, _chosen(station, entry_id))
        touched = ledger.keys_of(station.db, made.target or 0)
        older = (made.target or 0) <= (facts.get(station.db, "last entry in another crs") or 0)
        if older and touched.keys() & _ON_THE_MAP and tabulated.SUBJECT not in touched:
            raise InputError(f"entry {made.target} dates from another site.crs; import it again")
        _replay(station, touched)
    return made


@contextmanager
def revision(station: Station, progress: Progress) -> Iterator[None]:
    """One transaction that takes things out of the record, and then what must follow it."""
    busy = "`process` is at work on this station; try again when it has finished"
    with locks.held(station.root, "process", busy, wait_s=10):
        finish_moves(station.db, station.root)
        with station.db.transaction():
            yield
        finish_moves(station.db, station.root)
        update_positions(station, progress=progress)


def _chosen(station: Station, entry_id: int | None) -> Entry:
    if entry_id is None:
        if entry := ledger.latest(station.db):
            return entry
        raise InputError(
            "there is nothing to undo of your own; give the id of any other entry in `strandline "
            "imports`, or take out data that it does not list with `strandline withdraw`"
        )
    entry = ledger.by_id(station.db, entry_id)
    if entry is None:
        raise InputError(f"there is no entry {entry_id}; `strandline imports` lists them")
    if entry.undone_by:
        raise InputError(
            f"entry {entry.id} was undone already, by entry {entry.undone_by}; "
            "see `strandline imports`"
        )
    return entry


def _replay(station: Station, touched: dict[str, set[Key]]) -> None:
    db = station.db
    for subject, keys in touched.items():
        if subject == placement.SUBJECT:
            replay_images(station, keys)
        elif subject == line_versions.SUBJECT:
            line_versions.replay_lines(station, keys)
        elif subject == tabulated.SUBJECT:
            tabulated.replay(db, keys)
        elif subject == events.SUBJECT:
            events.replay(db, keys)
        elif subject in ledger_rows.VERSIONED:
            ledger_rows.replay_versions(db, subject)
        elif subject != transects.SUBJECT:
            ledger_rows.replay(db, subject, keys)
    # Last, since a transect stays for as long as it holds imported positions.
    if touched.keys() & {transects.SUBJECT, tabulated.SUBJECT}:
        transects.replay(db)
    if "calibrations" in touched:
        withdrawals.outdate_unmapped_rounds(db)
