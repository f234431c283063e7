"""Exporting water levels and waves."""

import typer

from station.cli import common
from station.cli.common import (
    OutFile,
    Since,
    Until,
    counted,
    say,
)
from station.cli.groups import exports


@exports.command("tides")
def export_tides(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """The water level record.

    Example: strandline export tides --since 2024-01-01 --out tides.csv
    """

    count = common.export(
        common.open_station(context), "tides", out, common.parse_span(since, until)
    )
    say(f"Wrote {counted(count, 'water level')} to {out}.")


@exports.command("waves")
def export_waves(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """The wave record.

    Example: strandline export waves --out waves.csv
    """

    count = common.export(
        common.open_station(context), "waves", out, common.parse_span(since, until)
    )
    say(f"Wrote {counted(count, 'sea state')} to {out}.")
