"""The report's sections on zones, storms, the outlook and the method. Each is None with no data."""

from collections import Counter

import numpy as np

from station.jobs.outlook import figures, words
from station.jobs.outlook.states import ABOVE, BACK, NEAR, UNDER, ZoneState
from station.jobs.outlook.storms import STORM, impact, storms_of
from station.jobs.outlook.tables import rotation_of
from station.jobs.outlook.zones import Zone
from station.jobs.provenance import describe
from station.jobs.report.page import Block, Chart, Heading, Note, Section, Table
from station.jobs.report.period import Period

_LEVELS = {UNDER: "bad", NEAR: "warning", ABOVE: "good"}
# These keep the file small, however many zones and events there are.
_MOST_CHARTS, _MOST_EVENTS, _MOST_STORMS = 24, 12, 5
_LEAST_CHART_DAYS, _LEAST_ROTATION_DAYS = 2, 60
_CREDITS = ("creator_name", "institution", "license", "doi")
_METHOD = (
    "One statistical estimate of each transect joins all sources, and gives every figure here. It "
    "discounts a position that its neighbours do not bear out. ± is one standard error, or a "
    "trend's 90% interval. The usual range holds four days in five at that season in earlier years."
)


def zones(period: Period) -> Section | None:
    blocks: list[Block] = []
    for number, (zone, state) in enumerate(period.states):
        shown = words.STATES.get(state.state, "")
        blocks += [
            Heading(zone.name, shown, _LEVELS.get(state.state, "")),
            _zone(period, zone, state),
        ]
        widths = period.outlook.widths(zone)
        assert widths
        if number < _MOST_CHARTS and np.sum(widths.days >= period.first_day) >= _LEAST_CHART_DAYS:
            figure = figures.zone_figure(
                period.outlook, zone, widths, period.first_day, period.events
            )
            blocks.append(Chart(figure, f"{zone.name}: the estimate with its 90% band."))
    if any(state.measured_from != BACK for _, state in period.states):
        blocks.insert(0, Note(words.NO_BACK))
    title = "Each stretch of the beach" if len(period.states) > 1 else "The beach"
    return Section(title, blocks) if period.states else None


def storms(period: Period) -> Section | None:
    outlook, blocks = period.outlook, list[Block]()
    for event in period.events[-_MOST_EVENTS:]:
        impacts = [impact(outlook, event, zone) for zone, _ in period.states]
        name = "Storm" if event.name.startswith(STORM) else event.name
        dates = " to ".join(dict.fromkeys(map(period.day, (event.start, event.end))))
        blocks += [Heading(f"{name}, {dates}"), Table(words.impact_rows(impacts))]
        if unknown := [each.zone for each in impacts if each.retreat_m is None]:
            where = f" at {', '.join(unknown)}" * (len(unknown) < len(impacts))
            blocks.append(f"The beach was not measured closely enough on both sides of it{where}.")
    if any(isinstance(block, Table) and block.rows for block in blocks):
        recovery = (
            "Recovery is nine tenths of the retreat, in days from the event's end, with 90% limits."
        )
        blocks.append(Note(f"{words.VOLUMES} {recovery}"))
    since, until = period.span.seconds
    if found := [each for each in storms_of(outlook) if since <= each.start.timestamp() <= until]:
        greatest = sorted(found, key=lambda storm: -storm.energy_m2h)[:_MOST_STORMS]
        rows = [words.storm_row(outlook, each) for each in found if each in greatest]
        said = f"The wave record shows {len(found):,} storm{'s' * (len(found) > 1)} in this time."
        said += " These had most energy." * (len(found) > len(greatest))
        blocks += [Heading("Storms at sea"), said, Table(rows)]
    return Section("Storms and recovery", blocks) if blocks else None


def rotation(period: Period) -> Section | None:
    series = rotation_of(period.outlook)
    if series is None:
        return None
    own = series[series["date"].between(*np.array([period.first_day, period.last_day], "M8[D]"))]
    if len(own) < _LEAST_ROTATION_DAYS:
        return None
    said = (
        "A beach turns when sand moves from one end to the other, so a loss at one end need not be "
        "a loss overall."
    )
    figure = figures.rotation_figure(period.outlook, own, period.events)
    return Section("Rotation", [said, Chart(figure, "The turn from the beach's mean line.")])


