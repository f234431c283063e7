"""From a transect's straight line to its rate: offsets out, an honest interval, and a verdict."""

from collections.abc import Mapping, Sequence

import numpy as np

from station.history import trend
from station.history.basis import Series
from station.history.calendar import YEAR_DAYS
from station.history.estimate import Offset
from station.history.rates import fit
from station.history.record import Record

_PER_YEAR = ("EPR", "EPRunc", "LRR", "LR2", "LCI", "LSE", "WLR", "WR2", "WCI", "WSE")
_LEAST_DATES = 3


def needs_offsets(record: Record) -> bool:
    """Two dates cannot tell an offset from a change, so their sources are simply averaged."""
    dates = int(np.count_nonzero(np.diff(record.day))) + 1
    return len(record.offset_sources) > 0 and dates >= _LEAST_DATES


def shifts_m(sources: Sequence[str], offsets: Sequence[Offset]) -> np.ndarray:
    """What to take from each of these sources' positions."""
    known = {offset.source: offset.offset_m for offset in offsets}
    return np.array([known.get(source, 0.0) for source in sources])


def daily_line(series: Series, offsets: Sequence[Offset], confidence: float) -> dict[str, float]:
    """The least-squares line through all positions, each put at its day's mean time."""
    count, years = series.values.count, series.time / YEAR_DAYS
    metres = series.values.mean_m - shifts_m(series.record.sources, offsets)[series.source]
    mean_years, mean_m = count @ years / count.sum(), count @ metres / count.sum()
    t, x = years - mean_years, metres - mean_m
    sums = (count.sum(), count @ t**2, count @ (t * x), count @ x**2 + series.values.squares.sum())
    number, tt, tx, xx = map(np.array, sums)
    line = fit(number, tt, tx, xx, confidence)
    found = {"LRR": line.rate, "LCI": line.interval, "LR2": line.r_squared}
    found |= {"count": sums[0], "mean_days": mean_years * YEAR_DAYS, "mean_m": mean_m}
    return {name: float(value) for name, value in found.items()}


def judge(
    statistics: Mapping[str, np.ndarray],
    records: Sequence[Record | None],
    confidence: float,
    independent: bool,
) -> dict[str, np.ndarray]:
    """DSAS's statistics by transect, with intervals that allow for memory, and a `verdict`.

    A record that is too short loses its rates. With `independent`, DSAS's figures all stand.
    """
    found = {name: values.copy() for name, values in statistics.items()}
    short = np.array([r is None or np.ptp(r.day) < trend.LEAST_DAYS for r in records], bool)
    if not independent:
        modelled = [
            record if record and not brief and not trend.is_independent(record) else None
            for record, brief in zip(records, short, strict=True)
        ]
        trends = [trend.find_trend(record) if record else None for record in modelled]
        # Where the model has no freedom left, there is only DSAS's formula.
        replaced = np.array([each is not None for each in trends], bool)
        for rate, interval in (("LRR", "LCI"), ("WLR", "WCI")):
            if rate in found:
                widths = trend.half_widths(trends, found[rate], confidence)
                known = replaced & np.isfinite(found[rate])
                found[interval] = np.where(known, widths, found[interval])
        for name in found.keys() & _PER_YEAR:
            found[name][short] = np.nan
    return found | {"verdict": trend.verdicts(np.where(short, np.nan, found["LRR"]), found["LCI"])}
