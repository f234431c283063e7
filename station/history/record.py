"""One transect's measured days, from all sources, as the model takes them."""

import re
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

_SURVEY = re.compile(r"survey|lidar|gnss|gps|rtk|profile", re.IGNORECASE)
# A source's only day shows its offset if another source measured within so many days of it.
_NEAR_DAYS = 60
_LEAST_DAYS_FOR_TIDE = 20
# The usual size of an offset between two ways of finding a shoreline.
USUAL_OFFSET_M = 10.0


def is_survey(source: str) -> bool:
    """Whether a source's name says that it measures the sand, and not the water's edge."""
    return bool(_SURVEY.search(source))


@dataclass(frozen=True)
class Record:
    """An entry for each source on each day that it measured, oldest first.

    `day` is the local day. `time`, `first` and `last` are the mean and the ends of its positions'
    times, in days since 1970 in UTC. `position_m` is the mean of `count` positions, which are all
    good or else all `doubtful`, and `uncertainty_m` what each stated, or NaN. `source` indexes
    `sources`, and `corrected` says which of those are corrected for the tide.
    """

    day: np.ndarray
    time: np.ndarray
    first: np.ndarray
    last: np.ndarray
    position_m: np.ndarray
    uncertainty_m: np.ndarray
    count: np.ndarray
    doubtful: np.ndarray
    source: np.ndarray
    sources: tuple[str, ...]
    corrected: tuple[bool, ...]

    @property
    def arrays(self) -> dict[str, np.ndarray]:
        return {field.name: getattr(self, field.name) for field in fields(self)[:-2]}

    def only(self, chosen: np.ndarray) -> "Record":
        kept: dict = {name: values[chosen] for name, values in self.arrays.items()}
        return replace(self, **kept)

    def nearest(self, time: np.ndarray) -> np.ndarray:
        """The entry that is nearest to each time."""
        return np.searchsorted((self.time[1:] + self.time[:-1]) / 2, time)

    @cached_property
    def surveys(self) -> tuple[bool, ...]:
        return tuple(map(is_survey, self.sources))

    @cached_property
    def datum(self) -> int:
        """The source that the others are put on: a survey, else the one with most positions."""
        counts = np.bincount(self.source, self.count, len(self.sources))
        ranks = zip(self._comparable, self.surveys, counts, strict=True)
        return max(enumerate(ranks), key=lambda pair: pair[1])[0]

    @cached_property
    def offset_sources(self) -> np.ndarray:
        """The other sources, without any whose offset cannot be told from the beach's change."""
        return np.flatnonzero(self._comparable & (np.arange(len(self.sources)) != self.datum))

    @cached_property
    def unplaced(self) -> np.ndarray:
        """Which entries are of a source that has some offset, which nothing shows."""
        return ~self._comparable[self.source] & self._comparable.any()

    @cached_property
    def tidal_sources(self) -> list[int]:
        """The sources that still hold the tide, and have the times of day that can show it."""
        found = []
        for source in np.flatnonzero(~np.array(self.corrected) & ~np.array(self.surveys)).tolist():
            minutes = (self.time[self.source == source] % 1 * 1440).round()
            if len(minutes) >= _LEAST_DAYS_FOR_TIDE and minutes.any():
                found.append(source)
        return found

    @property
    def newest_is_borne_out(self) -> bool:
        several = self.count[-1] > 1 or self.surveys[self.source[-1]]
        return bool(several and not self.doubtful[-1])

    @cached_property
    def _comparable(self) -> np.ndarray:
        near = np.flatnonzero(np.diff(self.time) <= _NEAR_DAYS)
        comparable = np.bincount(self.source, minlength=len(self.sources)) > 1
        comparable[self.source[near]] = comparable[self.source[near + 1]] = True
        return comparable
