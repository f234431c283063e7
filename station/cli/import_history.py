"""`import transects`, `import shorelines` and `import positions`."""

from typing import TYPE_CHECKING, Annotated

import typer

from station.cli import common
from station.cli.common import AsJson, Crs, InFile, counted
from station.cli.groups import imports
from station.cli.history_options import Layer, Replace, Uncertainty
from station.cli.reading import FLAGS, TIMES, DryRun, conclude, open_station, reads_table
from storage.errors import InputError

if TYPE_CHECKING:
    from storage.formats.tables.options import ReadOptions

Source = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The source name to store the data under, such as survey."),
]
Time = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="The ISO time of a file that is of one time and gives none."),
]
Overwrite = Annotated[
    bool,
    typer.Option("--replace", help="Replace different stored ones of the same source and time."),
]
DatumOffset = Annotated[
    float | None,
    typer.Option(
        metavar="METRES",
        help="Add this to its water levels and elevations, to bring them to the site's datum.",
    ),
]


@imports.command("transects")
@reads_table()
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
    as_drawn: Annotated[
        bool, typer.Option("--as-drawn", help="They point to the sea, though they seem not to.")
    ] = False,
    keep_positions: Annotated[
        bool,
        typer.Option(
            "--keep-positions",
            help="Move transects under imported positions that were measured on the new ones.",
        ),
    ] = False,
    *,
    options: "ReadOptions",
    # A script may give every import the same --timezone and --crs.
    timezone: Annotated[str | None, typer.Option(hidden=True, help="Not needed here.")] = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Add transects from a GIS file or a table.

    Each is drawn from land to sea.

    A table of names and slopes alone gives its slopes to the stored transects.

    The roles of --column are name, slope, start_x, start_y, end_x and end_y.

    Example: strandline import transects dsas_transects.shp --column name=TransOrder --reverse
    """
    from station.jobs.history import transects

    turns: dict[transects.Turn, bool] = {
        "all": reverse,
        "landward": turn_landward,
        "none": as_drawn,
    }
    if sum(turns.values()) > 1:
        raise InputError("give only one of --reverse, --turn-landward and --as-drawn")
    with common.progress_bars() as progress:
        count = transects.import_transects(
            open_station(context, dry_run),
            file,
            crs,
            options,
            layer=layer,
            replace=replace,
            progress=progress,
            turn=next((turn for turn, given in turns.items() if given), None),
            keep_positions=keep_positions,
            dry_run=dry_run,
        )
    what = "new slope" if "Slopes" in options.reading.facts else "new or moved transect"
    outcome = f"Stored {counted(count, what)}."
    conclude(options.reading, outcome, {"stored": count}, dry_run, as_json)


@imports.command("shorelines")
@reads_table(*TIMES, units="the file's uncertainties")
def import_shorelines(
    context: typer.Context,
    file: InFile,
    source: Source = None,
    time: Time = None,
    uncertainty: Uncertainty = None,
    corrected: Annotated[
        bool, typer.Option("--corrected", help="The lines are at the reference level already.")
    ] = False,
    replace: Overwrite = False,
    datum_offset: DatumOffset = None,
    crs: Crs = None,
    layer: Layer = None,
    *,
    options: "ReadOptions",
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

    with common.progress_bars() as progress:
        report = imports.import_shorelines(
            open_station(context, dry_run),
            file,
            imports.Description(source, uncertainty, corrected, replace, None, datum_offset),
            Placing(crs, layer),
            options,
            common.parse_time(time, "--time", options.timezone),
            progress,
            dry_run=dry_run,
        )
    added, edited = counted(report.added, "new line"), counted(report.edited, "edit")
    outcome = f"Stored {added} and {edited}; {report.unchanged} unchanged."
    conclude(options.reading, outcome, report, dry_run, as_json)


@imports.command("positions")
@reads_table(*TIMES, *FLAGS, units="positions and uncertainties")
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
    replace: Overwrite = False,
    datum_offset: DatumOffset = None,
    transect: Annotated[
        str | None, typer.Option(metavar="NAME", help="The transect of a file that holds only one.")
    ] = None,
    time: Time = None,
    layer: Layer = None,
    *,
    options: "ReadOptions",
    crs: Annotated[str | None, typer.Option(hidden=True, help="Not needed here.")] = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Add shoreline positions on the transects.

    The table has one to a row, a column to each transect, or the points of beach profiles.

    The roles of --column are time, transect, position, corrected, level, uncertainty, source,
    quality, and z for a profile's elevations.

    Example: strandline import positions survey.xlsx --sheet all --column transect=Line
    """
    from station.jobs.history import imports

    with common.progress_bars() as progress:
        report = imports.import_positions(
            open_station(context, dry_run),
            file,
            imports.Description(source, uncertainty, corrected, replace, transect, datum_offset),
            options,
            progress,
            layer=layer,
            time=common.parse_time(time, "--time", options.timezone),
            dry_run=dry_run,
        )
    outcome = f"Stored {counted(report.stored, 'position')}; {report.unchanged:,} unchanged."
    conclude(options.reading, outcome, report, dry_run, as_json)