def outlook(period: Period) -> Section | None:
    blocks: list[Block] = []
    for zone, _ in period.states[:_MOST_CHARTS]:
        widths, forecast = period.outlook.widths(zone), period.outlook.forecast(zone)
        if widths and forecast:
            middle, low, high = (each.item() for each in forecast.band(widths.days[-1:] + 365))
            said = (
                f"In a year, about {middle:.0f} m, and very likely from {low:.0f} to {high:.0f} m."
            )
            figure = figures.forecast_figure(zone, widths, forecast, 365)
            blocks += [Heading(zone.name), said, Chart(figure, f"{zone.name}: the year ahead.")]
    if not blocks:
        return None
    if rows := words.chance_rows(period.outlook):
        said = f"The chance of a day under the trigger, from {period.day(period.last_day)}:"
        blocks[:0] = [said, Table(rows)]
    return Section("The outlook", [*blocks, Note(words.skill(period.outlook))])


def method(period: Period) -> Section:
    beach, about = period.outlook.beach, describe("Report", station=period.station)
    count, raw = len(beach.alone), sum(basis != "corrected" for basis in beach.bases.values())
    datum = period.station.config.site.vertical_datum or "the datum"
    tide = (
        f"Positions are corrected for the tide, to {about['reference_level_m']:g} m above {datum}."
    )
    if raw:
        tide = (
            f"On {raw:,} of them, positions are not all corrected for the tide, so part of any "
            "change may be the water level."
        )
    rows, gap_days = _sources(period)
    said = (
        f"The shoreline is measured along {count:,} fixed line{'s' * (count > 1)} across the "
        f"beach, called transects. {tide}"
    ) + f" The longest gap between measurements was {gap_days} days." * (gap_days > 1)
    credit = [str(about[key]) for key in _CREDITS if key in about]
    credit.append(f"Written by {about['software']} on {str(about['created'])[:10]}.")
    blocks: list[Block] = [said, Table(rows), _METHOD, Note(" · ".join(credit))]
    return Section("How much was measured, and how", blocks)


def _sources(period: Period) -> tuple[list[dict[str, str]], int]:
    """What each source measured in the period, and the longest gap that they left, in days."""
    counts, doubtful, days = Counter[str](), Counter[str](), dict[str, set[int]]()
    for record in (own.record for own in period.outlook.beach.alone.values()):
        within = (period.first_day <= record.day) & (record.day <= period.last_day)
        for index, source in enumerate(record.sources):
            if (own := within & (record.source == index)).any():
                counts[source] += int(record.count[own].sum())
                doubtful[source] += int(record.count[own & record.doubtful].sum())
                days.setdefault(source, set()).update(record.day[own].tolist())
    rows = [
        {"Source": source or "unnamed", "Days measured": f"{len(days[source]):,}"}
        | {"Positions": f"{count:,}", "Doubtful": f"{doubtful[source] / count:.0%}"}
        for source, count in counts.most_common()
    ]
    return rows, int(np.diff(sorted(set().union(*days.values()))).max(initial=0))


def _zone(period: Period, zone: Zone, state: ZoneState) -> str:
    assert state.last_measured
    trigger = "" if state.trigger_m is None else f", against a trigger of {state.trigger_m:g} m"
    said = [f"{words.width(state)} on {words.day(state.last_measured)}{trigger}."]
    if season := words.season(state):
        said.append(f"That is {season} ({state.usual_low_m:.0f} to {state.usual_high_m:.0f} m).")
    moved_m, error_m = period.change_in(zone)
    if moved_m is not None:
        way = "gained" if moved_m > 0 else "lost"
        said.append(f"It {way} {words.metres(abs(moved_m), error_m)} in this period.")
    return " ".join([*said, f"{words.trend(state)}."])
