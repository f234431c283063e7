"""The lines that wait for a decision, one after another."""

import numpy as np
import streamlit as st

from dashboard import theme, widgets
from dashboard.figures.base import on_phone
from dashboard.figures.base import show as show_figure
from dashboard.figures.mosaic import add_shoreline, mosaic_map
from dashboard.figures.view import view_figure
from dashboard.page import Page, explained, next_step
from dashboard.sketch import draw_on_mosaic, forget_drawing
from dashboard.text import aside, flash
from station.history.splice import splice
from station.jobs.display.line_views import line_in_views
from station.jobs.history import review
from storage import shorelines
from storage.images import Round
from storage.records import Line
from storage.shorelines import Entry

_CHOSEN, _NEXT = "line in review", "next line in review"
_VIEW_SHARE, _MAP_HEIGHT = 0.62, 470


def show(page: Page) -> None:
    entries = {entry.id: entry for entry in review.queue(page.station)}
    if not entries:
        next_step("No line is waiting. Lines come from processing calibrated images")
        return
    wanted = st.session_state.pop(_NEXT, st.session_state.get(_CHOSEN))
    st.session_state[_CHOSEN] = wanted if wanted in entries else next(iter(entries))
    labels = {
        e.id: f"{page.when(e.time)}, {e.source}: {e.doubt:.0%} doubtful or missing"
        for e in entries.values()
    }
    with widgets.row():
        chosen = st.selectbox(
            "Most doubtful first", list(labels), 0, labels.__getitem__, _CHOSEN, width=440
        )
        note = st.text_input("Note", key=f"note-{chosen}", max_chars=500, width=220)
        entry, found = entries[chosen], shorelines.by_id(page.station.db, chosen)
        assert found is not None
        order = list(entries)
        following = order[(order.index(chosen) + 1) % len(order)]
        # Keyed by the line, so that a second click cannot judge one that has not been seen.
        for label, decide in (("Accept", review.accept), ("Reject", review.reject)):
            if st.button(label, f"{label}-{chosen}", disabled=not found.line.parts):
                decide(page.station, entry.id, note)
                _move_on(following, f"{label}ed the line of {page.when(entry.time)}")
        if st.button("Skip", f"skip-{chosen}", disabled=following == chosen):
            _move_on(following)
        drawing = st.toggle("Redraw", key=f"redraw-{chosen}", disabled=entry.round_id is None)
    if not drawing:
        _pictures(page, entry, found.line)
    elif _redrawn(page, entry, list(found.line.parts), note):
        _move_on(following, f"Corrected the line of {page.when(entry.time)}")


def _move_on(following: int, decided: str = "") -> None:
    st.session_state[_NEXT] = following
    if decided:
        flash("done", f"{decided}. Undo it under Decisions")
    st.rerun()


def _pictures(page: Page, entry: Entry, line: Line) -> None:
    """The camera's own picture beside the mosaic. Other sources' lines have only a map."""
    views = []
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


def _redrawn(page: Page, entry: Entry, parts: list[np.ndarray], note: str) -> bool:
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
    return stretch or whole
