"""`export bed`."""

from typing import Annotated, Literal

import typer

from station.cli import common
from station.cli.common import (
    AsJson,
    OutFile,
    Since,
    Until,
    counted,
    say,
    warn,
)
from station.cli.groups import exports


@exports.command("bed")
def export_bed(
    context: typer.Context,
    out: OutFile,
    source: Annotated[
        Literal["video", "radar", "satellite"] | None,
        typer.Option(help="Merge the depths of this instrument alone."),
    ] = None,
    survey: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Report the difference from the imported survey of this name."
        ),
    ] = None,
    since: Since = None,
    until: Until = None,
    as_json: AsJson = False,
) -> None:
    """The bed level merged from all depth maps, as GeoTIFF or NetCDF.

    Example: strandline export bed --source radar --out bed.tif
    """
    from station.jobs.remote import bathymetry

    station = common.open_station(context)
    bed = common.export(station, "bed", out, common.parse_span(since, until), source)
    if bed.runs_without_tide:
        warn(f"no water level for {counted(bed.runs_without_tide, 'map')}, so they count for less")
    report: dict[str, object] = {
        "time": bed.time,
        "runs": bed.runs,
        "runs_without_tide": bed.runs_without_tide,
    }
    summary = f"Merged {counted(bed.runs, 'depth map')} into {out}."
    if survey:
        check = bathymetry.compare_with_survey(station, bed, survey)
        report.update(survey_points=len(check.points), bias_m=check.bias_m, rmse_m=check.rmse_m)
        summary += f" It covers {counted(len(check.points), 'surveyed point')}"
        summary += (
            f": bias {check.bias_m:+.2f} m, RMSE {check.rmse_m:.2f} m." if check.rmse_m else "."
        )
    if as_json:
        common.print_json(report)
    else:
        say(summary)
