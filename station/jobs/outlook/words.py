"""The outlook's figures in plain words, alike in the command line, the dashboard and the report."""

import math
from collections.abc import Sequence
from datetime import date

from station.jobs.outlook.outlook import Outlook, as_date
from station.jobs.outlook.states import ABOVE, BACK, MONTHS, NEAR, UNDER, ZoneState, chances
from station.jobs.outlook.storms import ASSUMED_BERM_M, BERM, FoundStorm, Impact
from station.outlook.forecast import WAVES

STATES = {UNDER: "Under its trigger", NEAR: "Near its trigger", ABOVE: "Above its trigger"}
NO_BACK = (
    "No back of the beach has been given, so this is the distance to the shoreline from where the "
    "transects begin, and not a true width."
)
VOLUMES = (
    "Volumes are above the reference level. Without profiles they are the retreat times the berm's "
    f"height, taken as {ASSUMED_BERM_M:g} m where none was given, and leave out any loss of dune."
)


def day(when: date) -> str:
    return f"{when.day} {when:%B %Y}"


def metres(value: float | None, error: float | None = None, unit: str = "m") -> str:
    if value is None:
        return "Unknown"
    # The error keeps one or two figures, and the value is rounded to match.
    digits = min(-math.floor(math.log10(max(error or 0, 0.3) / 3)), 1)
    shown = [value] if error is None else [value, max(error, 0.1)]
    texts = (f"{round(each, digits) + 0:,.{max(digits, 0)}f}" for each in shown)
    return f"{' ± '.join(texts)} {unit}"


def state(zone: ZoneState) -> str:
    if zone.state not in STATES:
        return zone.state.capitalize()
    return f"{STATES[zone.state]} of {zone.trigger_m:g} m"


def width(zone: ZoneState) -> str:
    measure = "wide" if zone.measured_from == BACK else "from the transects' starts"
    return f"{metres(zone.width_m, zone.uncertainty_m)} {measure}"


def trend(zone: ZoneState) -> str:
    if zone.trend_m_yr is None:
        return "Record too short for a trend"
    rate = f"{zone.trend_m_yr:+.1f} ± {zone.trend_interval_m_yr:.1f} m a year"
    return f"{zone.verdict.capitalize()}, {rate}"


def season(zone: ZoneState) -> str:
    """Empty until earlier years have shown what is usual."""
    if zone.width_m is None or zone.usual_low_m is None or zone.usual_high_m is None:
        return ""
    low, high = zone.usual_low_m - (zone.uncertainty_m or 0), zone.usual_high_m
    high += zone.uncertainty_m or 0
    how = "narrower than" if zone.width_m < low else "wider than" if zone.width_m > high else "as"
    return f"{how} usual for the season"


def chance(share: float) -> str:
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def chance_rows(outlook: Outlook) -> list[dict[str, str]]:
    return [
        {"Zone": zone.name, "Trigger": f"{zone.trigger_m:g} m"}
        | {
            f"Within {months} months": chance(each)
            for months, each in zip(MONTHS, own, strict=True)
        }
        for zone in outlook.zones
        if (own := chances(outlook, zone))
    ]


def skill(outlook: Outlook) -> str:
    """How the forecast is made, and how that did on the station's own last years."""
    tested = outlook.skill
    if tested is None:
        return (
            "The forecast is the seasonal mean, starting from the latest estimate. The record is "
            "too short to test it."
        )
    how = "The forecast is the seasonal mean, starting from the latest estimate, since "
    if tested.waves_rmse_m is None:
        how += "there is no wave record of a year or more."
    elif tested.method != WAVES:
        how += (
            f"a forecast from the waves showed no skill: it missed by {tested.waves_rmse_m:.1f} m."
        )
    else:
        how = (
            f"The forecast follows the wave record to {day(as_date(outlook.last_wave_day))}, and "
            "then the waves of each past year in turn."
        )
    given = ", given the waves that came" * (tested.method == WAVES)
    return (
        f"{how} Tried on the positions since {day(as_date(tested.since))}{given}, it missed by "
        f"{tested.rmse_m:.1f} m (RMS) where the plain mean missed by {tested.mean_rmse_m:.1f} m: "
        f"a skill of {tested.score:.2f}, where 0 is none and 1 is perfect."
    )


def storm_row(outlook: Outlook, storm: FoundStorm) -> dict[str, str]:
    return {
        "Storm": storm.name,
        "Began": day(as_date(outlook.day_of(storm.start))),
        "Lasted": f"{(storm.end - storm.start).total_seconds() / 3600:.0f} hours",
        "Greatest wave height": f"{storm.peak_height_m:.1f} m",
    }


def impact_rows(impacts: Sequence[Impact]) -> list[dict[str, str]]:
    """Of one event, whose figures are known. Columns with nothing to say are left out."""
    rows = [_impact_row(each) for each in impacts if each.retreat_m is not None]
    return [{key: row[key] for key in row if any(other[key] for other in rows)} for row in rows]


def recovery(impact: Impact) -> str:
    days, low, high = impact.recovery_days, impact.recovery_low_days, impact.recovery_high_days
    if days is None:
        return "Not expected within three years" if impact.recovery else ""
    limits = f"{low:,} to {high:,}" if high else f"at least {low:,}"
    verb = "Took" if impact.recovery == "recovered" else "Likely"
    return f"{verb} {days:,} day{'s' * (days != 1)} ({limits})"


def _impact_row(impact: Impact) -> dict[str, str]:
    def signed(lost: float | None, error: float | None, unit: str, words: tuple[str, str]) -> str:
        return "" if lost is None else f"{metres(abs(lost), error, unit)} {words[lost < 0]}"

    sand = ("lost", "gained")
    volume = signed(impact.volume_lost_m3, impact.volume_uncertainty_m3, "m³", sand) or signed(
        impact.volume_lost_m3_m, impact.volume_uncertainty_m3_m, "m³ a metre", sand
    )
    share, error = impact.recovered_share, impact.recovered_uncertainty or 0
    return {
        "Zone": impact.zone,
        "Shoreline": signed(impact.retreat_m, impact.uncertainty_m, "m", ("landward", "seaward")),
        "Area": signed(impact.area_lost_m2, impact.area_uncertainty_m2, "m²", sand),
        "Volume": f"{volume}, from {'the ' * (impact.volume_from == BERM)}{impact.volume_from}",
        "Recovered": "" if share is None else "All" if share == 1 else f"{share:.0%} ± {error:.0%}",
        "Time to recover": recovery(impact),
    }
