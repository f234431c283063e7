"""What every page starts from: the open station, the login, and a net for failures."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cached_property
from pathlib import Path

import streamlit as st

from dashboard import actions, address, login, text
from dashboard.failures import describe_failure
from dashboard.text import notice
from dashboard.wording import clock_time
from station.folder import CONFIG_NAME, Station
from station.history.calendar import is_bare_date
from station.jobs.display.server import FOLDER_VARIABLE
from storage.database import DatabaseError
from storage.errors import InputError, StrandlineError
from storage.times import Span, parse_zone


@dataclass(frozen=True)
class Page:
    """One run of one page. Only an `operator` may change anything."""

    station: Station
    operator: bool

    @cached_property
    def zone(self) -> tzinfo:
        return parse_zone(self.zone_name)

    @property
    def zone_name(self) -> str:
        return self.station.config.site.timezone

    def when(self, moment: datetime, source: str | None = None) -> str:
        """A time on the site's clock. Give a position's `source`, as it may have only a date."""
        if is_bare_date(moment.timestamp(), source):
            return str(self.day_of(moment, source))
        return clock_time(moment, self.zone)

    def day_of(self, moment: datetime, source: str | None = None) -> date:
        bare = is_bare_date(moment.timestamp(), source)
        return moment.astimezone(UTC if bare else self.zone).date()

    def at(self, day: date, clock: time = time()) -> datetime:
        return datetime.combine(day, clock, self.zone)

    def days(self, first: date, last: date) -> Span:
        return Span(self.at(first), self.at(last + timedelta(days=1)) - timedelta(seconds=1))


def station_folder() -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE, "."))


def run(
    title: str,
    show: Callable[[Page], None],
    *,
    operators_only: bool = False,
    when_empty: Callable[[Path], None] | None = None,
) -> None:
    """Show a page to whoever may see it. `when_empty` stands in until there is a config."""
    folder = station_folder()
    text.start_page(folder.resolve())
    heading = st.container(horizontal=True, vertical_alignment="center")
    heading.title(title, anchor=False)
    with explained():
        operator = login.is_operator(folder)
        with _open(folder, operator) or nullcontext() as station:
            public = station is not None and station.config.dashboard.public
            if not operator and (operators_only or not public):
                login.ask_password(folder)
            else:
                with heading:
                    _identify(station)
                if station:
                    text.use_zone(parse_zone(station.config.site.timezone))
                    show(Page(station, operator))
                elif when_empty:
                    when_empty(folder)
                else:
                    next_step("There is no station in this folder yet.")
    actions.end_page()


def keep_fresh(page: Page, show: Callable[[Page], None], every_s: float) -> None:
    """Show a part of an operator's page now, and again at intervals, while the login lasts."""

    @st.fragment(run_every=every_s)
    def part() -> None:
        if not login.still_holds(page.station.root):
            st.rerun()
        # By the time that it is run again, the page's own station has been closed.
        with explained(), Station(page.station.root, False, remembered=True) as station:
            show(Page(station, page.operator))

    # Streamlit tells fragments apart by their function's name and their container.
    with st.container():
        part()


@contextmanager
def explained() -> Iterator[None]:
    """Turn a failure into a notice, so that the rest of the page still shows."""
    try:
        yield
    except Exception as error:
        notice("error", describe_failure(error))


def next_step(advice: str, page: str = "setup", label: str = "Go to Set-up", **place: str) -> None:
    notice("info", advice)
    address.link(page, label, **place)


def _open(folder: Path, operator: bool) -> Station | None:
    """What is wrong with a station is for its operator's eyes."""
    try:
        return Station(folder) if (folder / CONFIG_NAME).exists() else None
    except (StrandlineError, DatabaseError) as error:
        if not operator:
            return None
        if isinstance(error, InputError):
            # No form can mend a station that does not open, so the file's line is wanted.
            raise StrandlineError(str(error)) from None
        raise


def _identify(station: Station | None) -> None:
    if station:
        st.text(station.config.site.name)
        if station.config.site.simulated:
            st.badge("Simulated", color="orange")
    login.offer_logout()
