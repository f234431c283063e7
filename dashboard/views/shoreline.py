"""The shoreline's history."""

from dashboard import address, widgets
from dashboard.history import changes, morphology, rates
from dashboard.page import Page, next_step, run
from station.history.calendar import INSTRUMENTS
from storage import mosaics, overview, shorelines
from storage.records import Selection
from storage.times import ALL_TIME

PARTS = {
    "Rates": rates.show,
    "Change map": changes.show_map,
    "Dates": changes.show_dates,
    "Events": changes.show_events,
    "Bars and rips": morphology.show_surf,
    "Intertidal": morphology.show_intertidal,
}
# The other parts have dates of their own.
_SPANNED = ("Rates", "Change map", "Bars and rips")


def show(page: Page) -> None:
    db = page.station.db
    whole, held, known = shorelines.extent(db), overview.overview(db), shorelines.sources(db)
    if whole == ALL_TIME:
        next_step("There are no positions yet. Process images on transects, or import some")
        return
    lacking = {
        "Bars and rips": all(each.handheld for each in page.station.config.presets)
        or mosaics.latest(db) is None,
        "Intertidal": not (held.last_shoreline and held.last_water_level),
    }
    imported = next((source for source in known if source not in INSTRUMENTS), None)
    with widgets.row():
        part = address.tabs([name for name in PARTS if not lacking.get(name)])
        span = widgets.choose_span(page, whole, imported) if part in _SPANNED else ALL_TIME
        several = len(known) > 1 and part != "Bars and rips"
        sources = address.several("Sources", "source", known, width=200) if several else ()
    if held.last_water_level is None and set(known) & set(INSTRUMENTS):
        next_step("There is no tide record to correct positions with", tab="6 Tides")
    PARTS[part](page, Selection(span, sources=sources))


if __name__ == "__main__":
    run("Shoreline", show)
