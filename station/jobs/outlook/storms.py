"""Storms in the wave record, and what each event did to each zone."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from station.folder import Station
from station.history.change import TransectChange, beach_area, mean_change, withheld_in_words
from station.history.layout import alongshore
from station.jobs.history.change import Change, change_across
from station.jobs.outlook.outlook import AHEAD_DAYS, Outlook
from station.jobs.outlook.zones import Zone
from station.outlook.forecast import Z_90
from station.outlook.storms import Storm, lost_m3_m, storm_height_m, storms_over
from storage import events, ledger, profiles, transects, water_levels
from storage.errors import InputError
from storage.events import Event
from storage.times import ALL_TIME, Span, parse_zone

RECOVERED_SHARE = 0.9
STORM = "Storm of"
PROFILES, BERM = "profiles", "berm height"
# A berm's height and its standard error, where the config gives none and where it does.
ASSUMED_BERM_M, _ASSUMED_ERROR_M, _GIVEN_ERROR_M = 2.0, 0.8, 0.3
_PROFILE_WITHIN, _PROFILE_ERROR_M, _PROFILE_ERROR_SHARE = timedelta(days=45), 0.05, 0.1
_STORMS_TRIED, _STORMS_KEPT, _LEAST_OF_WORST = 12, 3, 0.3


@dataclass(frozen=True)
class FoundStorm(Storm):
    """`name` is that of the event which covers it if it is `named`, and else one to offer."""

    name: str
    named: bool

    @property
    def event(self) -> Event:
        return Event(self.name, self.start, self.end, f"Waves of {self.peak_height_m:.1f} m")


@dataclass(frozen=True)
class Impact:
    """Losses are positive, and each `uncertainty` is one standard error.

    `recovery` is `recovered`, `expected` or `not expected`. Its days count from the event's end
    until nine tenths of the retreat is back, with 90% limits; a missing one lies over three years
    ahead. `note` says why a figure is withheld.
    """

    event: str
    zone: str
    start: datetime
    end: datetime
    retreat_m: float | None = None
    uncertainty_m: float | None = None
    area_lost_m2: float | None = None
    area_uncertainty_m2: float | None = None
    shore_length_m: float | None = None
    volume_lost_m3: float | None = None
    volume_uncertainty_m3: float | None = None
    volume_lost_m3_m: float | None = None
    volume_uncertainty_m3_m: float | None = None
    volume_from: str = ""
    recovered_share: float | None = None
    recovered_uncertainty: float | None = None
    recovery: str = ""
    recovery_days: int | None = None
    recovery_low_days: int | None = None
    recovery_high_days: int | None = None
    note: str = ""


def find_storms(
    station: Station, span: Span = ALL_TIME, height_m: float | None = None, top: int | None = None
) -> list[FoundStorm]:
    """The storms in the wave record, oldest first.

    Args:
        station: The open station.
        span: The times of the storms to give.
        height_m: The significant height that makes a storm. By default it is the one that the
            whole record exceeds a twentieth of the time.
        top: Give only so many, those with most energy.

    Returns:
        Each has `start`, `end`, `peak_height_m`, and an `event` that `add_storms` would store.
    """
    if not 0 < (1 if height_m is None else height_m) < 100:
        raise InputError("--height must be above zero, in metres")
    return _found(station, water_levels.waves(station.db)[:, :4], span, height_m, top)


def add_storms(station: Station, storms: list[FoundStorm]) -> int:
    """Store storms as events, and count the new ones. One `undo` takes them all back.

    Args:
        station: The open station.
        storms: From `find_storms`. Those that are named already are passed over.
    """
    new = [storm.event for storm in storms if not storm.named]
    with station.db.transaction(), ledger.recording(station.db, "add storms"):
        for event in new:
            events.save(station.db, event)
    return len(new)


def notable_events(outlook: Outlook, span: Span = ALL_TIME) -> list[Event]:
    """The named events within the record, and up to three other storms that cut the beach most."""
    if (today := outlook.today) is None:
        return []
    first, (since, until) = outlook.beach.days_of()[0], span.seconds

    def inside(each: Event | Storm) -> bool:
        in_record = first <= outlook.day_of(each.end) and outlook.day_of(each.start) <= today
        return in_record and since <= each.end.timestamp() and each.start.timestamp() <= until

    named = [event for event in events.load(outlook.station.db) if inside(event)]
    storms = [s for s in storms_of(outlook) if inside(s) and not s.named]
    storms.sort(key=lambda storm: -storm.energy_m2h)
    cuts, credited = [], {_sides(_change(outlook, event)) for event in named} if storms else set()
    for storm in storms[:_STORMS_TRIED]:
        change = _change(outlook, storm.event)
        clear = (change.mean_change_m or 0) < -Z_90 * (change.uncertainty_m or 0)
        # What was lost between two measurements is put down to the greatest storm between them.
        if clear and _sides(change) not in credited:
            cuts.append((change.mean_change_m or 0, storm.event))
            credited.add(_sides(change))
    cuts.sort(key=lambda cut: cut[0])
    cuts = [cut for cut in cuts if cut[0] <= _LEAST_OF_WORST * cuts[0][0]]
    return sorted([*named, *(event for _, event in cuts[:_STORMS_KEPT])], key=lambda e: e.start)


def storms_of(outlook: Outlook) -> list[FoundStorm]:
    return outlook.of_waves("storms", lambda: _found(outlook.station, outlook.waves, ALL_TIME))


def impact(outlook: Outlook, event: Event, zone: Zone) -> Impact:
    changes = [each for each in _change(outlook, event).transects if each.transect in zone.back_m]
    made = Impact(event.name, zone.name, event.start, event.end)
    change_m, error_m = mean_change(changes)
    if change_m is None or error_m is None:
        return replace(made, note=zone.fault or withheld_in_words(changes))
    made = replace(made, retreat_m=-change_m + 0.0, uncertainty_m=error_m)
    made = replace(made, note=withheld_in_words(changes))
    made = _with_sand(made, outlook.station, zone, changes)
    if -change_m <= Z_90 * error_m:
        return made
    known = [each for each in changes if each.change_m is not None]
    question = ("recovery", event, *zone.back_m.items())
    return replace(
        made, **outlook.of_waves(question, lambda: _recovery(outlook, event, zone, known))
    )


def _found(
    station: Station,
    waves: np.ndarray,
    span: Span,
    height_m: float | None = None,
    top: int | None = None,
) -> list[FoundStorm]:
    height_m, (since, until) = height_m or storm_height_m(waves), span.seconds
    storms = storms_over(waves, height_m) if height_m else []
    storms = [s for s in storms if since <= s.end.timestamp() and s.start.timestamp() <= until]
    least = sorted(storm.energy_m2h for storm in storms)[-(top or len(storms)) :]
    known, zone, found = events.load(station.db), parse_zone(station.config.site.timezone), []
    for storm in (storm for storm in storms if storm.energy_m2h >= least[0]):
        # A nourishment that lasts for months does not name a storm within it.
        longest = storm.end - storm.start + timedelta(days=10)
        during = (e for e in known if e.start <= storm.end and storm.start <= e.end)
        event = next((e for e in during if e.end - e.start <= longest), None)
        name = event.name if event else f"{STORM} {storm.peak_time.astimezone(zone):%Y-%m-%d}"
        found.append(FoundStorm(**vars(storm), name=name, named=bool(event)))
    return found[-(top or len(found)) :]


def _change(outlook: Outlook, event: Event) -> Change:
    return outlook.once(("change", event), lambda: change_across(outlook.station, event))


def _sides(change: Change) -> datetime | None:
    """The earliest measurement after it, which tells two storms in one gap from separate ones."""
    return min((each.after_time for each in change.transects if each.after_time), default=None)


def _with_sand(made: Impact, station: Station, zone: Zone, changes: list[TransectChange]) -> Impact:
    """The area is that of `shoreline change`. A transect with profiles has their volume."""
    known = {each.transect: each for each in changes if each.change_m is not None}
    volumes = [_volume(station, made, zone, each) for each in known.values()]
    lost, errors, bases = (np.array(each) for each in zip(*volumes, strict=True))
    made = replace(
        made,
        volume_lost_m3_m=round(float(lost.mean()), 2),
        volume_uncertainty_m3_m=round(float(errors.mean()), 2),
        volume_from=" and ".join(sorted(set(bases.tolist()), reverse=True)),
    )
    placed = transects.load(station.db)
    along = alongshore(placed)
    if len(along) < 2 or not known.keys() <= along.keys():
        return made
    at_m, by_name = np.array([along[name] for name in known]), {c.transect: c for c in changes}
    if area := beach_area([each for each in placed if each.name in by_name], by_name):
        length_m, lost_m2, error_m2 = area.shore_length_m, -area.change_m2, area.uncertainty_m2 or 0
        order = at_m.argsort()
        mean_m3_m = np.trapezoid(lost[order], at_m[order]) / (np.ptp(at_m) or np.inf)
    else:
        length_m, mean_m3_m = _own_shore_m(np.array([*along.values()]), at_m), lost.mean()
        lost_m2, error_m2 = length_m * (made.retreat_m or 0), length_m * (made.uncertainty_m or 0)
    return replace(
        made,
        area_lost_m2=round(lost_m2, 1) + 0.0,
        area_uncertainty_m2=round(error_m2, 1),
        shore_length_m=round(length_m, 1),
        volume_lost_m3=round(float(mean_m3_m) * length_m, 1) + 0.0,
        volume_uncertainty_m3=round(float(errors.mean()) * length_m, 1),
    )


def _own_shore_m(every_m: np.ndarray, at_m: np.ndarray) -> float:
    """Transects with no neighbour in their zone stand for the shore half-way to the next ones."""
    halves_m = np.diff(every_m, prepend=every_m[0], append=every_m[-1]) / 2
    return float((halves_m[1:] + halves_m[:-1])[np.isin(every_m, at_m)].sum())


def _volume(
    station: Station, made: Impact, zone: Zone, change: TransectChange
) -> tuple[float, float, str]:
    """The sand lost above the reference level on a metre of shore, its error, and its basis."""
    before, after = (
        profiles.of_transect(station.db, change.transect, span)
        for span in (
            Span(made.start - _PROFILE_WITHIN, made.start),
            Span(made.end, made.end + _PROFILE_WITHIN),
        )
    )
    if before and after:
        pair = (np.array([each.distance_m, each.elevation_m]) for each in (before[-1], after[0]))
        if found := lost_m3_m(next(pair), next(pair), station.config.history.reference_level_m):
            # Sand also moves in the days between a survey and the storm.
            error = np.hypot(_PROFILE_ERROR_M * found[1], _PROFILE_ERROR_SHARE * found[0])
            return found[0], float(error), PROFILES
    berm_m, retreat_m = zone.berm_height_m or ASSUMED_BERM_M, -(change.change_m or 0)
    doubt_m = _GIVEN_ERROR_M if zone.berm_height_m else _ASSUMED_ERROR_M
    error = np.hypot(berm_m * (change.uncertainty_m or 0), doubt_m * retreat_m)
    return berm_m * retreat_m, float(error), BERM


def _recovery(outlook: Outlook, event: Event, zone: Zone, changes: list[TransectChange]) -> dict:
    """What has come back, and when nine tenths did by the estimate or will by the forecast."""
    widths, first = outlook.widths(zone), outlook.day_of(event.end)
    assert widths is not None
    days = np.arange(first + 1, widths.days[-1] + 1)
    if not len(days):
        return {}
    beach, after_m = outlook.beach.with_event(event), {c.transect: c.after_m for c in changes}
    table = beach.table(days, list(after_m), len(days))
    change_m, change_error_m = (each or 0.0 for each in mean_change(changes))
    gained_m = (table.position_m - [after_m[name] for name in table.transects]).mean(axis=1)
    shares = gained_m / -change_m
    errors = np.hypot(table.uncertainty_m.mean(axis=1), change_error_m / np.sqrt(2)) / -change_m
    limits = np.array([shares, shares + Z_90 * errors, shares - Z_90 * errors]) >= RECOVERED_SHARE
    taken = [int(own.argmax()) + 1 if own.any() else None for own in limits]
    at, recovery = (int(np.minimum(shares, 1).argmax()), "recovered") if taken[0] else (-1, "")
    if not taken[0] and (forecast := outlook.forecast(zone)):
        target_m = widths.width_m[-1] - change_m * (RECOVERED_SHARE - shares[-1])
        question = ("paths", *zone.back_m.items())
        highest_m = outlook.of_waves(
            question,
            lambda: np.maximum.accumulate(forecast.paths(days[-1] + AHEAD_DAYS), dtype="f4"),
        )
        reached = (highest_m >= target_m).mean(axis=1)
        ahead = (int(np.searchsorted(reached, share)) for share in (0.5, 0.05, 0.95))
        taken = [len(days) + more if more < len(reached) else None for more in ahead]
        recovery = "expected" if taken[0] else "not expected"
    return {
        "recovered_share": round(float(np.clip(shares[at], 0, 1)), 3),
        "recovered_uncertainty": round(float(errors[at]), 3),
        "recovery": recovery,
        "recovery_days": taken[0],
        "recovery_low_days": taken[1] if recovery else None,
        "recovery_high_days": taken[2],
    }
