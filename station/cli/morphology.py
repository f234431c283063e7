"""Bars, rips, the intertidal map and wave crests."""

from pathlib import Path
from typing import Annotated

import typer

from station.cli import common
from station.cli.common import AsJson, OutFile, OutFolder, Since, Until, counted, say, warn
from station.cli.groups import Group, app, exports
from station.cli.history_options import Sources, selection, wrote
from storage.errors import InputError
from storage.times import iso

crests = Group(help="Follow wave crests, and measure their speed as they shoal.")
app.add_typer(crests, name="crests")

_LONG_CYCLE_DAYS = 16


@exports.command("intertidal")
def export_intertidal(
    context: typer.Context,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="The GeoTIFF file to write the map to.")
    ],
    since: Since = None,
    until: Until = None,
    sources: Sources = None,
    offset: Annotated[
        float | None,
        typer.Option(
            metavar="METRES",
            help="The height of the detected shoreline above the still water level.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Beach elevation from the lines of a tidal cycle.

    By default the cycle is the latest.

    Example: strandline export intertidal --until 2024-06-01 --out beach.tif
    """

    station = common.open_station(context)
    chosen = selection(since, until, sources=sources)
    summary = common.export(station, "intertidal", out, chosen.span, chosen.sources, offset)
    if (days := (summary.until - summary.since).days) > _LONG_CYCLE_DAYS:
        warn(f"the lines span {days} days, so any change of the beach is mixed into the map")
    if as_json:
        common.print_json(summary)
        return
    say(
        f"Mapped {summary.area_m2:,.0f} m2 between {summary.lowest_m:.2f} and "
        f"{summary.highest_m:.2f} m, from {counted(summary.lines, 'line')} of "
        f"{iso(summary.since)} to {iso(summary.until)}, into {out}."
    )
    say(f"Median slope {summary.slope:.3f}; median standard error {summary.uncertainty_m:.2f} m.")


@exports.command("bars")
def export_bars(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """Bar crests, every 10 m along the shore.

    Example: strandline export bars --out bars.csv
    """

    station, span = common.open_station(context), common.parse_span(since, until)
    wrote(common.export(station, "bars", out, span), "row", out)


@exports.command("rips")
def export_rips(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """Rip channels.

    Example: strandline export rips --out rips.geojson
    """

    station, span = common.open_station(context), common.parse_span(since, until)
    wrote(common.export(station, "rips", out, span), "row", out)


@exports.command("crest-speeds")
def export_crest_speeds_command(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """Wave crest speeds along each storm sequence's timestack.

    Example: strandline export crest-speeds --out speeds.csv
    """

    station, span = common.open_station(context), common.parse_span(since, until)
    if not (count := common.export(station, "crest-speeds", out, span)):
        warn("there is nothing to write; check any filters, or run `strandline crests process`")
    say(f"Wrote {counted(count, 'row')} to {out}.")


@crests.command("track")
def track(
    frames: Annotated[
        Path, typer.Argument(metavar="FRAMES", help="A folder of plan views, named by their times.")
    ],
    world: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="The world file (such as .pgw) that places the frames on the map."
        ),
    ],
    out: OutFolder,
    line: Annotated[
        str | None,
        typer.Option(metavar="X,Y,X,Y", help="The timestack's ends; by default along the waves."),
    ] = None,
    period: Annotated[
        float | None,
        typer.Option(metavar="S", help="Follow waves near this period, and not the strongest."),
    ] = None,
    rate: Annotated[
        float | None,
        typer.Option(metavar="HZ", help="The frame rate, if the file names hold no times."),
    ] = None,
    crs: common.Crs = None,
    as_json: AsJson = False,
) -> None:
    """Follow the wave crests in a folder of plan-view frames.

    Example: strandline crests track frames/ --world frames.pgw --out crests/
    """
    from station.jobs.morphology.crest_files import track_files

    ends = None if line is None else _segment(line)
    summary = track_files(frames, world, out, line=ends, period_s=period, rate_hz=rate, crs=crs)
    for reason in summary.skipped:
        warn(f"skipped {reason}")
    if as_json:
        common.print_json(summary)
    elif not summary.reason:
        say(
            f"Followed {counted(summary.crests, 'crest')} of {summary.period_s:.1f} s waves from "
            f"{summary.direction_deg:.0f} degrees through {counted(summary.frames, 'frame')}, "
            f"into {out}."
        )
    if summary.reason:
        warn(f"no crest speeds ({summary.reason})")


@crests.command("process")
def process(
    context: typer.Context,
    since: Since = None,
    until: Until = None,
    force: Annotated[
        bool, typer.Option("--force", help="Also redo the sequences that are up to date.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Follow the wave crests in the station's storm sequences.

    Example: strandline crests process --since 2024-07-24
    """
    from station.jobs.morphology.crests import track_sequences

    station, span = common.open_station(context), common.parse_span(since, until)
    with common.progress_bars() as progress:
        report = track_sequences(station, span, force, progress)
    for reason, count in report.gaps.items():
        warn(f"no speeds in {counted(count, 'sequence')} of {reason}")
    if as_json:
        common.print_json(report)
    else:
        say(f"Processed {counted(report.processed, 'sequence')}; {report.up_to_date:,} up to date.")


def _segment(text: str) -> tuple[tuple[float, float], tuple[float, float]]:
    try:
        x0, y0, x1, y1 = values = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        values = []
    if not values or not all(abs(value) < 1e9 for value in values):
        raise InputError(f"--line {text!r} is not two points; write it like 4150,8300,4150,8550")
    return (x0, y0), (x1, y1)
