"""Exports of each view's geometry: poses, pixel footprints and panoramas."""

from typing import Annotated

import typer

from station.cli import common
from station.cli.common import OutFile, OutFolder, Since, Until, counted, say, warn
from station.cli.groups import exports
from storage.errors import StrandlineError


@exports.command("poses")
def export_poses_command(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """Each view's azimuth, tilt and roll, with their evidence.

    Example: strandline export poses --out poses.csv
    """

    count = common.export(
        common.open_station(context), "poses", out, common.parse_span(since, until)
    )
    say(f"Wrote {counted(count, 'pose')} to {out}.")


@exports.command("footprints")
def export_footprints(
    context: typer.Context,
    out: OutFolder,
    time: Annotated[
        str | None,
        typer.Option(
            "--time",
            metavar="TIME",
            help="Use the calibrations in force at this ISO time; by default now.",
        ),
    ] = None,
    level: Annotated[
        float | None,
        typer.Option(
            metavar="M", help="The water level in metres; by default tide.default_level_m."
        ),
    ] = None,
) -> None:
    """Maps of a pixel's ground size, by preset and for the mosaic.

    Example: strandline export footprints --out footprints/
    """

    when = common.parse_time(time, "--time")
    written = common.export(common.open_station(context), "footprints", out, when, level)
    say(f"Wrote {counted(len(written), 'file')} to {out}.")


@exports.command("panoramas")
def export_panoramas(
    context: typer.Context, out: OutFolder, since: Since = None, until: Until = None
) -> None:
    """Each round's views, stitched into one JPEG.

    Example: strandline export panoramas --since 2024-06-01 --out panoramas/
    """

    station, span = common.open_station(context), common.parse_span(since, until)
    with common.progress_bars() as progress:
        report = common.export(station, "panoramas", out, span, progress)
    for time, reason in report.skipped.items():
        warn(f"no panorama for {time}: {reason}")
    if not report.written:
        raise StrandlineError("no round has a panorama; the reasons are above")
    say(f"Wrote {counted(len(report.written), 'panorama')} to {out}.")
