"""NOAA CO-OPS, ERDDAP and plain tables: the address for a span, and the table in an answer.

NOAA has answered "No data was found" during an outage, so an empty span is never recorded as such,
and is asked for again.
"""

import csv
import io
import json
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import PurePosixPath
from urllib.parse import quote, urlencode, urlsplit

from station.camera.passwords import expand
from station.config.water import FeedConfig, TideFeedConfig
from station.feeds import addresses
from station.feeds.addresses import PLACEHOLDER, Stretch
from station.feeds.web import Answer, FeedError, TooMuch
from station.vertical_datum import GAUGE_ZERO
from storage.errors import InputError
from storage.formats.tables.options import ReadOptions
from storage.times import iso, now, parse_zone

NOAA_URL = "https://api.tidesandcurrents.noaa.gov/api/prod/datagetter"
UHSLC_URL = "https://uhslc.soest.hawaii.edu/erddap"

_UHSLC_FAST = "global_hourly_fast"
_UHSLC_GRADES = {_UHSLC_FAST: "preliminary", "global_hourly_rqds": "verified"}
_UHSLC_RESEARCH_QUALITY = "4"
_VERIFIED_AFTER = timedelta(days=90)
_NONE = timedelta(0)

Ask = Callable[[str], Answer]


@dataclass(frozen=True)
class Download:
    """A table for the readers. `grade` is that of all its levels, if the service tells it so."""

    data: bytes
    suffix: str
    options: ReadOptions
    grade: str | None = None


class Service(ABC):
    name: str
    """For messages and the record. It holds no secret."""
    longest: timedelta | None
    """The most that is asked for at once; None if it gives the same whatever the span."""
    gap_s: float = 0
    """The pause that it wants between requests."""
    datum = ""
    """What its levels are above, whatever the config says."""
    final_after: timedelta | None = timedelta(days=400)
    """The age at which a preliminary level will stay so; None if it may be replaced at any."""

    def stretches(self, spans: Iterable[Stretch]) -> list[Stretch]:
        """The spans, each cut to what one request can give, newest first."""
        cuts = []
        for since, until in spans:
            while self.longest and until - since > self.longest:
                cuts.append((until - self.longest, until))
                until -= self.longest
            cuts.append((since, until))
        return cuts

    @abstractmethod
    def download(self, since: datetime, until: datetime, ask: Ask) -> Download | None:
        """None if the service says that it has nothing for the span. Raises `FeedError`."""


def service_of(feed: FeedConfig) -> Service:
    if feed.service == "noaa":
        assert isinstance(feed, TideFeedConfig)
        return Noaa(feed)
    return Erddap(feed) if feed.service == "erddap" else Table(feed)


class Noaa(Service):
    gap_s = 3  # as NOAA's own client leaves, which bars those who ask faster

    def __init__(self, feed: TideFeedConfig) -> None:
        self._feed, self.name = feed, f"NOAA {feed.station}"
        # Its limits are 31 days of six-minute levels and 365 of hourly ones, both ends included.
        self.longest = timedelta(360 if feed.product == "hourly_height" else 30)

    def download(self, since: datetime, until: datetime, ask: Ask) -> Download | None:
        product = self._feed.product
        found = self._product(product, since, until, ask)
        if found is None and product == "water_level" and until < now() - _VERIFIED_AFTER:
            # Six-minute levels begin in the 1990s, and hourly ones decades before.
            return self._product("hourly_height", since, until, ask)
        return found

    def _product(self, product: str, since: datetime, until: datetime, ask: Ask) -> Download | None:
        query = {
            "station": self._feed.station,
            "product": product,
            "datum": self._feed.noaa_datum,
            "begin_date": f"{since:%Y%m%d %H:%M}",
            "end_date": f"{until:%Y%m%d %H:%M}",
            # The answer names neither its unit nor its zone.
            "units": "metric",
            "time_zone": "gmt",
            "format": "json",
            "application": "strandline",
        }
        answer = ask(f"{expand(self._feed.url or NOAA_URL)}?{urlencode(query, quote_via=quote)}")
        try:
            content = json.loads(answer.body)
            message = str(content["error"]["message"]).strip() if "error" in content else None
            rows = [] if message else content["predictions" if product == "predictions" else "data"]
            measured = any(str(row["v"]).strip() for row in rows)
        except (ValueError, KeyError, TypeError):
            raise _unexpected(answer) from None
        if answer.status not in (200, 400):
            raise _unexpected(answer, message)
        if message and "range limit" in message.lower():
            raise TooMuch(f"it answered: {message}")
        if message and not re.search(r"(?i)no (predictions )?data was found", message):
            raise FeedError(f"it answered: {message[:300]} Check station and datum")
        grade = {"hourly_height": "verified", "predictions": "predicted"}.get(product)
        options = ReadOptions("UTC", units="m").noting()
        return Download(answer.body, ".json", options, grade) if measured else None


