"""From an empty folder to a first shoreline."""

from dashboard import address
from dashboard.page import Page, run
from dashboard.setup import (
    calibration,
    camera,
    coastsnap,
    drift,
    files,
    grid,
    outlines,
    records,
    runup,
    settings,
    site,
    zones,
)

STEPS = {
    "1 Site": site.show,
    "2 Camera": camera.show,
    "3 Images": files.show_images,
    "4 Calibrate": calibration.show,
    "5 Grid": grid.show,
    "6 Tides": records.show,
    "7 Process": files.show_processing,
    "8 Transects": outlines.show_transects,
    "Back of the beach": zones.show_back,
    "Zones": zones.show_zones,
    "Run-up": runup.show,
    "Masks": outlines.show_masks,
    "Drift": drift.show,
    "CoastSnap": coastsnap.show,
    "Settings": settings.show,
}


def show(page: Page) -> None:
    STEPS[address.tabs(list(STEPS))](page)


if __name__ == "__main__":
    run("Set-up", show, operators_only=True, when_empty=coastsnap.begin)
