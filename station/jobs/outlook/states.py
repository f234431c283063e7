"""Each zone's width, trend and state against its trigger, and the alert that follows from it."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time

import numpy as np

from station.folder import Station
from station.history.trend import verdicts
from station.jobs.estimate.withholding import why_withheld
from station.jobs.history.rates import transect_rates
from station.jobs.outlook.outlook import Outlook, Widths, as_date
from station.jobs.outlook.zones import Zone
from station.outlook.forecast import Z_90
from station.outlook.width import usual_range_m
from storage import facts, positions
from storage.database import DatabaseError
from storage.records import Selection
from storage.times import Span

UNDER, NEAR, ABOVE, NO_TRIGGER, UNKNOWN = "under", "near", "above", "no trigger", "unknown"
BACK, STARTS = "back of beach", "transect start"
MONTHS = (3, 6, 12)
CHANCE_COLUMNS = tuple(f"chance_{months}_months" for months in MONTHS)

_MEMORY = "zones under their trigger"
# A zone is back once it is over its trigger by its uncertainty, this share of it, and a metre.
_MARGIN_SHARE, _LEAST_MARGIN_M = 0.05, 1.0
_LATEST_LINES, _BEARING_OUT = 3, 2
_SEASON_MATTERS_DAYS, _GAP_DAYS = 300, 60


@dataclass(frozen=True)
class ZoneState:
    """On the day that it was `last_measured`. The width is the mean over its `transects`.

    `measured_from` is `back of beach`, or `transect start` where the number is no true width.
    `trend_interval_m_yr` is the half-width of a 90% interval. The usual range holds four days in
    five at this season in earlier years.
    """

    zone: str
    state: str
    last_measured: date | None = None
    width_m: float | None = None
    uncertainty_m: float | None = None
    trigger_m: float | None = None
    measured_from: str = STARTS
    transects: int = 0
    trend_m_yr: float | None = None
    trend_interval_m_yr: float | None = None
    verdict: str = "too short"
    usual_low_m: float | None = None
    usual_high_m: float | None = None
    note: str = ""


def zone_state(outlook: Outlook, zone: Zone) -> ZoneState:
    widths, origin = outlook.widths(zone), BACK if zone.from_back else STARTS
    if widths is None:
        note = zone.fault or "none of its transects has a position"
        return ZoneState(zone.name, UNKNOWN, None, None, None, zone.trigger_m, origin, note=note)
    names = [name for name in zone.back_m if name in outlook.beach.alone]
    raw = sum(outlook.beach.bases[name] != "corrected" for name in names)
    notes = [f"{zone.left_out} left out for want of a back of the beach"] * bool(zone.left_out)
    notes += ["not corrected for the tide"] * bool(raw)
    usual = [None if np.isnan(v) else round(v, 2) for v in usual_m(widths, widths.days[-1:]).flat]
    return ZoneState(
        zone.name,
        _state(outlook, zone, widths),
        as_date(widths.days[-1]),
        round(float(widths.width_m[-1]), 2),
        round(float(widths.uncertainty_m[-1]), 2),
        zone.trigger_m,
        origin,
        len(names),
        *_trend(outlook, names),
        usual[0] and float(usual[0]),
        usual[1] and float(usual[1]),
        "; ".join(notes),
    )


def usual_m(widths: Widths, days: np.ndarray) -> np.ndarray:
    """The season's usual low and high on these days, from earlier years but not from their gaps."""
    latest = widths.measured_days[np.searchsorted(widths.measured_days, widths.days, "right") - 1]
    earlier = widths.days < widths.days[-1] - _SEASON_MATTERS_DAYS
    known = earlier & (widths.days - latest < _GAP_DAYS) & np.isfinite(widths.width_m)
    return usual_range_m(widths.days[known], widths.width_m[known], days)


def chances(outlook: Outlook, zone: Zone) -> list[float] | None:
    """Of being under the trigger on some day within each of `MONTHS` of its last position."""
    trigger_m = zone.trigger_m
    if trigger_m is None or (forecast := outlook.forecast(zone)) is None:
        return None
    days = [forecast.model.day + round(months * 365 / 12) for months in MONTHS]
    question = ("chances", *zone.back_m.items(), trigger_m)
    return outlook.of_waves(question, lambda: forecast.chances_under(trigger_m, days))


def zone_row(outlook: Outlook, zone: Zone) -> dict[str, object]:
    """Its state and its chances, as the export has them."""
    own = chances(outlook, zone)
    risks = {name: own and round(own[at], 3) for at, name in enumerate(CHANCE_COLUMNS)}
    return vars(zone_state(outlook, zone)) | risks


