"""The ledger's entries in words."""

from station.folder import Station
from storage import ledger
from storage.ledger import Entry

_MOST_SEARCHED = 100
_NOUNS = {"pick_sets": "sets of picks", "written_off": "lost files"}


def list_imports(station: Station, limit: int | None = None, automatic: bool = True) -> list[Entry]:
    """List every import, ingest, calibration, withdrawal and undo, oldest first.

    Args:
        station: The open station.
        limit: How many of the latest to give; by default all.
        automatic: Whether to include what the scheduler fetched or took from an inbox.

    Returns:
        Entries with `id`, `time`, `action`, `file`, `options`, `changes` and `undone_by`.
    """
    return ledger.entries(station.db, limit, automatic)


def title(entry: Entry) -> str:
    return f"{entry.action} {entry.target or entry.file}".strip()


def options_text(entry: Entry) -> str:
    return ", ".join(
        f"{name} = {' '.join(map(str, value)) if isinstance(value, list) else value}"
        for name, value in entry.options.items()
    )


def changes_text(entry: Entry) -> str:
    """Such as "water levels: 3 added, 2 replaced"."""
    return "; ".join(
        f"{_NOUNS.get(subject, ledger.words(subject))}: "
        + ", ".join(f"{count:,} {outcome}" for outcome, count in counts.items())
        for subject, counts in entry.changes.items()
        if counts
    )


def undo_text(station: Station, made: Entry) -> str:
    """What an undo did."""
    target = ledger.by_id(station.db, made.target or 0)
    assert target is not None
    verb = "Undid" if made.action == "undo" else "Brought back"
    return f"{verb} entry {target.id}, {title(target)} ({changes_text(target)})"


def passed_over(station: Station, made: Entry) -> str | None:
    """What to say if an undo with no id left a later fetch or upload in force."""
    for entry in reversed(ledger.entries(station.db, _MOST_SEARCHED)):
        if entry.automatic and not entry.undone_by and entry.id > (made.target or 0):
            return (
                f"entry {entry.id}, {title(entry)}, is later, but is the scheduler's and was "
                f"left; `strandline undo {entry.id}` takes it back"
            )
    return None
