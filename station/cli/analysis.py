"""`shoreline cast`, `rates`, `change` and `review`, and `event`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from station.cli import common
from station.cli.common import AsJson, Crs, OutFile, counted, say, warn
from station.cli.groups import Group, app, shoreline
from station.cli.history_options import (
    Confidence,
    Corrected,
    Independent,
    Layer,
    Qualities,
    Replace,
    Sources,
    Transects,
    Uncertainty,
    local_time,
    selecting,
    selection,
    wrote,
)
from station.cli.reading import FLAGS, TIMES, reads_table, tell
from storage.errors import InputError
from storage.times import iso

if TYPE_CHECKING:
    from station.jobs.history.change import Change
    from storage.formats.tables.options import ReadOptions
    from storage.records import Selection

event = Group(help="Name typhoons, nourishments and other events.")
app.add_typer(event, name="event")

EventName = Annotated[
    str, typer.Argument(metavar="NAME", help="The event's name, such as that of a typhoon.")
]
Note = Annotated[str, typer.Option(metavar="TEXT", help="A remark to store, such as the reason.")]


def _metres(text: str) -> typer.models.OptionInfo:
    return typer.Option(metavar="METRES", help=text)


def _time(name: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(name, metavar="TIME", help=text)


@shoreline.command()
@reads_table()
def cast(
    context: typer.Context,
    baseline: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A GIS line on land to cast from; by default the first good shoreline.",
        ),
    ] = None,
    spacing: Annotated[float, _metres("The alongshore distance between transects.")] = 20,
    landward: Annotated[
        float | None,
        _metres("The reach landward: by default 100 from a shoreline, 0 from a baseline."),
    ] = None,
    seaward: Annotated[
        float | None,
        _metres("The reach seaward: by default 100 from a shoreline, 200 from a baseline."),
    ] = None,
    smoothing: Annotated[
        float, _metres("Each transect is normal to the chord of this length of shore.")
    ] = 100,
    sea: Annotated[
        str | None,
        typer.Option(
            metavar="north|east|south|west",
            help="The side that the sea is on; by default the grid's seaward side.",
        ),
    ] = None,
    prefix: Annotated[
        str, typer.Option(metavar="TEXT", help="The start of each transect's name, as in T001.")
    ] = "T",
    replace: Replace = False,
    crs: Crs = None,
    layer: Layer = None,
    *,
    options: "ReadOptions",
) -> None:
    """Cast transects square to a baseline or to the first shoreline.

    Example: strandline shoreline cast --baseline dune_foot.gpkg --spacing 25 --sea east
    """
    from station.jobs.history.baseline import Casting, cast_transects
    from station.jobs.history.transects import transect_warnings
    from station.jobs.intake import at_site
    from storage.formats.beach.shorelines import read_baseline
    from storage.formats.maps.gis import Placing

    station = common.open_station(context)
    options = at_site(station, options, False)
    how = Casting(spacing, landward, seaward, smoothing, sea, prefix)
    lines = read_baseline(baseline, station.crs, Placing(crs, layer), options) if baseline else None
    tell(options.reading)
    with common.progress_bars() as progress:
        made = cast_transects(station, how, lines, replace, progress)
    for warning in transect_warnings(station):
        warn(warning)
    say(f"Cast {counted(len(made), 'transect')}, {made[0].name} to {made[-1].name}.")


@shoreline.command()
@selecting
@reads_table(*TIMES, *FLAGS, units="positions and uncertainties")
def rates(
    file: Annotated[
        Path,
        typer.Argument(metavar="POSITIONS", help="A table of shoreline positions on transects."),
    ],
    out: OutFile,
    chosen: "Selection",
    confidence: Confidence = 90,
    uncertainty: Uncertainty = None,
    corrected: Corrected = True,
    independent: Independent = False,
    contour: Annotated[
        float | None, _metres("For a file of beach profiles, the elevation whose line to follow.")
    ] = None,
    layer: Layer = None,
    *,
    options: "ReadOptions",
) -> None:
    """Compute rates of change from a file of positions.

    It writes the DSAS statistics as .csv or .xlsx, and needs no station.

    The roles of --column are those of `import positions`.

    Example: strandline shoreline rates intersects.csv --confidence 95 --out rates.csv
    """
    from station.jobs.history.file_rates import write_file_rates
    from station.jobs.history.rates import RateOptions

    how = RateOptions(confidence, not corrected, uncertainty, independent)
    count = write_file_rates(file, out, chosen, how, options, layer, contour)
    tell(options.reading)
    wrote(count, "transect", out)


@shoreline.command()
def change(
    context: typer.Context,
    before: Annotated[
        str | None, _time("--from", "The earlier of the two dates or times to compare.")
    ] = None,
    after: Annotated[
        str | None, _time("--to", "The later of the two dates or times to compare.")
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(
            "--event",
            metavar="NAME",
            help="Compare before and after this event, in place of --from and --to.",
        ),
    ] = None,
    within: Annotated[
        float,
        typer.Option(
            metavar="DAYS", help="How near to each date a transect must have been measured."
        ),
    ] = 30,
    transect: Transects = None,
    source: Sources = None,
    quality: Qualities = None,
    corrected: Corrected = True,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Also write each transect's change to this table or GIS file."
        ),
    ] = None,
    polygons: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Also write polygons of erosion and accretion to this GIS file."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Measure the change between two dates, or across an event.

    It gives the change in position and in the area of the beach.

    Example: strandline shoreline change --from 2024-07-20 --to 2024-07-28
    """
    from station.jobs.export.history import export_change
    from station.jobs.export.outlook import export_polygons
    from station.jobs.export.registry import staleness_warning
    from station.jobs.history.change import Comparison, change_across, change_between
    from station.jobs.process import positions

    station = common.open_station(context)
    zone = station.config.site.timezone
    how = Comparison(within, selection(None, None, transect, source, quality), not corrected)
    first, second = local_time(before, "--from", zone, 0.5), local_time(after, "--to", zone, 0.5)
    positions.update_positions(station)
    if first and second and name is None:
        report = change_between(station, first, second, how)
    elif name is not None and not first and not second:
        report = change_across(station, name, how)
    else:
        raise InputError("give either --from and --to, or --event")
    if not report.compared:
        raise InputError(
            f"no change can be given: {_withheld(report)}; choose other dates, or raise --within "
            f"from {within:g} days"
        )
    if warning := staleness_warning(station, "positions"):
        common.warn(warning)
    if polygons:
        export_polygons(station, polygons, report)
    if out:
        export_change(station, out, report)
    if as_json:
        common.print_json(report)
    else:
        _show_change(report)


