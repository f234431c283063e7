"""One feed as rows of its record: asked in spans that it allows, and read as any import is."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from station.config.tables import as_keys
from station.config.water import FeedConfig, TideFeedConfig
from station.feeds import web
from station.feeds.datums import datum_doubt
from station.feeds.services import Download, service_of
from station.feeds.web import FeedError, TooMuch
from storage.errors import InputError
from storage.formats.water.tides import read_tides
from storage.formats.water.wave_records import read_waves
from storage.water_levels import GRADES

Stretch = tuple[datetime, datetime]

_SHORTEST = timedelta(days=1)


@dataclass(frozen=True)
class Piece:
    """The answer for one stretch. `rows` begin with Unix seconds, and may be none.

    Those of tides go on with the level above the site's datum and the index in `GRADES`, and those
    of waves with height, period and direction.
    """

    stretch: Stretch
    rows: np.ndarray


class Source:
    """Raises `InputError` for a mistake in the config, such as a datum that is not the site's."""

    def __init__(self, feed: FeedConfig, site_datum: str, *, patient: bool = True) -> None:
        self.service, self.warnings = service_of(feed), list[str]()
        self._feed, self._site_datum = feed, site_datum
        self._ask = partial(web.ask, timeout_s=feed.timeout_s, patient=patient)
        # A table may name its own datum, so one that is not given is judged once that is read.
        if isinstance(feed, TideFeedConfig) and (feed.datum or feed.service != "table"):
            self._warn(datum_doubt(feed, site_datum))

    def stretches(self, since: datetime, until: datetime) -> list[Stretch]:
        """The span, cut to the service's limit, newest first."""
        longest, cuts = self.service.longest, []
        while longest and until - since > longest:
            cuts.append((until - longest, until))
            until -= longest
        return [*cuts, (since, until)]

    def pieces(self, stretch: Stretch) -> Iterator[Piece]:
        """One, or more if the service finds the stretch too long. Raises `FeedError`."""
        since, until = stretch
        try:
            download = self.service.download(since, until, self._ask)
        except TooMuch:
            if until - since <= _SHORTEST or self.service.longest is None:
                raise
            middle = (since + (until - since) / 2).replace(second=0, microsecond=0)
            yield from self.pieces((middle, until))
            yield from self.pieces((since, middle))
        else:
            yield Piece(stretch, self._rows(download) if download else np.empty((0, 4)))

    def _rows(self, download: Download) -> np.ndarray:
        feed, options = self._feed, download.options
        section = "tide.feed" if isinstance(feed, TideFeedConfig) else "waves.feed"
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"table{download.suffix}")
            path.write_bytes(download.data)
            try:
                read = read_tides if isinstance(feed, TideFeedConfig) else read_waves
                found = read(path, options)
            except InputError as error:
                # A header alone is how many services say that a span is empty.
                if self.service.longest and error.cause == "the file holds no rows of data":
                    return np.empty((0, 4))
                line = f" at line {error.line}" if error.line else ""
                cause = as_keys(error.cause, section, type(feed))
                raise FeedError(f"its table cannot be read{line}: {cause}") from None
        for warning in options.reading.warnings:
            self._warn(as_keys(warning, section, type(feed)))
        if isinstance(found, np.ndarray):
            return self._on_the_minute(found)
        assert isinstance(feed, TideFeedConfig)
        self._warn(datum_doubt(feed, self._site_datum, found.datum))
        levels_m, grades = (found.levels_m + (feed.datum_offset_m or 0)).round(4), found.grades
        if download.grade:
            grades = np.full(len(grades), GRADES.index(download.grade))
        return self._on_the_minute(np.column_stack([found.seconds, levels_m, grades]))

    def _on_the_minute(self, rows: np.ndarray) -> np.ndarray:
        """ERDDAP's stamps can be a second out, and a verified level must replace its forerunner."""
        if self._feed.service == "erddap":
            minutes = 60 * np.round(rows[:, 0] / 60)
            rows[:, 0] = np.where(abs(rows[:, 0] - minutes) <= 1, minutes, rows[:, 0])
        return rows

    def _warn(self, text: str | None) -> None:
        if text and text not in self.warnings:
            self.warnings.append(text)
