"""Each zone against its trigger, what storms did, what comes next, and the report."""

from collections.abc import Callable
from datetime import date, time
from pathlib import Path

import plotly.graph_objects as go
import streamlit as st

from dashboard import actions, address, widgets
from dashboard.figures.base import show as show_figure
from dashboard.figures.base import styled
from dashboard.history import zones
from dashboard.page import Page, next_step, run
from dashboard.text import aside, notice
from dashboard.wording import count
from station.history.change import withheld_in_words
from station.jobs.export.outlook import export_polygons
from station.jobs.history.change import change_across, change_between, list_events
from station.jobs.outlook import figures, storms, words
from station.jobs.outlook.outlook import LEAST_RECORD_DAYS, Outlook, as_date
from station.jobs.outlook.tables import rotation_of
from station.jobs.outlook.zones import Zone
from station.jobs.report.write import write_report
from storage.errors import InputError

_YEARS = {1: "A year", 2: "Two years", 3: "Three years"}
_MAP_FORMATS = {".gpkg": "GeoPackage", ".geojson": "GeoJSON (WGS84)", ".shp": "Shapefile"}
_MOST_OFFERED = 30


def show(page: Page) -> None:
    outlook = Outlook(page.station)
    if outlook.today is None:
        next_step("There are no shoreline positions yet. Process some images, or import positions")
        return
    _TABS[address.tabs(list(_TABS))](page, outlook)


def _zones(page: Page, outlook: Outlook) -> None:
    zones.show_tiles(page, outlook)
    with widgets.row():
        zone = _choose_zone(outlook)
        shown = {1: "The last year", 5: "The last five years", 1000: "The whole record"}
        years = address.select("Show", "years", shown, 5, width=220)
    if (widths := outlook.widths(zone)) and len(widths.days) > 1:
        first_day, events = widths.days[-1] - 365 * years, list_events(page.station)
        _chart(figures.zone_figure(outlook, zone, widths, first_day, events))
        aside("The band is 90%. The usual range holds four days in five of earlier years.")


def _storms(page: Page, outlook: Outlook) -> None:
    found = sorted(storms.storms_of(outlook), key=lambda storm: -storm.energy_m2h)
    first, last = outlook.beach.days_of()[[0, -1]]
    found = [each for each in found if first <= outlook.day_of(each.start) <= last]
    offered = {each.name: each for each in found[:_MOST_OFFERED] if not each.named}
    events = {each.name: each for each in reversed(list_events(page.station))}
    events = events | {name: each.event for name, each in offered.items() if name not in events}
    if not events:
        notice(
            "info", "There is no event, and the wave record shows no storm since measuring began"
        )
        return
    with widgets.row():
        event = events[address.select("Event or storm", "event", list(events), width=320)]
        if page.operator and event.name in offered:

            def add() -> str:
                storms.add_storms(page.station, [offered[event.name]])
                address.put(event=event.name)
                return f"{event.name} is now an event"

            actions.button("Keep it as an event", "add-storm", event, add)
    aside(f"From {page.when(event.start)} to {page.when(event.end)}.")
    impacts = [storms.impact(outlook, event, zone) for zone in outlook.zones]
    if rows := words.impact_rows(impacts):
        widgets.table(rows)
        aside(f"± is one standard error, and the days have 90% limits. {words.VOLUMES}")
    for each in impacts:
        if each.note:
            notice("info", f"Withheld at {each.zone}: {each.note}")
    if found:
        st.subheader("Storms in the wave record", anchor=False)
        aside(f"{count(len(found), 'storm')} since measuring began, those with most energy first.")
        widgets.table([words.storm_row(outlook, each) for each in found[:_MOST_OFFERED]])


def _rotation(page: Page, outlook: Outlook) -> None:
    series = rotation_of(outlook)
    if series is None or len(series) < 2:
        notice("info", "Rotation needs two transects on the map, measured on two days or more")
        return
    _chart(figures.rotation_figure(outlook, series, list_events(page.station)))
    aside("The turn of the whole beach from its mean line, clockwise as seen from above.")


def _forecast(page: Page, outlook: Outlook) -> None:
    with widgets.row():
        zone = _choose_zone(outlook)
        choices = {"": "The zone's mean"} | {name: name for name in zone.back_m}
        name = address.select("Transect", "transect", choices, width=220)
        years = address.select("Ahead", "ahead", _YEARS, width=160)
    shown = Zone(name, {name: 0.0}, False) if name else zone
    widths, forecast = outlook.widths(shown), outlook.forecast(shown)
    if not (widths and forecast):
        notice("info", f"A forecast needs four measured days over {LEAST_RECORD_DAYS} days or more")
        return
    _chart(figures.forecast_figure(shown, widths, forecast, 365 * years))
    aside(words.skill(outlook))
    if rows := words.chance_rows(outlook):
        st.subheader("Chance of being under the trigger", anchor=False)
        widgets.table(rows)


def _polygons(page: Page, outlook: Outlook) -> None:
    aside("The ground that was lost and gained, as polygons for a GIS.")
    station = page.station
    choices = {"": "Two dates"} | {each.name: each.name for each in list_events(station)}
    with widgets.row():
        event = address.select("Across", "event", choices, width=280)
        dates = () if event else _choose_dates(outlook)
        suffix = address.select("Format", "format", _MAP_FORMATS, width=200)

    def write(path: Path) -> None:
        noons = [page.at(day, time(12)) for day in dates]
        change = (
            change_across(station, event) if event else change_between(station, noons[0], noons[1])
        )
        if not change.compared:
            raise InputError(f"no change can be given: {withheld_in_words(change.transects)}")
        export_polygons(station, path, change)

    widgets.offer_download(f"erosion-and-accretion{suffix}", write, "polygons")


def _choose_dates(outlook: Outlook) -> tuple[date, date]:
    days = outlook.beach.days_of()
    first = address.day("From", "from", as_date(max(days[-1] - 365, days[0])))
    return first, address.day("To", "to", as_date(days[-1]))


def _report(page: Page, outlook: Outlook) -> None:
    aside("One page for those who manage the beach. It needs no internet, and prints on A4.")
    with widgets.row():
        span = page.days(*_choose_dates(outlook))
    widgets.offer_download("report.html", lambda to: write_report(page.station, to, span), "report")


def _choose_zone(outlook: Outlook) -> Zone:
    known = {zone.name: zone for zone in outlook.zones}
    return known[address.select("Zone", "zone", list(known), resets=["transect"], width=260)]


def _chart(figure: go.Figure) -> None:
    show_figure(styled(figure, 400))


_TABS: dict[str, Callable[[Page, Outlook], None]] = {
    "Zones": _zones,
    "Storms": _storms,
    "Rotation": _rotation,
    "Forecast": _forecast,
    "Polygons": _polygons,
    "Report": _report,
}

if __name__ == "__main__":
    run("Outlook", show)
