"""Accepting, rejecting and redrawing lines, and teaching the site model from them."""

from functools import partial

import streamlit as st

from dashboard import actions, address, widgets
from dashboard.history import review_line, review_queue
from dashboard.page import Page, run
from dashboard.text import aside, flash, notice
from dashboard.wording import count
from station.jobs.history import review
from station.jobs.process.site_models import STATION_MODEL
from station.jobs.shorelines import teach as teaching
from storage.files import checksum

_DECISIONS_A_PAGE = 20


def show(page: Page) -> None:
    parts = {
        "Doubtful": review_queue.show_doubtful,
        "By date": review_queue.show_by_date,
        "Decisions": _decisions,
        "Teach": _teach,
    }
    parts[address.tabs(list(parts))](page)


def _decisions(page: Page) -> None:
    skipped = address.number("skip") or 0
    entries = review.decisions(page.station, skipped + _DECISIONS_A_PAGE + 1)[skipped:]
    if not entries:
        said = "No line has been accepted, rejected or redrawn yet"
        notice("info", "There are no older decisions" if skipped else said)
    for entry in entries[:_DECISIONS_A_PAGE]:
        with st.container(horizontal=True, vertical_alignment="center"):
            review_line.offer_undo(page, entry, "Undo", f"undo {entry.source} {entry.time}")
            review_line.link("Open", entry.time, entry.source)
            when = page.when(entry.time, entry.source)
            st.text(f"{when}, {entry.source}: {entry.origin}. {entry.note}")
    more = len(entries) > _DECISIONS_A_PAGE
    if skipped or more:
        with widgets.row():
            newer = partial(address.put, skip=max(skipped - _DECISIONS_A_PAGE, 0) or None)
            st.button("Newer", disabled=not skipped, on_click=newer)
            older = partial(address.put, skip=skipped + _DECISIONS_A_PAGE)
            st.button("Older", disabled=not more, on_click=older)


def _teach(page: Page) -> None:
    path = page.station.root / STATION_MODEL
    model = checksum(path.read_bytes()) if path.exists() else None
    uses = "its taught site model" if model else "the default detector"
    notice("info", f"The station uses {uses}")
    aside(
        "About ten accepted or corrected lines, in varied light and tide, teach it where this "
        "site's shoreline lies. All rounds are then processed again; reviewed lines stay as "
        "they are. Teaching the flag instead leaves the line where it is, and fits what is "
        "called good, and its uncertainty, to this beach."
    )

    def teach(errors: bool = False) -> str | None:
        with widgets.progress_bar() as progress:
            report = teaching.teach_station(page.station, progress, errors)
        said = f"Tried on {count(len(report.taught_by), 'line')}. {report.outcome}"
        if path.exists() and checksum(path.read_bytes()) != model:
            return f"{said} The next processing uses it"
        flash("warning", said)
        return None

    def undo() -> str:
        teaching.undo_teaching(page.station)
        return "The teaching is undone"

    with widgets.row():
        actions.button("Teach the site model", "teach", model, teach, primary=True)
        actions.button("Teach the flag", "teach errors", model, lambda: teach(errors=True))
        ask = "Discard this site model? It would have to be taught again"
        actions.button("Undo the teaching", "unteach", model, undo, ask=ask, disabled=not model)


if __name__ == "__main__":
    run("Review", show, operators_only=True)
