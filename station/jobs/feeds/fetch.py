"""`fetch`: filling the tide and wave records from their feeds."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from station import vertical_datum
from station.camera.passwords import redact
from station.config.water import FeedConfig, TideFeedConfig, WaveFeedConfig
from station.feeds.addresses import Stretch
from station.feeds.services import Service
from station.feeds.web import FeedError, TurnedAway
from station.folder import Station
from station.jobs.feeds.source import Piece, Source
from station.jobs.progress import Progress, no_progress
from storage import ledger, view_times, water_levels
from storage.errors import InputError
from storage.times import ALL_TIME, Span, from_seconds, iso, now

RECENT = timedelta(days=3)

# A second stretch is tried after a failure, so that one bad month does not bar those before it.
_MOST_FAILURES_RUNNING = 2


@dataclass
class FeedReport:
    """`record` is tides or waves.

    `empty` holds the stretches for which the service gave nothing. They are never remembered,
    since a service that is down may say just the same.
    """

    record: str
    source: str = ""
    read: int = 0
    stored: int = 0
    first: datetime | None = None
    last: datetime | None = None
    empty: list[Stretch] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    failure: str | None = None
    mistake: bool = False


def fetch(
    station: Station, span: Span = ALL_TIME, progress: Progress = no_progress
) -> list[FeedReport]:
    """Fetch a span from each feed, as one import. A missing end is that of the archive.

    What came before a failure is kept. Raises `InputError` if the config names no feed.
    """
    feeds = station.config.feeds
    if not feeds:
        raise InputError(
            'there is no feed; add [tide.feed] with service = "noaa", "erddap" or "table"',
            station.config_path,
        )

    def wanted(service: Service, feed: FeedConfig) -> list[Stretch]:
        return [_ends(station, feed, span)]

    with recorded(station, feeds.values(), span):
        return [fill(station, record, wanted, span, progress) for record in feeds]


def recorded(
    station: Station, feeds: Iterable[FeedConfig], span: Span, automatic: bool = False
) -> AbstractContextManager[None]:
    """The entry in the list of imports."""
    names, options = [], {"span": span}
    for feed in feeds:
        names.append(f"{feed.service} {feed.station or redact(feed.url or '')}")
        if isinstance(feed, TideFeedConfig):
            options |= feed.model_dump(include={"datum", "datum_offset_m"})
    return ledger.recording(station.db, "fetch", ", ".join(names), options, automatic)


def fill(
    station: Station,
    record: str,
    wanted: Callable[[Service, FeedConfig], list[Stretch]],
    within: Span = ALL_TIME,
    progress: Progress = no_progress,
) -> FeedReport:
    """Store what the feed has for the spans that are `wanted`, each as it comes."""
    feed, report, failures = station.config.feeds[record], FeedReport(record), 0
    try:
        source = Source(station, record)
        report.source, report.warnings = source.service.name, source.warnings
        stretches = source.service.stretches(wanted(source.service, feed))
        for done, stretch in enumerate(stretches, start=1):
            try:
                for piece in source.pieces(stretch):
                    if record == "tides" and len(piece.rows):
                        vertical_datum.record(station.db, source.datum)
                    _store(station, report, piece, within)
                failures = 0
            except FeedError as error:
                report.failure = report.failure or (
                    f"{report.source} failed for {iso(stretch[0])} to {iso(stretch[1])}: {error}"
                )
                failures += 1
                if failures == _MOST_FAILURES_RUNNING or isinstance(error, TurnedAway):
                    break
            progress(f"Fetching {record}", done, len(stretches))
    except InputError as error:
        report.failure, report.mistake = error.cause, True
    return report


def margin(station: Station) -> timedelta:
    """How far the record must reach past a view for its level to be interpolated."""
    return timedelta(seconds=min(station.config.tide.max_gap_s, RECENT.total_seconds()))


def latest(feed: FeedConfig) -> datetime:
    """The last time that is worth asking for. Predictions and forecasts are fetched ahead."""
    ahead = RECENT * (isinstance(feed, TideFeedConfig) and feed.product == "predictions")
    if isinstance(feed, WaveFeedConfig):
        ahead = timedelta(days=feed.ahead_days)
    return now().replace(microsecond=0) + ahead


def _ends(station: Station, feed: FeedConfig, span: Span) -> Stretch:
    """Where the archive gives no end on the right side: up to now, and three days back."""
    seconds, since, until = view_times.middles(station.db, imported=True), span.since, span.until
    ahead = timedelta(days=feed.ahead_days if isinstance(feed, WaveFeedConfig) else 0)
    if until is None:
        last = from_seconds(seconds[-1]) + margin(station) if seconds else None
        in_reach = last and (since is None or since < last) and not ahead
        until = min(last, latest(feed)) if last and in_reach else latest(feed)
    if since is None:
        first = from_seconds(seconds[0]) - margin(station) if seconds else until
        since = first if first < until else until - ahead - RECENT
    if since > until:
        raise InputError("--since is in the future; give an earlier time, or --until too")
    return since, until


def _store(station: Station, report: FeedReport, piece: Piece, within: Span) -> None:
    low, high = within.seconds
    rows = piece.rows[(piece.rows[:, 0] >= low) & (piece.rows[:, 0] <= high)]
    if not len(rows):
        since, until = piece.stretch
        if report.empty and timedelta(0) <= report.empty[-1][0] - until <= timedelta(seconds=1):
            until = report.empty.pop()[1]
        report.empty.append((since, until))
        return
    # Both ends of a stretch are included, so its last row may be the first of the one before.
    if report.first and piece.stretch[1] == report.first:
        report.read -= int(np.any(rows[:, 0] == report.first.timestamp()))
    db, origin = station.db, report.source
    if report.record == "tides":
        stored = water_levels.add(db, rows[:, 0], rows[:, 1], origin, rows[:, 2].astype(int))
    else:
        stored = water_levels.add_waves(db, rows, origin)
    report.read, report.stored = report.read + len(rows), report.stored + stored
    first, last = from_seconds(rows[:, 0].min()), from_seconds(rows[:, 0].max())
    report.first, report.last = min(first, report.first or first), max(last, report.last or last)