def narrow_zones(station: Station) -> dict[str, str]:
    """The alerts of the zones that are under their triggers, or that cannot be watched."""
    if fault := why_withheld(station):
        watched = (zone for zone in station.config.zones if zone.trigger_m is not None)
        return {f"zone_unwatched:{zone.name}": fault for zone in watched}
    outlook, found = Outlook(station), {}
    for zone in outlook.zones:
        widths = outlook.widths(zone) if zone.trigger_m is not None else None
        if widths and _state(outlook, zone, widths) == UNDER:
            measure = "wide" if zone.from_back else "from the transects' starts"
            found[f"beach_narrow:{zone.name}"] = (
                f"the beach at {zone.name} was {widths.width_m[-1]:.1f} +/- "
                f"{widths.uncertainty_m[-1]:.1f} m {measure} on {as_date(widths.days[-1])}, and "
                f"its trigger is {zone.trigger_m:g} m"
            )
        elif zone.fault and zone.trigger_m is not None and outlook.today is not None:
            found[f"zone_unwatched:{zone.name}"] = f"{zone.fault}; correct it under [[zones]]"
    return found


def _state(outlook: Outlook, zone: Zone, widths: Widths) -> str:
    """Between surely under and clearly back, a zone stays as it was, so that no alert flaps."""
    if zone.trigger_m is None:
        return NO_TRIGGER
    over_m, error_m = widths.width_m[-1] - zone.trigger_m, widths.uncertainty_m[-1]
    margin_m = max(error_m, _MARGIN_SHARE * abs(zone.trigger_m), _LEAST_MARGIN_M)
    db, key = outlook.station.db, [zone.name, zone.trigger_m]
    known = (facts.get(db, _MEMORY) or []) if widths.days[-1] == _last_day(outlook, zone) else None
    under = was_under = key in (known or [])
    if over_m > margin_m if was_under else over_m < -Z_90 * error_m:
        lines_m = _latest_lines_m(outlook, zone, widths)
        agreeing = np.sum((lines_m < zone.trigger_m) != was_under)
        under = was_under != bool(agreeing >= min(_BEARING_OUT, len(lines_m) if was_under else 2))
    if known is not None and under != was_under:
        # A station that is read-only or busy is judged again the next time.
        with suppress(DatabaseError):
            facts.put(db, _MEMORY, [k for k in known if k[0] != zone.name] + [key] * under)
    return UNDER if under else ABOVE if over_m > max(Z_90 * error_m, margin_m) else NEAR


def _last_day(outlook: Outlook, zone: Zone) -> int:
    return int(outlook.beach.days_of(list(zone.back_m))[-1])


def _latest_lines_m(outlook: Outlook, zone: Zone, widths: Widths) -> np.ndarray:
    """The zone's width by each of its latest lines alone."""
    beach, names = outlook.beach, tuple(name for name in zone.back_m if name in outlook.beach.alone)
    since = datetime.combine(as_date(widths.measured_days[-_LATEST_LINES:][0]), time(), beach.zone)
    chosen = Selection(Span(since, outlook.until), names).usable
    today_m = beach.table(widths.days[-1:], names, widths.days[-1] - widths.days[0])
    estimate_m = dict(zip(today_m.transects, today_m.position_m[0], strict=True))
    offsets_m = {(n, each.source): each.offset_m for n in names for each in beach.alone[n].offsets}
    columns, lines = (
        ("seconds", "source", "transect", "position_m", "corrected_m"),
        defaultdict(list),
    )
    for second, source, name, raw_m, corrected_m in positions.rows(
        outlook.station.db, chosen, columns
    ):
        record = beach.alone[name].record
        corrected = dict(zip(record.sources, record.corrected, strict=True)).get(source)
        if (own_m := corrected_m if corrected else raw_m) is not None:
            lines[second, source].append(
                own_m - offsets_m.get((name, source), 0) - estimate_m[name]
            )
    return widths.width_m[-1] + np.array([np.mean(own) for own in lines.values()][-_LATEST_LINES:])


def _trend(outlook: Outlook, names: list[str]) -> tuple[float | None, float | None, str]:
    """The mean of its transects' rates. They wander together, so the intervals are averaged too."""
    selection = Selection(Span(None, outlook.until))
    rates = outlook.once("rates", lambda: transect_rates(outlook.station, selection))
    own = rates.loc[rates["transect"].isin(names), ["LRR", "LCI"]].dropna().to_numpy()
    if 2 * len(own) < len(names):
        return None, None, "too short"
    rate, interval = own.mean(axis=0, keepdims=True).T
    return round(rate.item(), 3), round(interval.item(), 3), str(verdicts(rate, interval)[0])