def _withheld(report: "Change") -> str:
    from station.history.change import withheld_in_words

    return withheld_in_words(report.transects) or "there are no transects"


def _show_change(report: "Change") -> None:
    from station.history.change import evidence_in_words

    moves = sorted((t.change_m, t.transect) for t in report.transects if t.change_m is not None)
    say(
        f"Mean change {report.mean_change_m:+.1f} +/- {report.uncertainty_m:.1f} m (seaward is "
        f"positive) on {report.compared} of "
        f"{counted(len(report.transects), 'transect')}, from {moves[0][0]:+.1f} m at {moves[0][1]} "
        f"to {moves[-1][0]:+.1f} m at {moves[-1][1]}."
    )
    say(f"It rests on {evidence_in_words(report.transects)}.")
    if report.compared < len(report.transects):
        say(f"Withheld: {_withheld(report)}.")
    if area := report.area:
        error = "" if area.uncertainty_m2 is None else f" +/- {area.uncertainty_m2:,.0f}"
        say(
            f"Beach area {area.change_m2:+,.0f}{error} m2 along {area.shore_length_m:,.0f} m, "
            f"from {area.before_m2:,.0f} to {area.after_m2:,.0f} m2."
        )
    if raw := sum(transect.quality in ("raw", "mixed") for transect in report.transects):
        say(f"Not corrected for the tide: {counted(raw, 'transect')}.")


