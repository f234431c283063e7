"""The scheduler's fetch: the last few days each time, and once a day whatever views still lack."""

from datetime import timedelta

import numpy as np

from station.config.water import FeedConfig, TideFeedConfig
from station.feeds.addresses import Stretch
from station.feeds.services import Service
from station.folder import Station
from station.jobs.feeds.fetch import RECENT, fill, latest, margin, recorded
from storage import control, view_times, water_levels
from storage.errors import StrandlineError
from storage.files import checksum
from storage.times import ALL_TIME, from_seconds, iso, now, to_seconds
from storage.water_levels import GRADES

_DAY_S = 86400


def keep_up(station: Station, record: str) -> str:
    """Returns a line for the job log, empty if nothing changed. Raises if the feed fails."""
    if (feed := station.config.feeds.get(record)) is None:
        return ""
    db, second, switch = station.db, to_seconds(now()), f"{record} feed"
    views = np.array(view_times.middles(db), int)
    settings = checksum(feed.model_dump_json(exclude={"every_s", "timeout_s"}).encode())
    last = control.switch(db, switch) or {"settings": settings, "time": 0, "old_views": 0}

    def old_views(then: int) -> int:
        return int((views < then - RECENT.total_seconds()).sum())

    # Another gauge or offset must not leave the record on two datums.
    changed = last["settings"] != settings
    ingested = old_views(last["time"]) != last["old_views"]
    thorough = changed or ingested or abs(second - last["time"]) >= _DAY_S

    def wanted(service: Service, feed: FeedConfig) -> list[Stretch]:
        recent = (from_seconds(second) - RECENT, latest(feed))
        if not thorough or service.longest is None:
            return [recent]
        final_until = (
            second - service.final_after.total_seconds() if service.final_after else -np.inf
        )
        older = views[views < (recent[0] + margin(station)).timestamp()]
        lacking = older if changed else older[_lacking(station, feed, older, final_until)]
        return [recent, *_around(lacking, margin(station), service.longest)]

    with recorded(station, [feed], ALL_TIME, automatic=True):
        report = fill(station, record, wanted)
    if report.failure:
        raise StrandlineError(report.failure)
    if thorough:
        state = {"settings": settings, "time": second, "old_views": old_views(second)}
        control.set_switch(db, switch, state)
    if report.stored and report.last:
        news = f"{report.stored:,} new or changed from {report.source}, up to {iso(report.last)}"
        return "; ".join([news, *report.warnings])
    return "" if report.read else f"{report.source} gave nothing, and will be asked again"


def _lacking(
    station: Station, feed: FeedConfig, views: np.ndarray, final_until: float
) -> np.ndarray:
    """Which views fall in a gap of the record, or by a level that the feed may yet better."""
    if isinstance(feed, TideFeedConfig):
        seconds, _, grades = water_levels.series(station.db)
        settled = grades >= GRADES.index("measured")
        settled |= (grades == GRADES.index("preliminary")) & (seconds < final_until)
        settled |= feed.product == "predictions"
    else:
        seconds = water_levels.waves(station.db)[:, 0]
        settled = np.ones(len(seconds), bool)
    after = np.searchsorted(seconds, views)
    seconds, settled = np.r_[-np.inf, seconds, np.inf], np.r_[False, settled, False]
    bridged = seconds[after + 1] - seconds[after] <= station.config.tide.max_gap_s
    return ~(bridged & settled[after] & settled[after + 1])


def _around(views: np.ndarray, reach: timedelta, longest: timedelta) -> list[Stretch]:
    """As few stretches as hold the views, newest first."""
    stretches: list[Stretch] = []
    for time in map(from_seconds, views[::-1].tolist()):
        if stretches and stretches[-1][1] - (time - reach) <= longest:
            stretches[-1] = (time - reach, stretches[-1][1])
        else:
            stretches.append((time - reach, time + reach))
    return stretches
