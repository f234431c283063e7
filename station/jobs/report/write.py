"""`report`, and the monthly one that `run` keeps."""

from collections.abc import Callable
from pathlib import Path

from station.folder import Station
from station.jobs.export.history import prepare
from station.jobs.report import maps, sections
from station.jobs.report.opening import opening
from station.jobs.report.page import Section, render
from station.jobs.report.period import Period
from station.jobs.report.runup import runup
from storage.files import write_text
from storage.records import EVERYTHING
from storage.times import ALL_TIME, Span

# In their order on the page. One that has nothing to say gives None.
SECTIONS: tuple[Callable[[Period], Section | None], ...] = (
    sections.zones,
    maps.map_of_change,
    maps.pictures,
    sections.storms,
    runup,
    sections.rotation,
    sections.outlook,
    sections.method,
)


def write_report(station: Station, path: Path, span: Span = ALL_TIME) -> None:
    """Write one HTML page on what the beach did and what comes next. It needs no internet.

    Args:
        station: The open station.
        path: A name ending in .html.
        span: The period; by default the year up to the last position.

    Raises:
        InputError: The period has no position, or the name has another ending.
    """
    prepare(station, path, EVERYTHING, (".html", ".htm"))
    period, site = Period.of(station, span), station.config.site
    dates = " to ".join(dict.fromkeys(map(period.day, (period.first_day, period.last_day))))
    subtitle = dates + ". Simulated: nothing here was measured." * site.simulated
    found = [section for make in SECTIONS if (section := make(period))]
    write_text(
        path, render(f"{site.name}: the state of the beach", subtitle, opening(period), found)
    )
