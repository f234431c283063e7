"""What every page starts from: the open station, the login, and a net for failures."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from functools import cached_property
from pathlib import Path

import streamlit as st

from calibration.errors import CalibrationError
from dashboard import login, text
from dashboard.text import notice
from station.folder import CONFIG_NAME, Station
from station.jobs.display.server import FOLDER_VARIABLE
from storage.database import DatabaseError
from storage.errors import InputError, StrandlineError
from storage.times import Span, parse_zone

_log = logging.getLogger(__name__)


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

    def when(self, moment: datetime | None) -> str:
        return f"{moment.astimezone(self.zone):%Y-%m-%d %H:%M %Z}" if moment else "never"

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()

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
    text.start_page()
    folder = station_folder()
    heading = st.container(horizontal=True, vertical_alignment="center")
    heading.title(title, anchor=False)
    with explained():
        operator = login.is_operator(folder)
        station = _open(folder, operator)
        try:
            public = station is not None and station.config.dashboard.public
            if not operator and (operators_only or not public):
                login.ask_password(folder)
                return
            with heading:
                _identify(station)
            text.show_flashes()
            if station:
                show(Page(station, operator))
            elif when_empty:
                when_empty(folder)
            else:
                next_step("There is no station in this folder yet.")
        finally:
            if station:
                station.close()


@contextmanager
def explained() -> Iterator[None]:
    """Turn a failure into a notice, so that the rest of the page still shows."""
    try:
        yield
    except (StrandlineError, CalibrationError) as error:
        notice("error", _without_folders(error))
    except DatabaseError as error:
        notice("error", f"station.db: {error}; check the disk, and try again")
    except OSError as error:
        notice("error", f"{Path(error.filename or '').name}: {error.strerror}; check the disk")
    except Exception:
        _log.exception("A page failed")
        notice("error", "Something went wrong here. The dashboard's log has the details.")


def next_step(advice: str, page: str = "setup", label: str = "Go to Set-up") -> None:
    notice("info", advice)
    st.page_link(f"views/{page}.py", label=label, icon=":material/arrow_forward:")


def done(message: str) -> None:
    """Report a change, and show the page again as it now is."""
    text.flash("done", message)
    st.rerun()


def _open(folder: Path, operator: bool) -> Station | None:
    """What is wrong with a station is for its operator's eyes."""
    try:
        return Station(folder) if (folder / CONFIG_NAME).exists() else None
    except (StrandlineError, DatabaseError):
        if operator:
            raise
        return None


def _identify(station: Station | None) -> None:
    if station:
        st.text(station.config.site.name)
        if station.config.site.simulated:
            st.badge("Simulated", color="orange")
    login.offer_logout()


def _without_folders(error: Exception) -> str:
    message = str(error).replace(f"{station_folder().resolve()}{os.sep}", "")
    if isinstance(error, InputError) and error.path is not None:
        return message.replace(str(error.path), error.path.name)
    return message
