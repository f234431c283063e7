"""Reading the daily summaries, and remembering what was worked out from them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar

import numpy as np

from station.folder import Station
from station.history.basis import Series, by_transect, series_of
from station.history.calendar import local_days
from station.jobs.estimate.summaries import update_summaries
from storage import events, shorelines, summaries, transects
from storage.records import USABLE, Selection
from storage.times import ALL_TIME, parse_zone

T = TypeVar("T")
_MOST_REMEMBERED = 12
_remembered: dict[tuple[Path, Hashable], tuple[Any, Any]] = {}
_lock = RLock()


@dataclass(frozen=True)
class Days:
    """`DAY` records, whose `source` indexes `sources`."""

    records: np.ndarray
    sources: list[str]


def selected_days(station: Station, selection: Selection) -> Days:
    """Whole local days, of the good and the doubtful positions or of either."""
    db, span, zone = station.db, selection.span, parse_zone(station.config.site.timezone)
    sources = sorted({source for source, *_ in _checksums(station)} | set(selection.sources))
    sources = [source for source in sources if source in (selection.sources or sources)]
    records, tests = summaries.load(db, sources), []
    for end, beyond in ((span.since, np.less), (span.until, np.greater)):
        if end:
            tests.append(~beyond(records["day"], local_days([end.timestamp()], zone)[0]))
    if selection.transects:
        ids = transects.ids(db)
        tests.append(np.isin(records["transect_id"], [ids.get(n, 0) for n in selection.transects]))
    for quality, doubtful in zip(USABLE, (False, True), strict=True):
        if quality not in selection.usable.qualities:
            tests.append(records["doubtful"] != doubtful)
    kept = np.all(tests, axis=0)
    return Days(records if kept.all() else records.compress(kept), sources)


def simplest(station: Station, selection: Selection) -> Selection:
    """Without a span that leaves nothing out, so that equal questions are known as equal."""
    (since, until), (first, last) = selection.span.seconds, shorelines.extent(station.db).seconds
    return replace(selection, span=ALL_TIME) if since <= first and last <= until else selection


def selected_series(station: Station, selection: Selection, raw: bool) -> dict[str, Series]:
    """Each selected transect that has a usable position."""
    days, slopes = selected_days(station, selection), transects.slopes(station.db)
    names = {key: name for name, key in transects.ids(station.db).items()}
    return {
        names[key]: series_of(records, days.sources, slopes[names[key]].value, raw)
        for key, records in by_transect(days.records)
    }


def remembered(station: Station, question: Hashable, answer: Callable[[], T]) -> T:
    """The same answer as last time, if nothing that the history rests on has changed since."""
    db, key = station.db, (station.root, question)
    state: list[Any] = [_checksums(station), events.load(db), station.config.site.timezone]
    state += [read(db) for read in (transects.ids, transects.slopes, transects.load)]
    with _lock:
        # Outdated answers go before a new one is made, as each can be large.
        for outdated in [k for k, v in _remembered.items() if k[0] == key[0] and v[0] != state]:
            del _remembered[outdated]
        _remembered[key] = known = _remembered.pop(key, None) or (state, answer())
        for oldest in list(_remembered)[:-_MOST_REMEMBERED]:
            del _remembered[oldest]
    return known[1]


def forget() -> None:
    _remembered.clear()


def _checksums(station: Station) -> list[tuple[str, int, int]]:
    """A station that was just upgraded has positions but no summaries yet."""
    if not summaries.checksums(station.db) and shorelines.sources(station.db):
        update_summaries(station)
    return summaries.checksums(station.db)
