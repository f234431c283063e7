"""Each transect's statistics on one basis, gathered a batch at a time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from station.history import basis, offsets
from station.history.rates import RateSums

Batches = Callable[[bool, np.ndarray], Iterable[np.ndarray]]
"""Gives `storage.records.SAMPLE` batches, raw or not, for the transects of a mask."""


@dataclass(frozen=True)
class SeriesRates:
    """By transect. `statistics` is (transect, 12), and `ends` the first and last Unix time.

    A series `fell_back` if it is as measured although some of it could be corrected.
    """

    statistics: np.ndarray
    count: np.ndarray
    corrected: np.ndarray
    left_out: np.ndarray
    ends: np.ndarray
    fell_back: np.ndarray
    tied: np.ndarray
    offsets: list[offsets.Offset]


class _Part:
    """The positions of one basis."""

    def __init__(self, size: int) -> None:
        self.sums, self.months = RateSums(size), [np.empty(0, offsets.MONTHLY)]

    def add(self, batch: np.ndarray, pooled: bool) -> None:
        index, seconds, metres = batch["transect"], batch["time"], batch["value_m"]
        if len(batch):
            self.sums.add(index, seconds, metres, batch["uncertainty_m"])
            if pooled:
                self.months.append(offsets.by_month(index, batch["source"], seconds, metres))


def series_rates(
    batches: Batches, size: int, raw: bool, pooled: bool, confidence: float
) -> SeriesRates:
    """With `raw`, as measured wherever that is known. `pooled`: there are several sources."""

    def split(as_measured: bool, wanted: np.ndarray) -> tuple[_Part, _Part]:
        parts = _Part(size), _Part(size)
        for batch in batches(as_measured, wanted) if wanted.any() else ():
            parts[0].add(batch[batch["corrected"]], pooled)
            parts[1].add(batch[~batch["corrected"]], pooled)
        return parts

    corrected, rest = split(raw, np.ones(size, bool))
    ours, others = corrected.sums, rest.sums
    total = ours.count + others.count
    span = np.fmax(ours.last[0], others.last[0]) - np.fmin(ours.first[0], others.first[0])
    enough = basis.is_enough(ours.count, total, ours.last[0] - ours.first[0], span)
    # Only a series that is part corrected, and too little, is read again as it was measured.
    again = (ours.count > 0) & ~enough & (not raw)
    measured = split(True, again)[1]
    if raw:
        is_corrected = (others.count == 0) & (total > 0)
    else:
        is_corrected = basis.use_corrected(enough, ours.count, measured.sums.count)
    parts, choice = (corrected, measured, rest), np.where(is_corrected, 0, np.where(again, 1, 2))

    def chosen(value: Callable[[RateSums], np.ndarray]) -> np.ndarray:
        return np.array([value(part.sums) for part in parts])[choice, np.arange(size)]

    months = [
        rows[choice[rows["transect"]] == number]
        for number, part in enumerate(parts)
        for rows in part.months
    ]
    count = chosen(lambda sums: sums.count)
    return SeriesRates(
        chosen(lambda sums: np.column_stack(list(sums.statistics(confidence).values()))),
        count,
        is_corrected,
        total - count,
        chosen(lambda sums: np.column_stack([sums.first[0], sums.last[0]])),
        again & ~is_corrected,
        chosen(lambda sums: sums.tied),
        offsets.source_offsets(np.concatenate(months), size) if pooled else [],
    )
