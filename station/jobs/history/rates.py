"""Rates of change, from a station's history."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from station.folder import Station
from station.history import account
from station.history.basis import Series
from station.history.calendar import DAY_S
from station.history.daily import kinds
from station.history.estimate import Offset
from station.history.layout import alongshore
from station.history.rates import STATISTICS, RateSums
from station.jobs.estimate.beach import beach_estimate
from station.jobs.estimate.days import remembered, selected_series, simplest
from station.jobs.estimate.withholding import require_sound
from station.jobs.history.estimate import OFFSET_COLUMNS, offsets_in_words
from storage import positions, shorelines, transects
from storage.errors import InputError
from storage.formats.tables.reading import Reading, listed
from storage.records import EVERYTHING, ONLY_CORRECTED, Selection, Slope
from storage.times import from_seconds, iso

RATE_COLUMNS = (
    *("transect", *STATISTICS, "count", "corrected_count", "first_time", "last_time", "confidence"),
    *("slope_used", "slope_basis", "basis", "left_out", "verdict", "slope_uncertainty"),
)
_INTERVALS = {
    False: "they allow for serial correlation",
    True: "DSAS's formula, for independent positions of one source",
}


@dataclass(frozen=True)
class RateOptions:
    """How rates are computed.

    Args:
        confidence: The level of the confidence intervals, in percent.
        raw: Use the positions as measured, not corrected for the tide.
        uncertainty_m: It stands in where a position has none.
        independent: Use DSAS's formulas alone, as if the positions were independent and of one
            source, however short the record.

    Raises:
        InputError: The confidence is not from 50 to under 100, or the uncertainty not above 0.
    """

    confidence: float = 90.0
    raw: bool = False
    uncertainty_m: float | None = None
    independent: bool = False

    def __post_init__(self) -> None:
        if not 50 <= self.confidence < 100:
            raise InputError("--confidence is a percentage from 50 to under 100, such as 90")
        if self.uncertainty_m is not None and not 0 < self.uncertainty_m < math.inf:
            raise InputError("--uncertainty must be above zero, in metres")


USUAL_RATES = RateOptions()


@dataclass(frozen=True)
class History:
    """What rates are made from. A transect with no usable position has no series."""

    names: Sequence[str]
    sources: Sequence[str]
    series: Mapping[str, Series]
    offsets: Mapping[str, Sequence[Offset]]
    slopes: Mapping[str, Slope]


def transect_rates(
    station: Station, selection: Selection = EVERYTHING, raw: bool = False, confidence: float = 90
) -> pd.DataFrame:
    """Every transect's linear rate of change. It is quick, and so takes whole local days.

    Args:
        station: The open station.
        selection: Which times, transects, sources and qualities; by default all.
        raw: Use the positions as measured, not corrected for the tide.
        confidence: The level of `LCI`, in percent.

    Returns:
        A row per transect, with `LRR` and `LCI` in metres a year (seaward is positive), `LR2`,
        `verdict`, `count`, and the trend line's `mean_time` and `mean_m`. A record that is too
        short has no rate.
    """
    how, selection = RateOptions(confidence, raw), simplest(station, selection)
    return remembered(station, (selection, how), lambda: _quick(station, selection, how)).copy()


def station_rates(
    station: Station,
    selection: Selection = EVERYTHING,
    how: RateOptions = USUAL_RATES,
    reading: Reading | None = None,
) -> list[tuple[Any, ...]]:
    """Rows of `RATE_COLUMNS`, from every selected position.

    `reading` is told the basis and the offsets.
    """
    db, reading, history = station.db, reading or Reading(), _history(station, selection, how)
    ids = transects.ids(db)
    ascending = np.array([ids[name] for name in history.names])

    def batches() -> Iterable[np.ndarray]:
        for batch in positions.samples(db, selection, history.sources):
            batch["transect"] = np.searchsorted(ascending, batch["transect"])
            yield batch

    return rate_rows(history, batches(), how, reading)


def rate_rows(
    history: History, batches: Iterable[np.ndarray], how: RateOptions, reading: Reading
) -> list[tuple[Any, ...]]:
    """From `SAMPLE` batches, whose transects and sources index the history's own."""
    sums, total, corrected = _summed(history, batches, how)
    records = [own.record if (own := history.series.get(n)) else None for n in history.names]
    found = account.judge(sums.statistics(how.confidence), records, how.confidence, how.independent)
    statistics = np.column_stack([found[name] for name in STATISTICS]).round(4) + 0.0
    reading.note("Intervals", _INTERVALS[how.independent])
    _tell(history, sums, total, found["verdict"], reading)
    rows = []
    for at, (name, count) in enumerate(zip(history.names, sums.count.tolist(), strict=True)):
        slope, own = history.slopes.get(name), history.series.get(name)
        rows.append(
            (
                name,
                *(None if math.isnan(value) else value for value in statistics[at].tolist()),
                *(count, int(corrected[at])),
                *(
                    iso(from_seconds(end[0, at])) if count else None
                    for end in (sums.first, sums.last)
                ),
                *(how.confidence, slope and slope.value, slope and slope.basis),
                (own.basis if own else "raw") if count else "none",
                *(int(total[at]) - count, str(found["verdict"][at]), slope and slope.error),
            )
        )
    return rows


def rate_in_words(rate: float, interval: float, verdict: str, confidence: float = 90) -> str:
    if verdict == "too short":
        return "The record is too short for a rate, which takes three dates and about a year"
    digits = 1 if max(abs(rate), interval) >= 1 else 2
    figure = f"{rate:+.{digits}f} ± {interval:.{digits}f} m a year"
    return f"{verdict.capitalize()}: {figure}, at {confidence:g}% confidence"


