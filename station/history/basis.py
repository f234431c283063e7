"""A source's series is wholly corrected for the tide or wholly as measured. This chooses which.

A raw series leaves out positions that were imported as corrected. Where the corrected ones are as
many as the raw ones, they are used instead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from station.history import daily
from station.history.calendar import DAY_S
from station.history.record import Record, is_survey
from storage.records import ONLY_CORRECTED


@dataclass(frozen=True)
class Series:
    """One transect's usable positions, each source on its own basis.

    `values` pools them by day and quality, at `time` in days and from `source`. `record` has only
    the best of each day. It `fell_back` if a source is as measured, though part could be corrected.
    """

    record: Record
    values: daily.Pooled
    time: np.ndarray
    source: np.ndarray
    left_out: int
    fell_back: bool

    @property
    def basis(self) -> str:
        """`corrected`, `raw` or `mixed`. Beside others a survey is corrected: it has no tide."""
        record = self.record
        tideless = record.corrected
        if not all(record.surveys):
            tideless = tuple(map(any, zip(record.corrected, record.surveys, strict=True)))
        bases = {"corrected" if corrected else "raw" for corrected in tideless}
        return bases.pop() if len(bases) == 1 else "mixed"


def by_transect(days: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each transect's id, and its `DAY` records that hold a usable position."""
    ids = np.where(days["count"] > 0, days["transect_id"], -1)
    order = np.argsort(ids, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(ids[order])) + 1):
        if len(rows) and ids[rows[0]] >= 0:
            yield int(ids[rows[0]]), days.take(rows)


def series_of(days: np.ndarray, sources: Sequence[str], slope: float | None, raw: bool) -> Series:
    """From one transect's `DAY` records. With `raw`, as measured wherever that is known."""
    rise_over_run, total = slope or np.nan, int(days["count"].sum())
    if (np.diff(days["time"]) <= 0).any():
        days = days.take(np.lexsort((days["source"], days["time"])))
    days = _without_strays(days, sources, rise_over_run, raw)
    present = np.flatnonzero(np.bincount(days["source"]))
    source = np.searchsorted(present, days["source"])
    can, measured = daily.can_be_corrected(days, rise_over_run), days["kind"] != ONLY_CORRECTED
    own = [source == index for index in range(len(present))]
    corrected = np.array([_use_corrected(days, each, can, measured, raw) for each in own])
    fell_back = not raw and bool((can & ~corrected[source]).any())
    if not (kept := np.where(corrected[source], can, measured)).all():
        days, source = days[kept], source[kept]
    uses = corrected[source]
    ours, plain = daily.day_values(days, rise_over_run), daily.day_values(days, None)
    values = daily.Pooled(
        days["count"].copy(),
        np.where(uses, ours.mean_m, plain.mean_m),
        np.where(uses, ours.squares, plain.squares),
    )
    time = days["time"] / DAY_S
    record = Record(
        days["day"].copy(),
        time,
        time + days["first"] / DAY_S,
        time + days["last"] / DAY_S,
        values.mean_m,
        np.hypot(days["uncertainty"], uses * days["level_error"] / (slope or np.inf)),
        values.count,
        days["doubtful"].copy(),
        source,
        tuple(sources[index] for index in present.tolist()),
        tuple(corrected.tolist()),
    )
    if record.doubtful.any():
        record = record.only(daily.best_of_day(days))
    return Series(record, values, time, source, total - int(values.count.sum()), fell_back)


def _without_strays(
    days: np.ndarray, sources: Sequence[str], slope: float, raw: bool
) -> np.ndarray:
    """A source's only position has no offset to absorb the tide, so it must share the basis."""
    counts = np.bincount(days["source"])
    lone = (counts == 1) & [not is_survey(name) for name in sources[: len(counts)]]
    if not lone.any() or counts.max() == 1:
        return days
    can, measured = daily.can_be_corrected(days, slope), days["kind"] != ONLY_CORRECTED
    corrected = _use_corrected(days, days["source"] == counts.argmax(), can, measured, raw)
    return days[~lone[days["source"]] | (can if corrected else measured)]


def _use_corrected(
    days: np.ndarray, own: np.ndarray, can: np.ndarray, measured: np.ndarray, raw: bool
) -> bool:
    """Corrected positions stand for a series if they are most of it, and span most of its years.

    So a few days without a tide are left out, but not the old lines that give a trend its reach.
    """
    if raw:
        return not (own & measured).any()
    if not (ours := own & can).any():
        return False
    count, time = days["count"], days["time"]
    enough = 2 * (count @ ours) > count @ own and 2 * np.ptp(time[ours]) >= np.ptp(time[own])
    return bool(enough or count @ ours >= count @ (own & measured))
