"""One line under review: its pictures, and accepting, rejecting or redrawing it."""

from collections import Counter
from collections.abc import Callable
from datetime import datetime
from functools import partial

import numpy as np
import streamlit as st

from dashboard import actions, address, theme, widgets
from dashboard.figures.base import on_phone
from dashboard.figures.base import show as show_figure
from dashboard.figures.mosaic import add_shoreline, mosaic_map
from dashboard.figures.view import view_figure
from dashboard.page import Page, explained
from dashboard.sketch import draw_on_mosaic, drawing, forget_drawing
from dashboard.text import aside, notice
from dashboard.wording import count, without_code
from station.jobs.display.line_views import line_in_views
from station.jobs.history import review
from storage import shorelines
from storage.files import checksum
from storage.images import Round
from storage.records import Line
from storage.shorelines import Entry
from storage.times import iso

DECIDED = ("accepted", "rejected", "edited")
_VIEW_SHARE, _MAP_HEIGHT = 0.62, 470


def place(entry: Entry) -> dict[str, object]:
    """A line's address. Unlike its id, that outlasts a decision and reprocessing."""
    return {"time": iso(entry.time), "source": entry.source, "day": None, "redraw": None}


def link(label: str, time: datetime, source: str) -> None:
    address.link("review", label, tab="By date", time=iso(time), source=source)


def show(page: Page, entry: Entry, following: Entry) -> None:
    """`following` is the line to go on to after a decision."""
    station, when = page.station, page.when(entry.time, entry.source)
    found = shorelines.by_id(station.db, entry.id)
    assert found is not None
    line, key = found.line, f"line-{actions.digest((entry.source, entry.time))}"
    shown, drawn = (entry, checksum(line.points.tobytes())), drawing(key)
    redrawing = address.get("redraw") == "yes" and entry.round_id is not None

    def decide(verb: str, change: Callable[..., int], *points: object) -> str:
        change(station, entry.id, *points, note)
        forget_drawing(key)
        address.put(**place(following))
        return f"{verb} the line of {when}. It can be undone under Decisions"

    with widgets.row():
        note = st.text_input("Note", key=f"note-{key}", max_chars=500, width=260)
        ask = (
            f"That throws away the {count(len(drawn), 'point')} drawn. Go on?"
            if len(drawn)
            else None
        )
        for label, change in (("Accept", review.accept), ("Reject", review.reject)):
            do, unfit = partial(decide, f"{label}ed", change), redrawing or not line.parts
            actions.button(label, label, shown, do, ask=ask, disabled=unfit)
        if entry.origin in DECIDED:
            offer_undo(page, entry, "Undo the decision", "undo decision")
        # The line is named in the address, so that a newer one cannot take its place.
        switch = partial(address.put, **place(entry) | {"redraw": None if redrawing else "yes"})
        label = "Stop redrawing" if redrawing else "Redraw"
        st.button(label, disabled=entry.round_id is None, on_click=switch)
    with st.container():
        _reasons(page, entry, line)
    if not redrawing:
        _pictures(page, entry, line)
        return
    marks = [(part, theme.VERMILION) for part in line.parts]
    marks += [(each.points, theme.YELLOW) for each in review.doubtful_stretches(line)]
    draw_on_mosaic(page, entry.round_id or 0, marks, key)
    aside("The line is red, its doubtful stretches are yellow, and your drawing is blue.")
    with widgets.row():
        on, short = (shown, drawn.tolist()), len(drawn) < 2
        mend = partial(decide, "Corrected", review.mend, drawn)
        actions.button(
            "Replace this stretch", "mend", on, mend, primary=True, disabled=short or not line.parts
        )
        redraw = partial(decide, "Redrew", review.redraw, [drawn])
        actions.button("Replace the whole line", "redraw", on, redraw, disabled=short)


def offer_undo(page: Page, entry: Entry, label: str, key: str) -> None:
    when = page.when(entry.time, entry.source)

    def undo() -> str:
        review.undo(page.station, entry.id)
        return f"Took back the decision on the line of {when}"

    ask = f"The redrawn line of {when} would be lost. Go on?" if entry.origin == "edited" else None
    actions.button(label, key, entry, undo, ask=ask)


def _reasons(page: Page, entry: Entry, line: Line) -> None:
    if entry.origin in DECIDED and entry.decided:
        note = f": {entry.note}" * bool(entry.note)
        aside(f"This line was {entry.origin} at {page.when(entry.decided)}{note}.")
    if entry.origin == "tabulated":
        notice("info", "These positions were imported as a table, so there is no line to judge")
        return
    lengths: Counter[str] = Counter()
    for stretch in review.doubtful_stretches(line):
        lengths[stretch.reason] += round(np.hypot(*np.diff(stretch.points, axis=0).T).sum())
    said = [f"{m:,} m, as {without_code(why)}" for why, m in lengths.most_common(3) if why and m]
    if said:
        notice("warning", f"Doubtful for {'; for '.join(said)}")
    elif line.parts and entry.reason_code == "no_line":
        notice("info", "The line does not reach every transect")
    elif entry.reason and entry.origin != "rejected":
        state = "Doubtful" if line.parts else "There is no line"
        notice("warning", f"{state}: {without_code(entry.reason)}")


def _pictures(page: Page, entry: Entry, line: Line) -> None:
    """The camera's own picture beside the mosaic. Other sources' lines have only a map."""
    views = []
    if entry.origin == "tabulated":
        return
    if entry.round_id is not None:
        views = line_in_views(page.station, Round(entry.round_id, entry.time), line)
    if not views:
        plan = mosaic_map(page, entry.round_id)
        add_shoreline(plan, line)
        show_figure(plan.figure())
        return
    original, mapped = st.columns([_VIEW_SHARE, 1 - _VIEW_SHARE])
    with mapped:
        plan = mosaic_map(page, entry.round_id, share=1 - _VIEW_SHARE, tall=not on_phone())
        add_shoreline(plan, line)
        show_figure(plan.figure(None if on_phone() else _MAP_HEIGHT))
    with original, explained():
        picture, view = st.container(), views[0]
        with st.container(horizontal=True, vertical_alignment="center"):
            if len(views) > 1:
                named = {each.preset: each for each in sorted(views, key=lambda each: each.preset)}
                first = list(named).index(view.preset)
                key = f"view-{entry.id}"
                view = named[
                    st.selectbox(
                        "View", named, first, key=key, width=150, label_visibility="collapsed"
                    )
                ]
            share = view.supplied / max(len(line.vertices), 1)
            aside(f"This view gave {share:.0%} of the line. Drag a box to zoom.")
        with picture:
            show_figure(view_figure(page, view, _VIEW_SHARE))
