"""The report's first sentences, for a reader who will go no further."""

from collections.abc import Sequence

from station.jobs.outlook import words
from station.jobs.outlook.states import BACK, NEAR, UNDER, chances
from station.jobs.outlook.storms import STORM, impact
from station.jobs.outlook.zones import whole_beach
from station.jobs.report.period import Period
from station.outlook.forecast import Z_90

_MOST_NAMED = 3


def opening(period: Period) -> list[str]:
    sentences = (_width(period), _triggers(period), _storm(period), _ahead(period))
    return [text for text in sentences if text]


def _width(period: Period) -> str:
    whole = whole_beach(period.station)
    widths, said = period.outlook.widths(whole), []
    if widths and whole.from_back:
        last = period.day(int(widths.days[-1]))
        said.append(f"On {last} the beach was about {widths.width_m[-1]:.0f} m wide on average.")
    else:
        said.append(f"The beach was last measured on {period.day(period.last_day)}.")
    moved_m, error_m = period.change_in(whole)
    since = period.day(period.first_day)
    if moved_m is not None and abs(moved_m) > max(Z_90 * (error_m or 0), 0.5):
        way = "wider" if moved_m > 0 else "narrower"
        said.append(f"It was about {abs(moved_m):.0f} m {way} than on {since}.")
    elif moved_m is not None:
        said.append(f"As a whole it had not clearly changed since {since}.")
        moves = [(period.change_in(zone), zone.name) for zone, _ in period.states]
        for sign, way in ((-1, "narrower"), (1, "wider")):
            if names := [
                name for (m, e), name in moves if sign * (m or 0) > max(Z_90 * (e or 0), 0.5)
            ]:
                said.append(f"It was {way} at {_listed(names)}.")
    if all(state.trend_m_yr is None for _, state in period.states):
        said.append("The record is still too short to show a lasting trend.")
    for verdict, way in (("eroding", "losing"), ("accreting", "gaining")):
        if names := [state.zone for _, state in period.states if state.verdict == verdict]:
            where = f" at {_listed(names)}" * (len(names) < len(period.states))
            said.append(f"Over the whole record it has been {way} ground{where}.")
    return " ".join(said)


def _triggers(period: Period) -> str:
    watched = [state for _, state in period.states if state.trigger_m is not None]
    under, near = ([s.zone for s in watched if s.state == state] for state in (UNDER, NEAR))
    true = all(state.measured_from == BACK for state in watched)
    trigger = f"trigger, the {'width' if true else 'position'} that calls for action"
    if under:
        close = f" It is close to it at {_listed(near)}." * bool(near)
        return f"At {_listed(under)} the beach is narrower than its {trigger}.{close}"
    if near:
        return f"At {_listed(near)} the beach is close to its {trigger}."
    return f"Every watched stretch is clear of its {trigger}." * bool(watched)


def _storm(period: Period) -> str:
    whole = whole_beach(period.station)
    impacts = [impact(period.outlook, event, whole) for event in period.events]
    cuts = [each for each in impacts if (each.retreat_m or 0) > Z_90 * (each.uncertainty_m or 0)]
    if not cuts:
        return ""
    worst = max(cuts, key=lambda each: each.retreat_m or 0)
    cause = "a storm" if worst.event.startswith(STORM) else f"“{worst.event}”"
    said = (
        f"The greatest loss came with {cause} on {period.day(worst.start)}, when the shoreline "
        f"moved about {worst.retreat_m:.0f} m landward."
    )
    if worst.recovery == "recovered":
        return f"{said} The beach won that back in about {worst.recovery_days} days."
    if worst.recovered_share is None:
        return said
    share = round(worst.recovered_share, 1)
    return f"{said} {f'About {share:.0%}' if share else 'Little or none'} of that has come back."


def _ahead(period: Period) -> str:
    risks = [
        (own[-1], zone.name)
        for zone, state in period.states
        if state.state != UNDER and (own := chances(period.outlook, zone))
    ]
    if not risks:
        return ""
    share, name = max(risks)
    if share < 0.05:
        others = " other" * any(state.state == UNDER for _, state in period.states)
        return f"No{others} stretch is likely to fall under its trigger in the next 12 months."
    most = ", the stretch most at risk," * (len(risks) > 1)
    return (
        f"The chance that {name}{most} falls under its trigger at some time in the next 12 months "
        f"is {words.chance(share)}."
    )


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{len(names)} of its stretches"
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
