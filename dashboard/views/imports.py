"""All that was entered into the station, and taking any of it back."""

from pathlib import PurePath

import streamlit as st

from dashboard import widgets
from dashboard.page import Page, done, explained, run
from dashboard.text import aside, notice
from station.jobs.ledger import summary
from station.jobs.ledger.undo import undo
from station.jobs.process.backlog import count_backlog
from station.jobs.process.run import process
from storage import ledger
from storage.ledger import Entry

_MOST_LISTED = 500


def show(page: Page) -> None:
    station = page.station
    if station.config.grid and (waiting := count_backlog(station)).warning:
        notice("warning", waiting.warning)
        if st.button("Process now"):
            with explained(), widgets.progress_bar() as progress:
                process(station, progress=progress)
                done("The rounds are up to date")
    automatic = st.toggle("Include what the scheduler brought in")
    entries = summary.list_imports(station, _MOST_LISTED, automatic)[::-1]
    if not entries:
        aside("No import, ingest or calibration is listed yet.")
        return
    _offer_undo(page, [entry for entry in entries if not entry.undone_by])
    widgets.table(
        [
            {
                "Entry": entry.id,
                "Time": page.when(entry.time),
                "What": _name(entry),
                "State": f"Undone by {entry.undone_by}" if entry.undone_by else "In force",
                "Changes": summary.changes_text(entry),
                "Options": summary.options_text(entry),
            }
            for entry in entries
        ]
    )


def _offer_undo(page: Page, entries: list[Entry]) -> None:
    labels = {entry.id: f"{entry.id}: {_name(entry)}" for entry in entries}
    ids, latest = list(labels), ledger.latest(page.station.db)
    with widgets.row():
        first = ids.index(latest.id) if latest and latest.id in ids else 0
        chosen = st.selectbox("Entry", ids, first, format_func=labels.__getitem__, width=480)
        pressed = st.button("Undo", type="primary", disabled=chosen is None)
    aside("What the entry replaced comes back. To reverse an undo, choose it and undo it.")
    if pressed:
        with explained(), widgets.progress_bar() as progress:
            done(summary.undo_text(page.station, undo(page.station, chosen, progress)))


def _name(entry: Entry) -> str:
    """An upload's folder is a temporary one, so only the file's name is shown."""
    return f"{entry.action} {entry.target or PurePath(entry.file).name}".strip()


if __name__ == "__main__":
    run("Imports", show, operators_only=True)
