"""Change along the shore: through time, between dates, and across events."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from dashboard import theme, widgets
from dashboard.figures.base import show, styled
from dashboard.figures.mosaic import mosaic_map
from dashboard.figures.series import mark_events, time_by_alongshore
from dashboard.page import Page, done, explained
from dashboard.text import aside, in_figure, notice
from station.history.change import evidence_in_words, withheld_in_words
from station.jobs.history import series
from station.jobs.history.change import (
    Change,
    Comparison,
    add_event,
    change_across,
    change_between,
    list_events,
    remove_event,
)
from station.jobs.history.estimate import change_table
from storage import shorelines
from storage.events import Event
from storage.records import Selection
from storage.times import now


def show_map(page: Page, selection: Selection) -> None:
    table = change_table(page.station, selection)
    if len(table.dates) < 2:
        notice("info", "The change map needs positions on at least two days")
        return
    along = (
        table.alongshore_m
        if np.isfinite(table.alongshore_m).all()
        else np.arange(len(table.transects))
    )
    middles = table.dates + np.timedelta64(12, "h")
    figure = time_by_alongshore(
        page,
        middles.astype("datetime64[ms]").astype(float),
        along,
        table.change_m,
        "From the mean (m)",
        True,
    )
    figure.update_yaxes(
        title="From the first transect (m)" if along is table.alongshore_m else "Transect number"
    )
    mark_events(page, figure, list_events(page.station))
    show(figure)
    aside("Blue is seaward of each transect's mean position, and red landward.")


def show_dates(page: Page, selection: Selection) -> None:
    whole = shorelines.extent(page.station.db)
    since, until = selection.span.since or whole.since, selection.span.until or whole.until
    assert since and until
    with widgets.row():
        count = st.number_input("Lines", 2, len(theme.ON_PICTURES), 2, width=120)
        usual = [since + (until - since) * n / (count - 1) for n in range(count)]
        days = [
            widgets.choose_day(f"Date {n}", page.day_of(at), f"line-{n}-{at}")
            for n, at in enumerate(usual, 1)
        ]
    times = [
        page.at(day, at.astimezone(page.zone).time()) for day, at in zip(days, usual, strict=True)
    ]
    _overlay(page, times, selection)
    if days[0] < days[-1]:
        _change(change_between(page.station, times[0], times[-1], Comparison(selection=selection)))


def show_events(page: Page, selection: Selection) -> None:
    events = {event.name: event for event in list_events(page.station)}
    if not events:
        notice("info", "No event is named yet. An operator can add a typhoon or a nourishment here")
    elif name := st.selectbox("Event", list(events)[::-1], width=320):
        event = events[name]
        aside(f"{page.when(event.start)} to {page.when(event.end)}. {event.note}")
        with explained():
            change = change_across(page.station, name, Comparison(selection=selection))
            if both := [each for each in change.transects if each.before_time and each.after_time]:
                middle = both[len(both) // 2]
                _overlay(page, [middle.before_time, middle.after_time], selection)
            _change(change)
        if page.operator and st.button("Remove this event"):
            remove_event(page.station, name)
            done("The event is removed")
    if page.operator:
        with st.expander("Add an event"), st.form("event", border=False), explained():
            with widgets.row():
                new, note = (
                    st.text_input("Name", max_chars=80),
                    st.text_input("Note", max_chars=500),
                )
                span = page.days(
                    *(
                        widgets.choose_day(k, page.day_of(now()), k)
                        for k in ("First day", "Last day")
                    )
                )
            if st.form_submit_button("Add") and span.since and span.until:
                add_event(page.station, Event(new, span.since, span.until, note))
                done("The event is added")


def _overlay(page: Page, times: Sequence[datetime | None], selection: Selection) -> None:
    lines = [series.line_near(page.station, at, selection.sources) for at in times if at]
    found = list({line.id: line for line in lines if line}.values())
    if found:
        plan = mosaic_map(page, found[-1].round_id)
        for line, colour in zip(found, theme.ON_PICTURES, strict=False):
            plan.lines(line.line.parts, f"{page.when(line.time)}, {line.source}", colour)
        show(plan.figure())
        aside("Lines are drawn as seen, each at its own water level.")


def _change(change: Change) -> None:
    if change.mean_change_m is None:
        notice("info", f"No change can be given: {withheld_in_words(change.transects)}")
        return
    with st.container(horizontal=True):
        mean = f"{change.mean_change_m:+.1f} ± {change.uncertainty_m:.1f} m"
        st.metric("Mean change", mean, border=True, width="content")
        if change.area:
            st.metric(
                "Beach area", f"{change.area.change_m2:+,.0f} m²", border=True, width="content"
            )
    aside(f"It rests on {evidence_in_words(change.transects)}. ± is one standard error.")
    moved, errors = np.array(
        [(each.change_m, each.uncertainty_m) for each in change.transects], float
    ).T
    bars = go.Bar(
        x=[in_figure(each.transect) for each in change.transects],
        y=moved,
        error_y={"array": errors, "width": 0, "thickness": 1, "color": theme.INK},
        marker_color=np.where(moved < 0, theme.VERMILION, theme.BLUE),
    )
    axis = {"title": "Transect", "type": "category"}
    show(styled(go.Figure(bars), 300).update_layout(xaxis=axis, yaxis_title="Change (m seaward)"))
