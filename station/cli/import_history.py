"""`import transects`, `import shorelines` and `import positions`."""

from typing import Annotated

import typer

from station.cli import common
from station.cli.common import AsJson, Crs, DateOrder, Decimal, Encoding, InFile, Timezone, counted
from station.cli.groups import imports
from station.cli.history_options import Layer, Replace, Uncertainty
from station.cli.reading import (
    Column,
    DryRun,
    Sheet,
    Where,
    conclude,
    open_station,
    read_options,
    units_option,
)
from storage.errors import InputError

Source = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The source name to store the data under, such as survey."),
]
Units = Annotated[str | None, units_option("positions and uncertainties")]


@imports.command("transects")
def import_transects(
    context: typer.Context,
    file: InFile,
    crs: Crs = None,
    layer: Layer = None,
    replace: Replace = False,
    reverse: Annotated[
        bool,
        typer.Option(
            "--reverse", help="Reverse every transect, for a file that draws them from sea to land."
        ),
    ] = False,
    turn_landward: Annotated[
        bool,
        typer.Option(
            "--turn-landward", help="Reverse only the transects that are found to point landward."
        ),
    ] = False,
    column: Column = None,
    where: Where = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    timezone: Annotated[str | None, typer.Option(hidden=True, help="Not needed here.")] = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Add transects from a GIS file or a table.

    Each is drawn from land to sea.

    The roles of --column are name, slope, start_x, start_y, end_x and end_y.

    Example: strandline import transects dsas_transects.shp --column name=TransOrder --reverse
    """
    from station.jobs.history import transects

    if reverse and turn_landward:
        raise InputError("give --reverse or --turn-landward, not both")
    options = read_options(timezone, encoding, None, decimal, column, where, sheet)
    with common.progress_bars() as progress:
        count = transects.import_transects(
            open_station(context, dry_run),
            file,
            crs,
            options,
            layer=layer,
            replace=replace,
            progress=progress,
            turn="all" if reverse else "landward" if turn_landward else None,
            dry_run=dry_run,
        )
    outcome = f"Stored {counted(count, 'new or moved transect')}."
    conclude(options.reading, outcome, {"stored": count}, dry_run, as_json)


@imports.command("shorelines")
def import_shorelines(
    context: typer.Context,
    file: InFile,
    source: Source = None,
    time: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="The ISO time of the line, for a file that holds one and gives no time.",
        ),
    ] = None,
    uncertainty: Uncertainty = None,
    corrected: Annotated[
        bool, typer.Option("--corrected", help="The lines are at the reference level already.")
    ] = False,
    crs: Crs = None,
    layer: Layer = None,
    units: Annotated[str | None, units_option("the file's uncertainties")] = None,
    column: Column = None,
    where: Where = None,
    sheet: Sheet = None,
    timezone: Timezone = None,
    date_order: DateOrder = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Add shorelines from a GIS file or a table.

    An edited one outranks the automatic line of its time.

    The roles of --column are time, source, uncertainty, level, quality, x, y and part.

    Example: strandline import shorelines historic.zip --column time=SURVEYED --source aerial
    """
    from station.jobs.history import imports
    from storage.formats.maps.gis import Placing

    options = read_options(timezone, encoding, date_order, decimal, column, where, sheet, units)
    with common.progress_bars() as progress:
        report = imports.import_shorelines(
            open_station(context, dry_run),
            file,
            imports.Description(source, uncertainty, corrected),
            Placing(crs, layer),
            options,
            common.parse_time(time, "--time", timezone),
            progress,
            dry_run=dry_run,
        )
    added, edited = counted(report.added, "new line"), counted(report.edited, "edit")
    outcome = f"Stored {added} and {edited}; {report.unchanged} unchanged."
    conclude(options.reading, outcome, report, dry_run, as_json)


@imports.command("positions")
def import_positions(
    context: typer.Context,
    file: InFile,
    source: Source = None,
    uncertainty: Uncertainty = None,
    corrected: Annotated[
        bool | None,
        typer.Option(
            "--corrected/--raw",
            help="Whether the positions are at the reference level already. By default they are "
            "if the file's name says `tidally_corrected`.",
        ),
    ] = None,
    units: Units = None,
    layer: Layer = None,
    column: Column = None,
    where: Where = None,
    sheet: Sheet = None,
    timezone: Timezone = None,
    date_order: DateOrder = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    crs: Annotated[str | None, typer.Option(hidden=True, help="Not needed here.")] = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Add shoreline positions on the transects.

    The table has one to a row, or is CoastSat's, DSAS's or DEA Coastlines'.

    The roles of --column are time, transect, position, corrected, level, uncertainty, source and
    quality.

    Example: strandline import positions survey.xlsx --sheet all --column transect=Line
    """
    from station.jobs.history import imports

    options = read_options(timezone, encoding, date_order, decimal, column, where, sheet, units)
    with common.progress_bars() as progress:
        report = imports.import_positions(
            open_station(context, dry_run),
            file,
            imports.Description(source, uncertainty, corrected),
            options,
            progress,
            layer=layer,
            dry_run=dry_run,
        )
    outcome = f"Stored {counted(report.stored, 'position')}; {report.unchanged:,} unchanged."
    conclude(options.reading, outcome, report, dry_run, as_json)
