"""`import tides` and `import waves`."""

from typing import TYPE_CHECKING, Annotated

import typer

from station.cli.common import AsJson, InFile, counted
from station.cli.groups import imports
from station.cli.reading import RECORDS, DryRun, conclude, open_station, reads_table
from storage.errors import InputError
from storage.times import iso

if TYPE_CHECKING:
    from station.jobs.water import RecordImport
    from storage.formats.tables.options import ReadOptions


@imports.command("tides")
@reads_table(*RECORDS, units="the levels")
def import_tides(
    context: typer.Context,
    file: InFile,
    datum_offset: Annotated[
        float | None,
        typer.Option(
            metavar="METRES",
            help="Add this to every level, to bring it to the station's vertical datum. A file "
            "that names another datum needs it, even if it is 0.",
        ),
    ] = None,
    *,
    options: "ReadOptions",
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Add water levels from a gauge's file or any table.

    The roles of --column are time, level, predicted, flag, unit and zone.

    Example: strandline import tides gauges.csv --where Site=north --timezone +10:00 --dry-run
    """
    from station.jobs import water

    if not abs(datum_offset or 0) < 10_000:
        raise InputError("--datum-offset must be a height in metres")
    station = open_station(context, dry_run)
    report = water.import_tides(station, file, options, offset_m=datum_offset, dry_run=dry_run)
    conclude(options.reading, _outcome(report, "water level"), report, dry_run, as_json)


@imports.command("waves")
@reads_table(*RECORDS, units="the wave heights")
def import_waves(
    context: typer.Context,
    file: InFile,
    *,
    options: "ReadOptions",
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Add wave heights, periods and directions.

    They come from a buoy's file or any table.

    The roles of --column are time, height, period, direction, flag, unit and zone.

    Example: strandline import waves buoy.csv --column height=Hsig --timezone UTC
    """
    from station.jobs import water

    report = water.import_waves(open_station(context, dry_run), file, options, dry_run=dry_run)
    conclude(options.reading, _outcome(report, "sea state"), report, dry_run, as_json)


def _outcome(report: "RecordImport", noun: str) -> str:
    return (
        f"Read {counted(report.read, noun)} from {iso(report.first)} to {iso(report.last)}; "
        f"{report.stored:,} new or changed."
    ) + f" It changed {counted(report.changed, 'stored value')}." * bool(report.changed)
