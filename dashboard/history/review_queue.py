"""Finding a line to review: the most doubtful first, or any by its date."""

from datetime import datetime, timedelta
from functools import partial

import streamlit as st

from dashboard import address, widgets
from dashboard.history import review_line
from dashboard.page import Page, next_step
from dashboard.text import aside, notice
from station.jobs.history import review
from storage import navigation, shorelines
from storage.records import Selection
from storage.shorelines import Entry
from storage.times import Span, iso

_MOST_QUEUED = 50


def show_doubtful(page: Page) -> None:
    queue = review.queue(page.station, limit=_MOST_QUEUED)
    named = _named(page)
    if not (queue or named):
        if shorelines.sources(page.station.db):
            notice("info", "No line is waiting. “By date” reaches every line")
        else:
            next_step("There are no lines yet. They come from processing calibrated images")
        return
    entry = named or queue[0]
    order = queue if entry in queue else [entry, *queue]
    following = order[(order.index(entry) + 1) % len(order)]
    with widgets.row():
        _choose(page, "Most doubtful first", order, entry)
        skip = partial(address.put, **review_line.place(following))
        st.button("Skip", disabled=following == entry, on_click=skip)
        if len(queue) == _MOST_QUEUED:
            aside("More follow as these are judged. “By date” reaches every line.")
    review_line.show(page, entry, following)


def show_by_date(page: Page) -> None:
    db, sources = page.station.db, shorelines.sources(page.station.db)
    if not sources:
        next_step("There are no lines yet. They come from processing calibrated images")
        return
    with widgets.row():
        source = address.select("Source", "source", sources, "camera", ["time", "day"], width=160)
        never = page.at(address.LAST_DAY)
        time = address.moment("time") or navigation.line_time_beside(db, source, never, False)
        assert time is not None
        day = address.day("Date", "day", page.day_of(time, source))
        around = Span(page.at(day) - timedelta(days=1), page.at(day) + timedelta(days=2))
        near = shorelines.entries(db, Selection(around, sources=(source,)))
        lines = [each for each in near if page.day_of(each.time, source) == day]
        entry = next((each for each in lines if each.time == time), next(iter(lines), None))
        if entry:
            _choose(page, "Line", lines, entry)
        _step_buttons(page, source, entry.time if entry else page.at(day))
    if entry is None:
        notice("info", f"There is no {source} line on {day}. Earlier and Later lead to the nearest")
        return
    if address.get("time") and not address.get("day") and entry.time != time:
        notice("info", "The line that the link names is not here, so another of its day is shown")
    entry = review.entry_at(page.station, entry.time, source)
    review_line.show(page, entry, entry)


def _choose(page: Page, label: str, entries: list[Entry], chosen: Entry) -> None:
    known = {each.id: each for each in entries}
    labels = {id_: _label(page, each) for id_, each in known.items()}
    address.steer(
        label, "line", labels, chosen.id, lambda id_: review_line.place(known[id_]), width=460
    )


def _step_buttons(page: Page, source: str, time: datetime) -> None:
    for label, later in (("Earlier", False), ("Later", True)):
        other = navigation.line_time_beside(page.station.db, source, time, later)
        step = partial(address.put, time=other and iso(other), day=None, redraw=None)
        st.button(label, disabled=other is None, on_click=step)


def _named(page: Page) -> Entry | None:
    time, source = address.moment("time"), address.get("source") or "camera"
    if time is None or not shorelines.versions(page.station.db, source, time):
        return None
    return review.entry_at(page.station, time, source)


def _label(page: Page, entry: Entry) -> str:
    state = f"{entry.doubt:.0%} doubtful or missing" if entry.origin == "detected" else entry.origin
    return f"{page.when(entry.time, entry.source)}, {entry.source}: {state}"
