"""The estimate of the beach: every transect's fitted model, from all the selected sources."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import TYPE_CHECKING

import numpy as np

from station.folder import Station
from station.history.calendar import DAY_S, noons
from station.history.layout import alongshore
from station.jobs.estimate.days import remembered, selected_series
from station.jobs.estimate.withholding import require_sound
from station.jobs.progress import Progress, no_progress
from storage import events, fits, summaries, transects
from storage.database import to_json
from storage.errors import InputError
from storage.events import Event
from storage.records import EVERYTHING, USABLE, Selection
from storage.times import parse_zone

if TYPE_CHECKING:
    from station.history.estimate import Estimate

# A record with fewer transect-days is fitted so quickly that its fits are not worth storing.
_LEAST_STORED = 500


@dataclass(frozen=True)
class Table:
    """Estimates by (day, transect), NaN outside a transect's record. Days are local, since 1970."""

    days: np.ndarray
    transects: list[str]
    position_m: np.ndarray
    uncertainty_m: np.ndarray


@dataclass(frozen=True)
class Beach:
    """The transects that have a usable position, in order along the shore.

    `bases` says of each whether it is `corrected` for the tide, `raw` or `mixed`. `alone` holds
    their estimates before any has borrowed from a neighbour.
    """

    alone: "dict[str, Estimate]"
    bases: dict[str, str]
    zone: tzinfo
    _lent: "dict[str, Estimate]" = field(default_factory=dict, repr=False)

    @property
    def transects(self) -> list[str]:
        return list(self.alone)

    def days_of(self, names: Sequence[str] = ()) -> np.ndarray:
        """Every local day, since 1970, from the first position to the last on these or on all."""
        ends = [self.alone[n].record.day[[0, -1]] for n in names or self.alone if n in self.alone]
        return np.arange(np.min(ends), np.max(ends) + 1) if ends else np.empty(0, int)

    def __getitem__(self, name: str) -> "Estimate":
        from station.history.neighbours import with_loan

        if name not in self._lent:
            self._lent[name] = with_loan(list(self.alone.values()), self.transects.index(name))
        return self._lent[name]

    def times_of(self, name: str, days: np.ndarray) -> np.ndarray:
        """The times, as an `Estimate` takes them, that stand for these days on one transect."""
        return self.alone[name].times_of(days, noons(days, self.zone))

    def table(self, days: np.ndarray, names: Sequence[str] = (), beyond_days: int = 0) -> Table:
        """Of these transects or of all. Each is carried `beyond_days` past its last position."""
        chosen = [name for name in self.alone if not names or name in names]
        values = np.full((2, len(chosen), len(days)), np.nan)
        for row, name in enumerate(chosen):
            first, last = self.alone[name].record.day[[0, -1]]
            within = (days >= first) & (days <= last + beyond_days)
            values[:, row, within] = self[name].at(self.times_of(name, days[within]))
        return Table(days, chosen, values[0].T, values[1].T)

    def with_event(self, event: Event) -> "Beach":
        """As if the event had been named, so that the beach is free to move suddenly in it."""
        span = _days_of(event)
        alone = {
            name: replace(own, problem=replace(own.problem, events=(*own.problem.events, span)))
            for name, own in self.alone.items()
            if span not in own.problem.events
        }
        return Beach(alone, self.bases, self.zone) if alone else self


def beach_estimate(
    station: Station,
    selection: Selection = EVERYTHING,
    raw: bool = False,
    progress: Progress = no_progress,
) -> Beach:
    """From the selected sources and qualities, and as measured with `raw`.

    All times and transects count, since each informs the others.
    """
    known = {source for source, *_ in summaries.checksums(station.db)}
    sources = () if known <= set(selection.sources) and known else sorted(selection.sources)
    qualities = [quality for quality in USABLE if quality in selection.usable.qualities]
    chosen = Selection(sources=tuple(sources), qualities=tuple(qualities or ["none"]))
    return remembered(station, (chosen, raw), lambda: _fit(station, chosen, raw, progress))


def update_estimate(station: Station, progress: Progress = no_progress) -> None:
    """Fit a long record now, so that no page has to wait for it."""
    if summaries.count(station.db) >= _LEAST_STORED:
        # Whoever asks for a withheld estimate is told why.
        with suppress(InputError):
            beach_estimate(station, progress=progress)


def _fit(station: Station, chosen: Selection, raw: bool, progress: Progress) -> Beach:
    # SciPy is slow to import, and a day's processing need not wait for it.
    from station.jobs.estimate.fitting import fit_transects

    require_sound(station)
    db, series = station.db, selected_series(station, chosen, raw)
    names = [name for name in alongshore(transects.load(db)) | series if name in series]
    scope = to_json([chosen.sources, chosen.qualities, raw])
    records = {name: series[name].record for name in names}
    spans = tuple(map(_days_of, events.load(db)))
    estimates, changed = fit_transects(records, spans, fits.load(db, scope), progress)
    if changed and summaries.count(db) >= _LEAST_STORED:
        fits.save(db, scope, changed, names)
    bases = {name: series[name].basis for name in names}
    return Beach(estimates, bases, parse_zone(station.config.site.timezone))


def _days_of(event: Event) -> tuple[float, float]:
    return event.start.timestamp() / DAY_S, event.end.timestamp() / DAY_S
