"""Change along the shore: through time, between dates, and across events."""

from datetime import time

import numpy as np
import streamlit as st

from dashboard import actions, address, theme, widgets
from dashboard.figures.alongshore import outlines_by_date
from dashboard.figures.base import show
from dashboard.figures.series import mark_events, time_by_alongshore
from dashboard.history import evidence
from dashboard.page import Page, explained
from dashboard.text import aside, in_figure, notice
from station.jobs.history.change import (
    Comparison,
    add_event,
    change_across,
    change_between,
    list_events,
    remove_event,
)
from station.jobs.history.estimate import change_table, measured_days
from storage import overview
from storage.events import Event
from storage.records import Selection
from storage.times import now

# With so few, a map would be nearly all guesswork between them.
_MOST_DAYS_AS_LINES = 7


def show_map(page: Page, selection: Selection) -> None:
    days = measured_days(page.station, selection)
    if len(days) < 2:
        notice("info", "Change needs positions on at least two days, and these choices have fewer")
        return
    few = len(days) <= _MOST_DAYS_AS_LINES
    table = change_table(page.station, selection, dates=days if few else None)
    if few:
        first = np.isfinite(table.change_m).argmax(axis=0)
        since_m = table.change_m - table.change_m[first, np.arange(len(first))]
        show(outlines_by_date(table.dates, table.transects, since_m))
        aside("Each line is the estimate on a day that was measured. Seaward is up.")
        return
    placed = np.isfinite(table.alongshore_m).all() and len(table.transects) > 12
    middles = (table.dates + np.timedelta64(12, "h")).astype("datetime64[ms]").astype(float)
    along = table.alongshore_m if placed else np.array(list(map(in_figure, table.transects)))
    figure = time_by_alongshore(page, middles, along, table.change_m, "From the mean (m)", True)
    axis = {"title": "Transect", "type": "category"}
    figure.update_yaxes({"title": "From the first transect (m)"} if placed else axis)
    first, last = table.dates[0].item(), table.dates[-1].item()
    events = list_events(page.station)
    within = [e for e in events if first <= page.day_of(e.end) and page.day_of(e.start) <= last]
    mark_events(page, figure, within)
    show(figure)
    aside("The estimate of the beach. Blue is seaward of each transect's mean, and red landward.")


def show_dates(page: Page, selection: Selection) -> None:
    days = measured_days(page.station, selection)
    if len(days) < 2:
        notice("info", "Change needs positions on at least two days, and these choices have fewer")
        return
    with widgets.row():
        first = address.day("First date", "first", days[0].item())
        second = address.day("Second date", "second", days[-1].item())
        reach = evidence.choose_reach()
        more = 0
        if overview.overview(page.station.db).last_shoreline:
            counts = range(len(theme.ON_PICTURES) - 1)
            more = address.select("Lines between", "lines", counts, width=120)
        usual = days[np.linspace(0, len(days) - 1, more + 2).round().astype(int)[1:-1]]
        between = [address.day(f"Line {n}", f"line{n}", d.item()) for n, d in enumerate(usual, 1)]
    if first >= second:
        notice("info", "Choose a first date that is before the second")
        return
    noons = [page.at(day, time(12)) for day in (first, second, *between)]
    change = change_between(page.station, noons[0], noons[1], Comparison(reach, selection))
    evidence.show(page, change, noons[2:])
    if change.mean_change_m is None:
        nearest = (days[abs(days - np.datetime64(day)).argmin()] for day in (first, second))
        aside("The nearest days with positions are {} and {}.".format(*nearest))


def show_events(page: Page, selection: Selection) -> None:
    events = {event.name: event for event in list_events(page.station)}
    with st.container():
        if events:
            _event(page, events, selection)
        else:
            notice("info", "No event is named yet. An operator can add a storm or a nourishment")
    if page.operator:
        with st.expander("Add an event"), st.form("event", border=False):
            _add_event(page)


def _event(page: Page, events: dict[str, Event], selection: Selection) -> None:
    with widgets.row():
        event = events[address.select("Event", "event", list(events)[::-1], width=320)]
        reach = evidence.choose_reach()

        def remove() -> str:
            remove_event(page.station, event.name)
            address.put(event=None)
            return f"Removed the event {event.name}. The Imports page can undo it"

        if page.operator:
            actions.button("Remove this event", "remove event", event, remove)
    aside(f"{page.when(event.start)} to {page.when(event.end)}. {event.note}")
    with explained():
        evidence.show(page, change_across(page.station, event, Comparison(reach, selection)))


def _add_event(page: Page) -> None:
    with widgets.row():
        name, note = st.text_input("Name", max_chars=80), st.text_input("Note", max_chars=500)
        today = page.day_of(now())
        span = page.days(*(widgets.choose_day(k, today, k) for k in ("First day", "Last day")))

    events = list_events(page.station)
    known = next((e for e in events if e.name.casefold() == name.strip().casefold()), None)

    def add() -> str:
        assert span.since and span.until
        add_event(page.station, Event(name, span.since, span.until, note), known is not None)
        address.put(event=name.strip())
        return f"Added the event {name.strip()}"

    ask = None
    if known:
        ask = f"{known.name} is an event already, from {page.when(known.start)}. Replace it?"
    actions.button("Add", "add event", events, add, ask=ask, form=True)
