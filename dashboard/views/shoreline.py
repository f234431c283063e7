"""The shoreline's history."""

from dashboard import address, widgets
from dashboard.history import changes, morphology, rates
from dashboard.page import Page, next_step, run
from dashboard.text import notice
from storage import overview, shorelines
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


def show(page: Page) -> None:
    db = page.station.db
    whole, held = shorelines.extent(db), overview.overview(db)
    if whole == ALL_TIME:
        next_step("There are no positions yet. They need a calibration, transects and processing")
        return
    with widgets.row():
        part = address.tabs(list(PARTS))
        span = widgets.choose_span(page, whole)
        sources = address.several("Sources", "source", shorelines.sources(db), width=200)
    if held.last_water_level is None:
        notice(
            "warning",
            "There is no tide record, so positions are not corrected. Upload one in Set-up",
        )
    PARTS[part](page, Selection(span, sources=sources))


if __name__ == "__main__":
    run("Shoreline", show)
