"""Each transect's slope, from how far its line moves as the water rises.

Only positions of one day are compared, so that the beach's own change does not count. Where that
is too little, as with satellites, the days of a month are compared too.
"""

import numpy as np

from storage.records import LEVELLED, Slope

# Part of the stored format: freedom and sums of products, within days and between them.
SUMS = np.dtype([("transect_id", "<i8"), ("within", "<f8", 4), ("between", "<f8", 4)])

_SLOPE_RANGE = (0.003, 1.0)
_LEAST_FREEDOM = 4
_MOST_RELATIVE_ERROR = 0.2
_LEAST_RISE_SQUARES = 0.02
# The line is not quite a contour, since waves break differently as the tide rises, and the beach
# face steepens and flattens. No number of lines averages this away. It is a share of the slope.
_METHOD_ERROR = 0.35


def month_sums(days: np.ndarray) -> np.ndarray:
    """The `SUMS` of each transect, from the `DAY` records of one source and month."""
    days = days[(days["kind"] == LEVELLED) & (days["count"] > 0)]
    ids, index = np.unique(days["transect_id"], return_inverse=True)
    count, sums = days["count"], np.zeros(len(ids), SUMS)
    if not len(ids):
        return sums
    in_month = np.bincount(index, count)[index]
    rise, base = (
        days[name] - np.bincount(index, count * days[name])[index] / in_month
        for name in ("rise", "base")
    )
    for name, terms in (
        ("within", (count - 1, days["rise_rise"], days["base_rise"], days["base_base"])),
        # The positions of one day are no independent evidence here, so each day counts once.
        ("between", (1 - count / in_month, rise * rise, base * rise, base * base)),
    ):
        sums[name] = np.column_stack([np.bincount(index, term) for term in terms])
    sums["transect_id"] = ids
    return sums


def estimate(sums: np.ndarray, transect_ids: np.ndarray) -> list[Slope]:
    """From the `SUMS` of any number of months. `transect_ids` ascend."""
    index, size = np.searchsorted(transect_ids, sums["transect_id"]), len(transect_ids)
    daily, monthly = (
        np.column_stack([np.bincount(index, term, size) for term in sums[name].T])
        for name in ("within", "between")
    )
    return [
        _slope(*within) or _slope(*(within + between)) or Slope()
        for within, between in zip(daily, monthly, strict=True)
    ]


def _slope(freedom: float, rise_rise: float, base_rise: float, base_base: float) -> Slope | None:
    if freedom < _LEAST_FREEDOM or rise_rise < _LEAST_RISE_SQUARES or base_rise >= 0:
        return None
    run = -base_rise / rise_rise
    error = np.sqrt(max(base_base + run * base_rise, 0) / (freedom - 1) / rise_rise) / run
    if error > _MOST_RELATIVE_ERROR or not _SLOPE_RANGE[0] <= 1 / run <= _SLOPE_RANGE[1]:
        return None
    whole = np.hypot(error, _METHOD_ERROR) / run
    return Slope(float(f"{1 / run:.3g}"), "estimated", float(f"{whole:.2g}"))
