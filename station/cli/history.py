"""Importing and exporting the shoreline history."""

from typing import Annotated, Literal

import typer

from station.cli import common
from station.cli.common import (
    AsJson,
    Crs,
    DateOrder,
    Decimal,
    Encoding,
    InFile,
    OutFile,
    Since,
    Timezone,
    Until,
    counted,
    say,
    warn,
)
from station.cli.groups import exports, imports
from station.cli.history_options import (
    Confidence,
    Corrected,
    Layer,
    Qualities,
    Replace,
    Sources,
    Transects,
    Uncertainty,
    selection,
    wrote,
)

Source = Annotated[
    str | None, typer.Option(metavar="NAME", help="Store it under this source, such as survey.")
]
AlreadyCorrected = Annotated[
    bool, typer.Option("--corrected", help="It is at the reference level already.")
]


@imports.command("transects")
def import_transects_command(
    context: typer.Context,
    file: InFile,
    crs: Crs = None,
    layer: Layer = None,
    replace: Replace = False,
    encoding: Encoding = None,
    decimal: Decimal = None,
    timezone: Annotated[str | None, typer.Option(hidden=True, help="Not needed here.")] = None,
) -> None:
    """Add transects, each drawn from land to sea, from a GIS file or a table."""
    from station.jobs.history.transects import import_transects, transect_warnings
    from storage.formats.table import ReadOptions

    station, options = common.open_station(context), ReadOptions(timezone, encoding, None, decimal)
    with common.progress_bars() as progress:
        count = import_transects(
            station, file, crs, options, layer=layer, replace=replace, progress=progress
        )
    for warning in transect_warnings(station):
        warn(warning)
    say(f"Stored {counted(count, 'new or moved transect')}.")


@imports.command("shorelines")
def import_shorelines_command(
    context: typer.Context,
    file: InFile,
    source: Source = None,
    time: Annotated[str | None, typer.Option(help="The ISO time of a file of one line.")] = None,
    uncertainty: Uncertainty = None,
    corrected: AlreadyCorrected = False,
    crs: Crs = None,
    layer: Layer = None,
    timezone: Timezone = None,
    date_order: DateOrder = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    as_json: AsJson = False,
) -> None:
    """Add lines. An edited one outranks the automatic line of its time."""
    from station.jobs.history.imports import Description, import_shorelines
    from storage.formats.gis import Placing
    from storage.formats.table import ReadOptions

    with common.progress_bars() as progress:
        report = import_shorelines(
            common.open_station(context),
            file,
            Description(source, uncertainty, corrected),
            Placing(crs, layer),
            ReadOptions(timezone, encoding, date_order, decimal),
            common.parse_time(time, "--time", timezone),
            progress,
        )
    if report.astray:
        warn(f"no transect is crossed by {counted(report.astray, 'line')}; check --crs")
    if as_json:
        common.print_json(report)
    else:
        added = counted(report.added, "new line")
        say(f"Stored {added} and {counted(report.edited, 'edit')}; {report.unchanged} unchanged.")


@imports.command("positions")
def import_positions_command(
    context: typer.Context,
    file: InFile,
    source: Source = None,
    uncertainty: Uncertainty = None,
    corrected: AlreadyCorrected = False,
    timezone: Timezone = None,
    date_order: DateOrder = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    crs: Annotated[str | None, typer.Option(hidden=True, help="Not needed here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Add positions on transects: one to a row, or a CoastSat series."""
    from station.jobs.history.imports import Description, import_positions
    from storage.formats.table import ReadOptions

    with common.progress_bars() as progress:
        report = import_positions(
            common.open_station(context),
            file,
            Description(source, uncertainty, corrected),
            ReadOptions(timezone, encoding, date_order, decimal),
            progress,
        )
    if names := report.unplaced_transects:
        warn(
            f"no place on the map for {counted(len(names), 'transect')} ({', '.join(names[:5])}); "
            "maps and areas need `strandline import transects` with the same names"
        )
    if report.outranked:
        warn(
            f"left out {counted(report.outranked, 'position')} whose source has a line at that "
            "time; import them under another --source, or edit the line"
        )
    if report.repeated:
        warn(f"left out {counted(report.repeated, 'later row')} for the same transect and time")
    if as_json:
        common.print_json(report)
    else:
        say(f"Stored {counted(report.stored, 'position')}; {report.unchanged:,} unchanged.")


@exports.command("positions")
def export_positions_command(
    context: typer.Context,
    out: OutFile,
    since: Since = None,
    until: Until = None,
    transect: Transects = None,
    source: Sources = None,
    quality: Qualities = None,
    corrected: Annotated[
        bool, typer.Option("--corrected/--raw", help="Where a map's points lie. Tables have both.")
    ] = False,
) -> None:
    """Positions on the transects: .csv, .xlsx, .geojson, .gpkg, .shp or .nc."""
    from station.jobs.export.history import export_positions

    chosen = selection(since, until, transect, source, quality)
    count = export_positions(common.open_station(context), out, chosen, corrected)
    wrote(count, "position", out)


@exports.command("shorelines")
def export_shorelines(
    context: typer.Context,
    out: OutFile,
    since: Since = None,
    until: Until = None,
    transect: Transects = None,
    source: Sources = None,
    quality: Qualities = None,
    corrected: Corrected = False,
) -> None:
    """The lines: .geojson, .gpkg, .shp (ready for DSAS), .nc, .csv or .xlsx."""
    from station.jobs.export import shorelines

    chosen = selection(since, until, transect, source, quality)
    report = shorelines.export_shorelines(common.open_station(context), out, chosen, corrected)
    if report.without_level:
        warn(f"left out {counted(report.without_level, 'line')} with no water level to correct")
    wrote(report.written, "shoreline", out)


@exports.command("rates")
def export_rates_command(
    context: typer.Context,
    out: OutFile,
    since: Since = None,
    until: Until = None,
    transect: Transects = None,
    source: Sources = None,
    quality: Qualities = None,
    corrected: Corrected = True,
    confidence: Confidence = 90,
    uncertainty: Uncertainty = None,
) -> None:
    """The DSAS statistics of each transect: .csv, .xlsx, .geojson, .gpkg, .shp or .nc."""
    from station.jobs.export.history import export_rates
    from station.jobs.history import series
    from station.jobs.history.rates import RateOptions

    chosen = selection(since, until, transect, source, quality)
    how = RateOptions(confidence, not corrected, uncertainty)
    station = common.open_station(context)
    count = export_rates(station, out, chosen, how)
    if 0 < (days := series.record_days(station, chosen.span)) < 365:
        warn(f"the record covers {days:,.1f} days, so its rates per year are extrapolations")
    wrote(count, "transect", out)


@exports.command("series")
def export_series_command(
    context: typer.Context,
    out: OutFile,
    period: Annotated[Literal["day", "month"], typer.Option(help="What to average over.")] = "day",
    since: Since = None,
    until: Until = None,
    transect: Transects = None,
    source: Sources = None,
) -> None:
    """Daily or monthly mean positions, without outliers: .csv or .xlsx."""
    from station.jobs.export.history import export_series

    station = common.open_station(context)
    chosen = selection(since, until, transect, source, zone=station.config.site.timezone)
    wrote(export_series(station, out, period, chosen), "mean", out)


@exports.command("transects")
def export_transects_command(context: typer.Context, out: OutFile) -> None:
    """The transects: .geojson, .gpkg, .shp, .csv or .xlsx."""
    from station.jobs.export.history import export_transects

    wrote(export_transects(common.open_station(context), out), "transect", out)
