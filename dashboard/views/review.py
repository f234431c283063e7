"""Accepting, rejecting and redrawing lines, and teaching the site model from them."""

import numpy as np
import streamlit as st

from dashboard import theme, widgets
from dashboard.figures.base import show as show_figure
from dashboard.figures.mosaic import add_shoreline, mosaic_map
from dashboard.page import Page, done, explained, next_step, run
from dashboard.sketch import draw_on_mosaic, forget_drawing
from dashboard.text import aside, notice
from station.history.splice import splice
from station.jobs.history import review
from station.jobs.shorelines import teach as teaching
from station.jobs.shorelines.models import STATION_MODEL
from storage import shorelines
from storage.shorelines import Entry


def show(page: Page) -> None:
    parts = {"Lines": _queue, "Decisions": _decisions, "Teach": _teach}
    parts[widgets.section("review-part", list(parts))](page)


def _queue(page: Page) -> None:
    entries = review.queue(page.station)
    if not entries:
        next_step("No line is waiting. Lines come from processing calibrated images")
        return
    labels = {
        e.id: f"{page.when(e.time)}, {e.source}: {e.doubt:.0%} doubtful or missing" for e in entries
    }
    with widgets.row():
        chosen = st.selectbox(
            "Most doubtful first", list(labels), format_func=labels.__getitem__, width=440
        )
        note = st.text_input("Note", key=f"note-{chosen}", max_chars=500, width=280)
    entry = next(entry for entry in entries if entry.id == chosen)
    line = shorelines.by_id(page.station.db, entry.id)
    assert line is not None
    with widgets.row():
        for label, decide in (("Accept", review.accept), ("Reject", review.reject)):
            if st.button(label, disabled=not line.line.parts):
                decide(page.station, entry.id, note)
                done(f"{label}ed the line of {page.when(entry.time)}. Undo it under Decisions")
        drawing = st.toggle("Redraw", key=f"redraw-{chosen}", disabled=entry.round_id is None)
    if drawing:
        _redraw(page, entry, list(line.line.parts), note)
    else:
        plan = mosaic_map(page, entry.round_id)
        add_shoreline(plan, line.line)
        show_figure(plan.figure())


def _redraw(page: Page, entry: Entry, parts: list[np.ndarray], note: str) -> None:
    key = f"line-{entry.id}"
    drawn = draw_on_mosaic(
        page, entry.round_id or 0, [(part, theme.VERMILION) for part in parts], key
    )
    with widgets.row():
        stretch = st.button("Replace this stretch", type="primary", disabled=len(drawn) < 2)
        whole = st.button("Replace the whole line", disabled=len(drawn) < 2)
    if stretch or whole:
        review.redraw(page.station, entry.id, splice(parts, drawn) if stretch else [drawn], note)
        forget_drawing(key)
        done(f"Corrected the line of {page.when(entry.time)}. Undo it under Decisions")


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
