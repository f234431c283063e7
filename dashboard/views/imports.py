"""All that was entered into the station, and taking any of it back."""

from functools import partial
from pathlib import PurePath

import streamlit as st

from dashboard import actions, address, widgets
from dashboard.page import Page, run
from dashboard.setup.files import offer_processing
from dashboard.text import aside, notice, plain
from dashboard.wording import OPTIONS, setting_label
from station.jobs.ledger import summary
from station.jobs.ledger.undo import undo
from station.jobs.process.backlog import count_backlog
from storage import ledger
from storage.ledger import Entry

_MOST_LISTED = 500


def show(page: Page) -> None:
    station = page.station
    with st.container():
        if station.config.grid and (waiting := count_backlog(station)).warning:
            notice("warning", waiting.warning.partition("; run ")[0])
            offer_processing(page)
    automatic = address.toggle("Include what the scheduler brought in", "automatic")
    entries = summary.list_imports(station, _MOST_LISTED, automatic)[::-1]
    if not entries:
        aside("No import, ingest or calibration is listed yet.")
        return
    _offer_undo(page, entries)
    widgets.table(
        [
            {
                "Entry": entry.id,
                "Time": page.when(entry.time),
                "What": _name(entry),
                "State": _state(entry),
                "Changes": summary.changes_text(entry),
                "Options": _options(entry),
            }
            for entry in entries
        ]
    )


def _offer_undo(page: Page, entries: list[Entry]) -> None:
    """The entry stays chosen once it is undone, so that no second click reaches another."""
    db = page.station.db
    named, latest = ledger.by_id(db, address.number("entry") or 0), ledger.latest(db)
    known = {e.id: e for e in (*entries, named, latest) if e and e.target is None}
    if not known:
        return
    usual = latest.id if latest else None
    labels = {id_: f"{id_}: {_name(entry)}" for id_, entry in known.items()}
    with widgets.row():
        entry = known[address.select("Entry", "entry", labels, usual, width=480)]
        shown, undone = (entry.id, entry.undone_by), entry.undone_by is not None
        reverse = partial(_reverse, page, entry)
        actions.button("Undo", "undo", shown, reverse, primary=True, disabled=undone)
        actions.button("Bring it back", "redo", shown, reverse, disabled=not undone)
    aside(
        f"{_state(entry)}, and entered at {page.when(entry.time)}: {summary.changes_text(entry)}. "
        "An undo restores what the entry replaced, and can itself be reversed."
    )


def _reverse(page: Page, entry: Entry) -> str:
    address.put(entry=entry.id)
    with widgets.progress_bar() as progress:
        undo(page.station, entry.undone_by or entry.id, progress)
    verb = "Brought back" if entry.undone_by else "Undid"
    return f"{verb} entry {entry.id}, {_name(entry)} ({summary.changes_text(entry)})"


def _state(entry: Entry) -> str:
    return f"Undone by entry {entry.undone_by}" if entry.undone_by else "In force"


def _name(entry: Entry) -> str:
    """The file's folder is the server's, so only its name is shown."""
    of = f"entry {entry.target}" if entry.target else PurePath(entry.file).name
    return f"{entry.action} {of}".strip()


def _options(entry: Entry) -> str:
    def worded(name: str, value: object) -> str:
        label = OPTIONS.get(f"--{name.replace('_', '-')}") or setting_label(name)
        given = map(str, value if isinstance(value, list) else [value])
        texts = (PurePath(each).name if PurePath(each).is_absolute() else each for each in given)
        return label if value is True else f"{label}: {' '.join(texts)}"

    return plain("; ".join(worded(name, value) for name, value in entry.options.items()))


if __name__ == "__main__":
    run("Imports", show, operators_only=True)
