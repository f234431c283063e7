"""Importing and exporting water levels and waves."""

from typing import TYPE_CHECKING, Annotated

import typer

from station.cli import common
from station.cli.common import (
    AsJson,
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
)
from station.cli.groups import exports, imports
from storage.errors import InputError
from storage.times import iso

if TYPE_CHECKING:
    from station.jobs.water import RecordImport

Units = Annotated[
    str | None, typer.Option(metavar="m|cm|mm|ft", help="The unit, if the header names none.")
]


@imports.command("tides")
def import_tides(
    context: typer.Context,
    file: InFile,
    timezone: Timezone = None,
    units: Units = None,
    datum_offset: Annotated[
        float, typer.Option(metavar="METRES", help="Added to every level, to reach our datum.")
    ] = 0.0,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    as_json: AsJson = False,
) -> None:
    """Add water levels from a gauge file or any table of time and level."""
    from station.jobs import water
    from storage.formats.table import ReadOptions

    if not abs(datum_offset) < 10_000:
        raise InputError("--datum-offset must be a height in metres")
    options = ReadOptions(timezone, encoding, date_order, decimal)
    report = water.import_tides(common.open_station(context), file, options, units, datum_offset)
    _tell(report, "water level", as_json)


@imports.command("waves")
def import_waves(
    context: typer.Context,
    file: InFile,
    timezone: Timezone = None,
    units: Units = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    as_json: AsJson = False,
) -> None:
    """Add wave heights, periods and directions from a table."""
    from station.jobs import water
    from storage.formats.table import ReadOptions

    options = ReadOptions(timezone, encoding, date_order, decimal)
    _tell(
        water.import_waves(common.open_station(context), file, options, units), "sea state", as_json
    )


@exports.command("tides")
def export_tides(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """The water level record."""
    from station.jobs import water

    count = water.export_tides(common.open_station(context), out, common.parse_span(since, until))
    say(f"Wrote {counted(count, 'water level')} to {out}.")


@exports.command("waves")
def export_waves(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """The wave record."""
    from station.jobs import water

    count = water.export_waves(common.open_station(context), out, common.parse_span(since, until))
    say(f"Wrote {counted(count, 'sea state')} to {out}.")


def _tell(report: "RecordImport", noun: str, as_json: bool) -> None:
    for warning in report.warnings:
        common.warn(warning)
    if as_json:
        common.print_json(report)
    else:
        say(
            f"Read {counted(report.read, noun)} from {iso(report.first)} to {iso(report.last)}; "
            f"{report.stored:,} new or changed."
        )
