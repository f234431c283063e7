"""`zones`, `report`, `event find`, `event impacts`, and the exports of the outlook."""

from datetime import date
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from station.cli import common
from station.cli.analysis import event
from station.cli.common import AsJson, OutFile, Since, Until, counted, say
from station.cli.groups import app, exports
from station.cli.history_options import Transects, selection, wrote
from storage.times import Span, iso, parse_zone

if TYPE_CHECKING:
    from station.folder import Station
    from station.jobs.outlook.outlook import Outlook


@app.command()
def zones(context: typer.Context, as_json: AsJson = False) -> None:
    """Show each zone's width, trend and state against its trigger.

    It adds the chance of being under the trigger within 3, 6 and 12 months of the last position.
    With no [[zones]] in station.toml, the whole beach is one.

    Example: strandline zones --json
    """
    from station.jobs.outlook import states, words
    from station.jobs.outlook.outlook import as_date

    outlook = _outlook(context)
    found = [(states.zone_state(outlook, z), states.chances(outlook, z)) for z in outlook.zones]
    if as_json:
        rows = [states.zone_row(outlook, zone) for zone in outlook.zones]
        skill = outlook.skill and vars(outlook.skill) | {
            "since": as_date(outlook.skill.since),
            "score": outlook.skill.score,
        }
        common.print_json({"zones": rows, "method": outlook.method, "skill": skill})
        return
    for state, chances in found:
        say(f"{state.zone}: {words.state(state).lower()}")
        lines = [state.note]
        if state.last_measured:
            width = [f"{words.width(state)} on {state.last_measured}", words.season(state)]
            lines[:0] = [", ".join(filter(None, width)), words.trend(state)]
        if chances:
            shares = ", ".join(map(words.chance, chances))
            lines.append(f"Chance of being under it within 3, 6 and 12 months: {shares}")
        say("\n".join(f"  {line}" for line in lines if line))
    if any(state.last_measured and state.measured_from == states.STARTS for state, _ in found):
        say(f"{words.NO_BACK} See `strandline import back-of-beach`.")
    if any(chances for _, chances in found):
        say(words.skill(outlook))


@app.command()
def report(context: typer.Context, out: OutFile, since: Since = None, until: Until = None) -> None:
    """Write one page on what the beach did, and what comes next.

    It is an HTML file that needs no internet, and covers the year up to the last position unless
    other dates are given. With [report] in station.toml, `run` writes one each month.

    Example: strandline report --since 2024-01-01 --out beach.html
    """
    from station.jobs.export.registry import staleness_warning
    from station.jobs.report.write import write_report

    station = common.open_station(context)
    write_report(station, out, _span(station, since, until))
    if warning := staleness_warning(station, "positions"):
        common.warn(warning)
    say(f"Wrote the report to {out}.")


@event.command("find")
def find_command(
    context: typer.Context,
    since: Since = None,
    until: Until = None,
    height: Annotated[
        float | None,
        typer.Option(
            metavar="METRES",
            help="The significant wave height that makes a storm. By default it is the one that "
            "the record exceeds a twentieth of the time.",
        ),
    ] = None,
    top: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Only so many, those with most energy.")
    ] = None,
    add: Annotated[bool, typer.Option("--add", help="Store the listed storms as events.")] = False,
    as_json: AsJson = False,
) -> None:
    """Find the storms in the wave record, and offer them as events.

    Example: strandline event find --since 2016-01-01 --top 5 --add
    """
    from station.jobs.outlook.storms import add_storms, find_storms

    station = common.open_station(context)
    storms = find_storms(station, _span(station, since, until), height, top)
    added = add_storms(station, storms) if add else 0
    if as_json:
        common.print_json({"storms": storms, "added": added})
        return
    for storm in storms:
        named = " (an event already)" * storm.named
        times = f"{iso(storm.start)} to {iso(storm.end)}"
        say(f"{times}  {storm.peak_height_m:4.1f} m  {storm.name}{named}")
    if not storms:
        say(
            "No storm was found. Without --height, that needs 20 days of `strandline import waves`."
        )
    elif add:
        say(f"Added {counted(added, 'event')}.")
    else:
        say(f"Found {counted(len(storms), 'storm')}. --add stores them as events.")


@event.command("impacts")
def impacts_command(
    context: typer.Context, since: Since = None, until: Until = None, as_json: AsJson = False
) -> None:
    """Show what each event took from each zone, and its recovery.

    It covers the named events, and the three other storms in the wave record that cut the beach
    most.

    Example: strandline event impacts --since 2024-07-01
    """
    from station.jobs.outlook import words
    from station.jobs.outlook.storms import impact, notable_events

    outlook = _outlook(context)
    events = notable_events(outlook, _span(outlook.station, since, until))
    impacts = [impact(outlook, each, zone) for each in events for zone in outlook.zones]
    if as_json:
        common.print_json(impacts)
        return
    for (name, start, end), own in groupby(
        impacts, lambda each: (each.event, each.start, each.end)
    ):
        say(f"{name}, {iso(start)} to {iso(end)}")
        for each in own:
            row = next(iter(words.impact_rows([each])), {"Zone": each.zone}) | {
                "Withheld": each.note
            }
            say(f"  {row.pop('Zone')}")
            say("\n".join(f"    {title}: {text}" for title, text in row.items() if text))
    say(words.VOLUMES if impacts else "No event or storm lies within the record of positions.")


@exports.command("forecast")
def export_forecast_command(
    context: typer.Context,
    out: OutFile,
    until: Annotated[
        str | None,
        typer.Option(
            metavar="DATE", help="The last day; by default a year after the last position."
        ),
    ] = None,
    transect: Transects = None,
) -> None:
    """Each transect's position on every day to come, with a 90% band.

    It follows the wave record as far as that runs, and past years' waves beyond it. Where that has
    no skill on the station's own last years, it is the seasonal mean.

    Example: strandline export forecast --until 2025-12-31 --out forecast.csv
    """
    from station.jobs.outlook import words
    from station.jobs.outlook.outlook import Outlook

    station, last = common.open_station(context), date.max
    if time := common.parse_time(until, "--until", zone := station.config.site.timezone):
        last = time.astimezone(parse_zone(zone)).date()
    with common.progress_bars() as progress:
        count = common.export(
            station, "forecast", out, time and last, tuple(transect or ()), progress
        )
    say(words.skill(Outlook(station)))
    wrote(count, "position", out)


@exports.command("zones")
def export_zones_command(context: typer.Context, out: OutFile) -> None:
    """Each zone's width, trend, state and chances.

    Example: strandline export zones --out zones.xlsx
    """
    wrote(common.export(common.open_station(context), "zones", out), "zone", out)


@exports.command("impacts")
def export_impacts_command(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """Each event's retreat, area, volume and recovery in each zone.

    Example: strandline export impacts --out storms.csv
    """
    station = common.open_station(context)
    wrote(common.export(station, "impacts", out, _span(station, since, until)), "row", out)


@exports.command("rotation")
def export_rotation_command(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """How far the beach has turned from its mean line, on every day.

    Example: strandline export rotation --out rotation.csv
    """
    station = common.open_station(context)
    wrote(common.export(station, "rotation", out, _span(station, since, until)), "day", out)


def _span(station: "Station", since: str | None, until: str | None) -> Span:
    return selection(since, until, zone=station.config.site.timezone).span


def _outlook(context: typer.Context) -> "Outlook":
    from station.jobs.outlook.outlook import Outlook
    from station.jobs.process.positions import update_positions

    update_positions(station := common.open_station(context))
    return Outlook(station)
