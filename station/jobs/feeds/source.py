"""One feed as rows of its record: asked in spans that it allows, and read as any import is."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

import numpy as np

from station.config.tables import as_keys
from station.config.water import TideFeedConfig
from station.feeds import web
from station.feeds.addresses import Stretch
from station.feeds.services import Download, service_of
from station.feeds.web import FeedError, TooMuch
from station.folder import Station
from station.vertical_datum import GAUGE_ZERO, UNCLEAR, in_use, require_same, same_datum
from storage.errors import InputError
from storage.formats.water.tides import read_tides
from storage.formats.water.wave_records import read_waves
from storage.water_levels import GRADES

_SHORTEST = timedelta(days=1)
_OFFSET = "tide.feed.datum_offset_m"


@dataclass(frozen=True)
class Piece:
    """The answer for one stretch. `rows` begin with Unix seconds, and may be none.

    Those of tides go on with the level above the site's datum and the index in `GRADES`, and those
    of waves with height, period and direction.
    """

    stretch: Stretch
    rows: np.ndarray


class Source:
    """Raises `InputError` for a mistake in the config, such as a datum that is not the site's.

    `datum` is the site's, or the feed's once a site that names none has taken that.
    """

    def __init__(self, station: Station, record: str, *, patient: bool = True) -> None:
        feed = self._feed = station.config.feeds[record]
        self.service, self.warnings = service_of(feed), list[str]()
        self.datum = in_use(station.config, station.db)
        self._named = bool(station.config.site.vertical_datum)
        self._ask = web.Client(feed.timeout_s, self.service.gap_s, patient=patient).ask
        # A table may name its own datum, so one that is not given is judged once that is read.
        if isinstance(feed, TideFeedConfig) and (feed.datum or feed.service != "table"):
            self._check_datum(feed, self.service.datum)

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
        self._check_datum(feed, found.datum or self.service.datum)
        levels_m, grades = (found.levels_m + (feed.datum_offset_m or 0)).round(4), found.grades
        if download.grade:
            grades = np.full(len(grades), GRADES.index(download.grade))
        return self._on_the_minute(np.column_stack([found.seconds, levels_m, grades]))

    def _check_datum(self, feed: TideFeedConfig, stated: str) -> None:
        """`stated` is the datum that the service or its table gives."""
        if feed.datum_offset_m is not None:
            return
        theirs = feed.datum if stated in ("", UNCLEAR) and feed.datum else stated
        require_same(theirs, feed.datum, _OFFSET)
        require_same(theirs, self.datum, _OFFSET)
        if self._named and not theirs:
            raise InputError(
                f"the tide feed names no datum; set tide.feed.datum if it is {self.datum}, "
                f"or else {_OFFSET} to the height of its zero above that"
            )
        if not self.datum and same_datum(theirs, GAUGE_ZERO):
            raise InputError(
                f"the tide feed's levels are above {GAUGE_ZERO}, which lies metres below the sea; "
                f"set {_OFFSET} to its height above the datum of the site's heights"
            )
        if not self.datum:
            self.datum = theirs
            self._warn(
                f"the site's heights are taken to be above {theirs or 'the datum of the feed'}; "
                f"say so with site.vertical_datum, or give {_OFFSET}"
            )

    def _on_the_minute(self, rows: np.ndarray) -> np.ndarray:
        """ERDDAP's stamps can be a second out, and a verified level must replace its forerunner."""
        if self._feed.service == "erddap":
            minutes = 60 * np.round(rows[:, 0] / 60)
            rows[:, 0] = np.where(abs(rows[:, 0] - minutes) <= 1, minutes, rows[:, 0])
        return rows

    def _warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