def about_rates(reading: Reading) -> dict[str, str]:
    """The basis, the offsets and the warnings, which travel with an export."""
    labels = {"Basis": "positions", "Offsets": "offsets", "Intervals": "intervals"}
    about = {
        key: reading.facts[label].value for label, key in labels.items() if label in reading.facts
    }
    return about | ({"warnings": ". ".join(reading.warnings)} if reading.warnings else {})


def _history(station: Station, selection: Selection, how: RateOptions) -> History:
    require_sound(station)
    db, series = station.db, selected_series(station, selection, how.raw)
    names = [name for name in transects.ids(db) if name in (selection.transects or [name])]
    pooled = [name for name, own in series.items() if account.needs_offsets(own.record)]
    offsets = {}
    if pooled and not how.independent:
        beach = beach_estimate(station, selection, how.raw)
        offsets = {name: beach.alone[name].offsets for name in pooled}
    slopes = dict.fromkeys(names, Slope()) if how.raw else transects.slopes(db)
    return History(names, shorelines.sources(db), series, offsets, slopes)


def _quick(station: Station, selection: Selection, how: RateOptions) -> pd.DataFrame:
    history, along = _history(station, selection, how), alongshore(transects.load(station.db))
    series = [history.series.get(name) for name in history.names]
    lines = pd.DataFrame(
        [
            account.daily_line(own, history.offsets.get(name, ()), how.confidence) if own else {}
            for name, own in zip(history.names, series, strict=True)
        ],
        columns=["LRR", "LCI", "LR2", "count", "mean_days", "mean_m"],
        dtype=float,
    )
    plain = {name: lines[name].to_numpy() for name in ("LRR", "LCI", "LR2")}
    slopes = [history.slopes[name] for name in history.names]
    return pd.DataFrame(
        {
            "transect": history.names,
            **account.judge(
                plain, [own.record if own else None for own in series], how.confidence, False
            ),
            "count": lines["count"].fillna(0).astype(int),
            "mean_time": pd.to_datetime((lines["mean_days"] * DAY_S).round(), unit="s", utc=True),
            "mean_m": lines["mean_m"],
            "alongshore_m": np.array([along.get(name) for name in history.names], float),
            "slope_used": np.array([slope.value for slope in slopes], float),
            "slope_basis": [slope.basis for slope in slopes],
            "basis": [own.basis if own else "raw" for own in series],
            "left_out": [own.left_out if own else 0 for own in series],
        }
    )


def _summed(
    history: History, batches: Iterable[np.ndarray], how: RateOptions
) -> tuple[RateSums, np.ndarray, np.ndarray]:
    """The sums of the positions that are known on their basis; how many in all, and corrected."""
    size, sources = len(history.names), list(history.sources)
    corrected, shifts = np.zeros((size, len(sources)), bool), np.zeros((size, len(sources)))
    for at, name in enumerate(history.names):
        if own := history.series.get(name):
            corrected[at, [sources.index(s) for s in own.record.sources]] = own.record.corrected
            shifts[at] = account.shifts_m(sources, history.offsets.get(name, ()))
    sums, (total, count) = RateSums(size), np.zeros((2, size))
    for batch in batches:
        index, errors = batch["transect"], batch["uncertainty_m"]
        uses = corrected[index, batch["source"]]
        raw = np.where(kinds(batch) == ONLY_CORRECTED, np.nan, batch["position_m"])
        metres = np.where(uses, batch["corrected_m"], raw) - shifts[index, batch["source"]]
        errors, known = np.where(errors > 0, errors, how.uncertainty_m or np.nan), ~np.isnan(metres)
        total += np.bincount(index, minlength=size)
        count += np.bincount(index, uses & known, size)
        sums.add(index[known], batch["time"][known], metres[known], errors[known])
    return sums, total, count


def _tell(
    history: History, sums: RateSums, total: np.ndarray, verdicts: np.ndarray, reading: Reading
) -> None:
    names, bases = history.names, [own.basis for own in history.series.values()]
    words = {"corrected": "corrected for the tide", "raw": "as measured (raw)"}
    words["mixed"] = "corrected for some sources only"
    said = [
        f"{text} on {bases.count(basis):,} of {len(names):,} transects"
        for basis, text in words.items()
        if basis in bases
    ]
    reading.note("Basis", "; ".join(said) or "no positions")
    offsets = [(name, *astuple(each)) for name, own in history.offsets.items() for each in own]
    if offsets:
        reading.note("Offsets", offsets_in_words(pd.DataFrame(offsets, columns=OFFSET_COLUMNS)))
    kinds_of, counts = np.unique(verdicts, return_counts=True)
    reading.note(
        "Verdicts", "; ".join(f"{v} on {n:,}" for v, n in zip(kinds_of, counts, strict=True))
    )
    if left_out := int((total - sums.count).sum()):
        reading.warn(
            f"left out {left_out:,} of the positions on "
            f"{listed(compress(names, total > sums.count), 5)}, as a source's series is wholly "
            "corrected for the tide or wholly as measured; see --raw, or import more tides"
        )
    if fell_back := [name for name, own in history.series.items() if own.fell_back]:
        reading.warn(
            f"too few positions on {listed(fell_back, 5)} can be corrected for the tide, so all "
            "are taken as measured (raw); import tides for the whole record, or narrow it with "
            "--since and --until"
        )
    if sums.tied.any():
        reading.warn(
            "several sources tie at the first or last time on "
            f"{listed(compress(names, sums.tied), 5)}; NSM and EPR take their mean"
        )