@shoreline.command()
def review(
    context: typer.Context,
    accept: Annotated[
        str | None, _time("--accept", "Keep the line of this time as it is, and trust it.")
    ] = None,
    reject: Annotated[
        str | None, _time("--reject", "Turn the line of this time into gaps.")
    ] = None,
    undo: Annotated[
        str | None, _time("--undo", "Take back the last decision on the line of this time.")
    ] = None,
    source: Annotated[
        str, typer.Option(metavar="NAME", help="The source whose lines are reviewed.")
    ] = "camera",
    note: Note = "",
    limit: Annotated[int, typer.Option(min=1, help="The number of doubtful lines to list.")] = 20,
    as_json: AsJson = False,
) -> None:
    """List the most doubtful lines, or accept or reject one.

    A line is named by its time, and a decision can be undone.

    Example: strandline shoreline review --reject 2024-07-25T03:00:00Z --note "spray"
    """
    from station.jobs.history import review as reviews
    from station.jobs.history.series import check

    station = common.open_station(context)
    asked = {"--accept": accept, "--reject": reject, "--undo": undo}
    times = {key: time for key, text in asked.items() if (time := common.parse_time(text, key))}
    for option, time in times.items():
        line_id = reviews.line_at(station, time, source).id
        if option == "--undo":
            reviews.undo(station, line_id)
        else:
            (reviews.accept if option == "--accept" else reviews.reject)(station, line_id, note)
    if times:
        entries = [reviews.entry_at(station, time, source) for time in times.values()]
    else:
        if source != "camera":
            check(station, selection(sources=[source]))
        entries = reviews.queue(station, selection(sources=[source]), limit)
    if as_json:
        common.print_json(entries)
        return
    for entry in entries:
        state = f"{entry.origin}  {entry.quality}  {entry.doubt:.0%} in doubt"
        say(f"{iso(entry.time)}  {state}  {entry.reason}".rstrip())
    if not entries:
        say(f"No {source} line is waiting for review.")


@event.command("add")
def add_event_command(
    context: typer.Context,
    name: EventName,
    start: Annotated[
        str, _time("--start", "When the event began. A bare date is in the site's time zone.")
    ],
    end: Annotated[
        str | None, _time("--end", "When the event ended; by default the same as --start.")
    ] = None,
    note: Note = "",
    replace: Annotated[
        bool, typer.Option("--replace", help="Change the event that has this name already.")
    ] = False,
) -> None:
    """Add an event, or with --replace change the one of that name.

    Example: strandline event add Gaemi --start 2024-07-24 --end 2024-07-26
    """
    from station.jobs.history.change import add_event
    from storage.events import Event

    station = common.open_station(context)
    zone = station.config.site.timezone
    first, last = local_time(start, "--start", zone, 0), local_time(end or start, "--end", zone, 1)
    assert first and last
    add_event(station, Event(name, first, last, note), replace)
    say(f"Stored {name}, from {iso(first)} to {iso(last)}.")


@event.command("list")
def list_events_command(context: typer.Context, as_json: AsJson = False) -> None:
    """List the events, oldest first.

    Example: strandline event list
    """
    from station.jobs.history.change import list_events

    events = list_events(common.open_station(context))
    if as_json:
        common.print_json(events)
    else:
        lines = [f"{iso(e.start)} to {iso(e.end)}  {e.name}  {e.note}".rstrip() for e in events]
        say("\n".join(lines) or "There are no events.")


@event.command("remove")
def remove_event_command(context: typer.Context, name: EventName) -> None:
    """Remove an event, leaving every position as it is.

    Example: strandline event remove Gaemi
    """
    from station.jobs.history.change import remove_event

    remove_event(common.open_station(context), name)
    say(f"Removed {name}. `strandline undo` brings it back.")
