"""`import back-of-beach`."""

from typing import TYPE_CHECKING

import typer

from station.cli.common import AsJson, Crs, InFile, counted
from station.cli.groups import imports
from station.cli.history_options import Layer
from station.cli.reading import DryRun, conclude, open_station, reads_table

if TYPE_CHECKING:
    from storage.formats.tables.options import ReadOptions


@imports.command("back-of-beach")
@reads_table(units="the distances")
def import_back(
    context: typer.Context,
    file: InFile,
    crs: Crs = None,
    layer: Layer = None,
    *,
    options: "ReadOptions",
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Set the dune toe or wall that beach widths count from.

    It is a line in a GIS file or a table of x and y, or a table of transect and back_m, in metres
    seaward of each transect's start. It replaces any earlier one.

    The roles of --column are x and y, or transect and back.

    Example: strandline import back-of-beach dune-toe.geojson
    """
    from station.jobs.back import import_back_of_beach

    station = open_station(context, dry_run)
    found = import_back_of_beach(station, file, crs, options, layer=layer, dry_run=dry_run)
    outcome = f"Widths count from the back of the beach on {counted(len(found), 'transect')}."
    conclude(options.reading, outcome, {"back_m": found}, dry_run, as_json)
