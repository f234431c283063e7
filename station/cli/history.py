"""Importing and exporting the shoreline history."""

import typer

from station.cli import common
from station.cli.common import Crs, InFile, OutFile, Since, Until, counted, say
from station.cli.groups import exports, imports


@imports.command("transects")
def import_transects(context: typer.Context, file: InFile, crs: Crs = None) -> None:
    """Add transects, each drawn from land to sea."""
    from station.jobs import measuring

    count = measuring.import_transects(common.open_station(context), file, crs)
    say(f"Stored {counted(count, 'new or moved transect')}.")


@exports.command("positions")
def export_positions(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """Shoreline positions on the transects."""
    from station.jobs import exporting

    count = exporting.export_positions(
        common.open_station(context), out, common.parse_span(since, until)
    )
    say(f"Wrote {counted(count, 'position')} to {out}.")
