"""Zones, impacts, rotation and the forecast as tables, for Python and for the exports."""

from collections.abc import Iterator
from dataclasses import asdict, fields
from datetime import date

import numpy as np
import pandas as pd

from station.folder import Station
from station.jobs.history.recent import CARRIED_DAYS
from station.jobs.outlook.outlook import LEAST_RECORD_DAYS, Outlook, as_date
from station.jobs.outlook.states import CHANCE_COLUMNS, zone_row
from station.jobs.outlook.storms import Impact, impact, notable_events
from station.jobs.progress import Progress, no_progress
from station.outlook.storms import rotation_deg
from storage import transects
from storage.errors import InputError
from storage.times import ALL_TIME, Span

FORECAST_COLUMNS = ("date", "transect", "position_m", "low_m", "high_m", "method")
_MOST_YEARS = 30


def zone_table(station: Station) -> pd.DataFrame:
    """Each zone's width, trend and state, and its chance of crossing its trigger.

    Args:
        station: The open station. If its config has no zones, the whole beach is one.

    Returns:
        The columns of `export zones`. `state` is under, near, above, no trigger or unknown, and
        each chance is a share of one.
    """
    outlook = Outlook(station)
    frame = pd.DataFrame(zone_row(outlook, zone) for zone in outlook.zones)
    return frame.astype(dict.fromkeys(CHANCE_COLUMNS, float))


def event_impacts(station: Station, span: Span = ALL_TIME) -> pd.DataFrame:
    """What each event took from each zone, and how that has come back.

    Args:
        station: The open station.
        span: The times of the events.

    Returns:
        The columns of `export impacts`, for the named events and for the three other storms in
        the wave record that cut the beach most.
    """
    outlook = Outlook(station)
    found = (
        impact(outlook, e, zone) for e in notable_events(outlook, span) for zone in outlook.zones
    )
    frame = pd.DataFrame(map(asdict, found), columns=[field.name for field in fields(Impact)])
    return frame.astype({name: "Int64" for name in frame if name.endswith("_days")})


def rotation_series(station: Station, span: Span = ALL_TIME) -> pd.DataFrame:
    """How far the beach has turned from its mean line, on every day of its record.

    Args:
        station: The open station.
        span: The days to give.

    Returns:
        `date`, `rotation_deg` (clockwise, seen from above) and `uncertainty_deg`.

    Raises:
        InputError: Fewer than two transects with positions have a place on the map.
    """
    if (frame := rotation_of(outlook := Outlook(station))) is None:
        raise InputError(
            "rotation needs two transects with positions and a place on the map; run "
            "`strandline import transects`"
        )
    first, last = (end and str(as_date(outlook.day_of(end))) for end in (span.since, span.until))
    return frame.set_index("date").loc[first:last].reset_index()


def rotation_of(outlook: Outlook) -> pd.DataFrame | None:
    beach = outlook.beach
    placed = {t.name: t for t in transects.load(outlook.station.db) if t.name in beach.alone}

    def turn() -> pd.DataFrame:
        table = beach.table(beach.days_of(list(placed)), list(placed), CARRIED_DAYS)
        lines = [placed[name] for name in table.transects]
        degrees, errors = np.round(rotation_deg(lines, table.position_m, table.uncertainty_m), 4)
        dates = table.days.astype("datetime64[D]")
        frame = pd.DataFrame({"date": dates, "rotation_deg": degrees, "uncertainty_deg": errors})
        return frame.dropna(ignore_index=True)

    return outlook.once("rotation", turn) if len(placed) > 1 else None


def forecast_series(
    station: Station, until: date | None = None, names: tuple[str, ...] = ()
) -> pd.DataFrame:
    """Each transect's position on every day from its last one, with a 90% band.

    Args:
        station: The open station.
        until: The last day; by default a year after the last position.
        names: The transects to give; by default all.

    Returns:
        The columns of `export forecast`. `method` is `waves` or `seasonal mean`, whichever the
        test on the station's own last years chose.

    Raises:
        InputError: No transect has 60 days of record, or `until` is not after the last position.
    """
    return pd.concat(forecast_parts(Outlook(station), until, names), ignore_index=True)


def forecast_parts(
    outlook: Outlook, until: date | None, names: tuple[str, ...], progress: Progress = no_progress
) -> Iterator[pd.DataFrame]:
    """`forecast_series` a transect at a time."""
    today = outlook.today
    if today is None:
        raise InputError("there is no position to forecast from; import some, or process images")
    if unknown := set(names) - transects.ids(outlook.station.db).keys():
        raise InputError(f"there is no transect {min(unknown)!r}")
    last_day = today + 365 if until is None else int(np.datetime64(until, "D").astype(int))
    if not today < last_day <= today + _MOST_YEARS * 366:
        raise InputError(
            f"--until must be after the last position, on {as_date(today)}, and within "
            f"{_MOST_YEARS} years of it"
        )
    chosen, made = [name for name in outlook.beach.transects if name in (names or [name])], 0
    for done, name in enumerate(chosen, start=1):
        if forecast := outlook.transect_forecast(name, last_day):
            days = np.arange(forecast.model.day, last_day + 1)
            columns = (days.astype("datetime64[D]"), name, *np.round(forecast.band(days), 3))
            yield pd.DataFrame(dict(zip(FORECAST_COLUMNS, (*columns, outlook.method), strict=True)))
            made += 1
        progress("Forecast", done, len(chosen))
    if not made:
        raise InputError(
            f"the record is too short for a forecast, which needs four measured days over "
            f"{LEAST_RECORD_DAYS} days or more; import earlier positions, or wait"
        )
