"""Accepting, rejecting and redrawing lines, and teaching the site model from them."""

import streamlit as st

from dashboard import address, widgets
from dashboard.history import review_queue
from dashboard.page import Page, done, explained, run
from dashboard.text import aside, notice
from station.jobs.history import review
from station.jobs.process.site_models import STATION_MODEL
from station.jobs.shorelines import teach as teaching


def show(page: Page) -> None:
    parts = {"Lines": review_queue.show, "Decisions": _decisions, "Teach": _teach}
    parts[address.tabs(list(parts))](page)


def _decisions(page: Page) -> None:
    entries = review.decisions(page.station)
    if not entries:
        notice("info", "No line has been accepted, rejected or redrawn yet")
    for entry in entries:
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Undo", key=f"undo-{entry.id}"):
                review.undo(page.station, entry.id)
                done("Undone")
            st.text(f"{page.when(entry.time)}, {entry.source}: {entry.origin}. {entry.note}")


def _teach(page: Page) -> None:
    taught = (page.station.root / STATION_MODEL).exists()
    notice(
        "info", f"The station uses {'its taught site model' if taught else 'the default detector'}"
    )
    aside(
        "About ten accepted or corrected lines, in varied light and tide, teach it where this "
        "site's shoreline lies. All rounds are then processed again; reviewed lines stay as "
        "they are."
    )
    with widgets.row():
        teach, undo = (
            st.button("Teach the site model", type="primary"),
            st.button("Undo the teaching", disabled=not taught),
        )
    if teach:
        with explained(), widgets.progress_bar() as progress:
            report = teaching.teach_station(page.station, progress)
            done(f"Taught by {len(report.taught_by)} lines. The next processing uses it")
    if undo:
        teaching.undo_teaching(page.station)
        done("The teaching is undone")


if __name__ == "__main__":
    run("Review", show, operators_only=True)
