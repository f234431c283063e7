"""Exporting the shoreline history."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from station.cli import common
from station.cli.common import (
    OutFile,
    Since,
    Until,
    counted,
    warn,
)
from station.cli.groups import exports
from station.cli.history_options import (
    Confidence,
    Corrected,
    Independent,
    Qualities,
    Sources,
    Transects,
    Uncertainty,
    selecting,
    selection,
    wrote,
)
from station.cli.reading import tell

if TYPE_CHECKING:
    from storage.records import Selection


@exports.command("positions")
@selecting
def export_positions_command(
    context: typer.Context,
    out: OutFile,
    chosen: "Selection",
    corrected: Annotated[
        bool,
        typer.Option(
            "--corrected/--raw",
            help="Map points at the reference level, or as measured. Tables have both.",
        ),
    ] = False,
) -> None:
    """Shoreline positions on the transects.

    The file may be .csv, .xlsx, .geojson, .gpkg, .shp or .nc.

    Example: strandline export positions --quality good --out positions.csv
    """

    count = common.export(common.open_station(context), "positions", out, chosen, corrected)
    wrote(count, "position", out)


@exports.command("shorelines")
@selecting
def export_shorelines(
    context: typer.Context,
    out: OutFile,
    chosen: "Selection",
    corrected: Corrected = False,
) -> None:
    """The shorelines, as lines on the map.

    The file may be .geojson, .gpkg, .shp (ready for DSAS), .nc, .csv or .xlsx.

    Example: strandline export shorelines --corrected --out shorelines.gpkg
    """

    report = common.export(common.open_station(context), "shorelines", out, chosen, corrected)
    if report.without_level:
        warn(f"left out {counted(report.without_level, 'line')} with no water level to correct")
    wrote(report.written, "shoreline", out)


@exports.command("rates")
@selecting
def export_rates_command(
    context: typer.Context,
    out: OutFile,
    chosen: "Selection",
    corrected: Corrected = True,
    confidence: Confidence = 90,
    uncertainty: Uncertainty = None,
    independent: Independent = False,
) -> None:
    """The rates and DSAS statistics of each transect.

    The file may be .csv, .xlsx, .geojson, .gpkg, .shp or .nc.

    Example: strandline export rates --source camera --since 2020-01-01 --out rates.gpkg
    """
    from station.jobs.history.rates import RateOptions
    from storage.formats.tables.reading import Reading

    how = RateOptions(confidence, not corrected, uncertainty, independent)
    station = common.open_station(context)
    count = common.export(station, "rates", out, chosen, how, reading=(reading := Reading()))
    tell(reading)
    wrote(count, "transect", out)


@exports.command("estimate")
def export_estimate_command(
    context: typer.Context,
    out: OutFile,
    since: Since = None,
    until: Until = None,
    transect: Transects = None,
    source: Sources = None,
    quality: Qualities = None,
    corrected: Corrected = True,
) -> None:
    """The best estimate of each transect's position on every day.

    All sources are put on one datum, and each position has its standard error. The file may be
    .csv or .xlsx.

    Example: strandline export estimate --out estimate.csv
    """
    from storage.formats.tables.reading import Reading

    station, reading = common.open_station(context), Reading()
    chosen = selection(since, until, transect, source, quality, station.config.site.timezone)
    count = common.export(station, "estimate", out, chosen, not corrected, reading)
    tell(reading)
    wrote(count, "estimate", out)


@exports.command("series")
def export_series_command(
    context: typer.Context,
    out: OutFile,
    period: Annotated[
        Literal["day", "month"],
        typer.Option(help="Average the positions over each day or each month."),
    ] = "day",
    since: Since = None,
    until: Until = None,
    transect: Transects = None,
    source: Sources = None,
) -> None:
    """Daily or monthly mean positions, without outliers.

    The file may be .csv or .xlsx.

    Example: strandline export series --period month --out monthly.csv
    """

    station = common.open_station(context)
    chosen = selection(since, until, transect, source, zone=station.config.site.timezone)
    wrote(common.export(station, "series", out, period, chosen), "mean", out)


@exports.command("transects")
def export_transects_command(context: typer.Context, out: OutFile) -> None:
    """The transects: .geojson, .gpkg, .shp, .csv or .xlsx.

    Example: strandline export transects --out transects.geojson
    """

    wrote(common.export(common.open_station(context), "transects", out), "transect", out)
