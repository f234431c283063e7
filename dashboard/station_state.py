"""How the station is, as Now and Control both say it."""

from dashboard import widgets
from dashboard.page import Page
from dashboard.text import notice, sentence
from station.jobs.scheduler import activity
from station.jobs.scheduler.health import Health

_SCHEDULER = {"not_needed": "Not running", "hung": "Hung"}
_CAMERA = {"answering": "Answering", "not tried yet": "Not tried yet"}


def show_troubles(page: Page, report: Health) -> bool:
    """What is wrong, since when, and what to do. Returns whether anything is."""
    troubles = activity.dated_troubles(page.station, report)
    for trouble in troubles:
        dated = trouble.since and " since " not in trouble.message
        since = f"\nSince {page.when(trouble.since)}" if trouble.since and dated else ""
        notice("error", sentence(trouble.message) + since)
    # A failed round's reason is most often one of the troubles already.
    last = report.last_round.reason if report.last_round else ""
    told = bool(last) and any(last in trouble.message for trouble in troubles)
    warnings = [each for each in report.warnings if not (told and last in each)]
    for warning in warnings:
        notice("warning", warning)
    return bool(troubles or warnings)


def show_tiles(page: Page, report: Health) -> None:
    """A station with no camera has no rounds to announce."""
    station, latest = page.station, report.holdings.last_image
    tiles = {"Scheduler": (_SCHEDULER.get(report.scheduler, report.scheduler.capitalize()), "")}
    if station.config.has_cameras:
        tried = activity.camera_tried(station, report)
        state = _CAMERA.get(report.camera, "Not answering")
        if report.scheduler in ("stopped", "hung"):
            state = "Unknown"
        tiles["Camera"] = (state, f"Last tried {page.when(tried)}" if tried else "")
        none = "None while paused" if report.paused else "None is due"
        tiles["Next round"] = (page.when(report.next_round) if report.next_round else none, "")
    if latest or station.config.has_cameras:
        tiles["Latest image"] = (page.when(latest) if latest else "None yet", "")
    tiles["Free disk"] = (f"{report.free_gb:,.1f} GB", "")
    widgets.tiles(tiles)