class Erddap(Service):
    def __init__(self, feed: FeedConfig) -> None:
        self._feed, tides = feed, isinstance(feed, TideFeedConfig)
        self._titles = ("water_level",) if tides else ("wave_height", "period_s", "direction_deg")
        self._variables = feed.variables or (("sea_level",) if tides else ("wvht", "dpd", "mwd"))
        self._selector = feed.station_variable or ("uhslc_id" if tides else "station")
        server, _, named = expand(feed.url or UHSLC_URL).rstrip("/").partition("/tabledap")
        self._dataset = feed.dataset or PurePosixPath(named).stem or _UHSLC_FAST * tides
        if not self._dataset:
            raise InputError("the wave feed's url names no data set; add dataset to [waves.feed]")
        self._url = f"{server}/tabledap/{self._dataset}.csv"
        self.name = f"ERDDAP {self._dataset} {feed.station or ''}".strip()
        self.longest = timedelta(days=360)
        self._graded = tides and self._dataset == _UHSLC_FAST
        if tides and not (feed.variables or feed.station_variable):
            # UHSLC replaces its fast data a year or two later, and at some gauges later still.
            self.datum, self.final_after = GAUGE_ZERO, None

    def download(self, since: datetime, until: datetime, ask: Ask) -> Download | None:
        # Some stamps are a second short of the hour.
        names = ("time", *self._variables, *["quality"] * self._graded)
        terms = [",".join(names), *self._station(), *self._feed.where]
        terms += [f"time>={iso(since - timedelta(seconds=1))}", f"time<={iso(until)}"]
        answer = ask(f"{self._url}?{'&'.join(quote(term, safe='=,:') for term in terms)}")
        if answer.status == 200 and not answer.text.lstrip().startswith("Error"):
            return self._table(answer)
        said = re.search(r'(?s)message="(.*)";', answer.text)
        message = said and " ".join(said[1].split())
        # An unknown data set is a 404 too.
        if message and "no matching results" in message.lower():
            return None
        if self._graded and message and re.search(r"(?i)unrecognized variable\W+quality", message):
            self._graded = False
            return self.download(since, until, ask)
        if answer.status == 413:
            raise TooMuch(f"it answered 413: {message}")
        raise _unexpected(answer, message)

    def _station(self) -> list[str]:
        """ERDDAP wants text in quotes, and numbers bare."""
        station = self._feed.station
        if station in (None, ""):
            return []
        if isinstance(station, int) or (self._selector == "uhslc_id" and str(station).isdecimal()):
            return [f"{self._selector}={int(station or 0)}"]
        return [f"{self._selector}={json.dumps(station)}"]

    def _table(self, answer: Answer) -> Download | None:
        try:
            names, units, *rows = filter(None, csv.reader(io.StringIO(answer.text)))
            graded = ["quality"] if self._graded and "quality" in names else []
            columns = [names.index(name) for name in ("time", *self._variables, *graded)]
            unit, cells = units[columns[1]], [[row[column] for column in columns] for row in rows]
        except (ValueError, IndexError, csv.Error):
            raise _unexpected(answer) from None
        cells = [row for row in cells if row[1].strip() not in ("", "NaN")]
        header = ["time", f"{self._titles[0]} ({unit})", *self._titles[1 : len(self._variables)]]
        if len(header) > 2:
            # The variable's own name tells a mean period from the peak period.
            header[2] += f" ({self._variables[1]})"
        options = ReadOptions("UTC", units=self._feed.units, duplicates=self._feed.duplicates)
        if not graded:
            return _download(header, cells, options, _UHSLC_GRADES.get(self._dataset))
        for row in cells:
            row[-1] = "verified" if row[-1].strip() == _UHSLC_RESEARCH_QUALITY else "preliminary"
        return _download([*header, "grade"], cells, options, None)


class Table(Service):
    """Any address that gives a table. It may hold {since} and {until}."""

    def __init__(self, feed: FeedConfig) -> None:
        self._feed, self._url = feed, feed.url or ""
        parts = urlsplit(PLACEHOLDER.sub("", self._url))
        self.name = PurePosixPath(parts.path).name or parts.hostname or "the table"
        self.longest = timedelta(days=30) if PLACEHOLDER.search(self._url) else None

    def stretches(self, spans: Iterable[Stretch]) -> list[Stretch]:
        """An archive with a file for each year, month or day is asked for each file once."""
        if (unit := addresses.file_unit(self._url)) is None:
            return super().stretches(spans)
        files, zone = {}, parse_zone(self._feed.timezone or "UTC")
        for since, until in spans:
            # The files may follow the calendar of their own zone, or that of UTC.
            first, last = (
                time + (time.astimezone(zone).utcoffset() or _NONE) for time in (since, until)
            )
            for stretch in addresses.by_calendar(min(since, first), max(until, last), unit):
                files[addresses.filled(self._url, *stretch)] = stretch
        return sorted(files.values(), reverse=True)

    def download(self, since: datetime, until: datetime, ask: Ask) -> Download | None:
        answer = ask(expand(addresses.filled(self._url, since, until)))
        if self.longest and (answer.status in (204, 404) or _is_empty(answer)):
            return None
        if answer.status != 200 or re.match(r"(?i)\s*<(!doctype html|html)", answer.text[:200]):
            raise _unexpected(answer)
        suffix = PurePosixPath(self.name.removesuffix(".gz")).suffix
        return Download(answer.body, suffix, self._feed.read_options())


def _download(
    header: Sequence[str],
    cells: Sequence[Sequence[str]],
    options: ReadOptions,
    grade: str | None,
) -> Download | None:
    text = io.StringIO()
    csv.writer(text).writerows([header, *cells])
    return Download(text.getvalue().encode(), ".csv", options.noting(), grade) if cells else None


def _is_empty(answer: Answer) -> bool:
    return answer.status == 200 and answer.body.strip() in (b"", b"[]")


def _unexpected(answer: Answer, message: str | None = None) -> FeedError:
    said = f": {message[:300]}" if message else ", but not with a table" * (answer.status == 200)
    passing = answer.status >= 500 or answer.status in (408, 429)
    remedy = "try again later" if passing else "check the feed's keys in station.toml"
    return FeedError(f"it answered {answer.status}{said}; {remedy}")
