"""Importing and exporting water levels."""

import typer

from station.cli import common
from station.cli.common import InFile, OutFile, Since, Timezone, Until, counted, say
from station.cli.groups import exports, imports


@imports.command("tides")
def import_tides(context: typer.Context, file: InFile, timezone: Timezone = None) -> None:
    """Add water levels from a table of time and level."""
    from station.jobs import water
    from storage.formats.table import ReadOptions

    count = water.import_tides(common.open_station(context), file, ReadOptions(timezone))
    say(f"Stored {counted(count, 'new or changed water level')}.")


@exports.command("tides")
def export_tides(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """The water level record."""
    from station.jobs import water

    count = water.export_tides(common.open_station(context), out, common.parse_span(since, until))
    say(f"Wrote {counted(count, 'water level')} to {out}.")
