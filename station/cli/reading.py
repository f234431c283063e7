"""The options of every command that reads a user's file, and telling what was read."""

import shutil
import tempfile
from dataclasses import is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from station.cli import common

if TYPE_CHECKING:
    from station.folder import Station
    from storage.formats.tables.reading import Reading
    from storage.formats.tables.table import ReadOptions

Column = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=NAME",
        help="Read ROLE from the column of this title or number, as in time=Stamp; the role "
        "`ignore` hides a column. It can be repeated.",
    ),
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        "--where",
        metavar="COLUMN=VALUE",
        help="Read only the rows with this value, as in Site=north. It can be repeated.",
    ),
]
Sheet = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The workbook's sheet, by name or number, or `all`."),
]
DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Show what the file is taken to hold, and store nothing.")
]


def units_option(of: str) -> typer.models.OptionInfo:
    return typer.Option(
        "--units", metavar="UNIT", help=f"The unit of {of}: m, cm, mm, ft, ftUS or in."
    )


def read_options(
    timezone: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    column: list[str] | None = None,
    where: list[str] | None = None,
    sheet: str | None = None,
    units: str | None = None,
    duplicates: str | None = None,
) -> "ReadOptions":
    """The options as readers take them, keeping what is read in their `reading`."""
    from storage.formats.tables.options import ReadOptions, pairs

    chosen = pairs(column, "--column", "time=Stamp"), pairs(where, "--where", "Site=north")
    return ReadOptions(
        timezone, encoding, date_order, decimal, *chosen, sheet, units, duplicates
    ).noting()


def open_station(context: typer.Context, dry_run: bool) -> "Station":
    """Opening a new station makes its database, so a dry run tries an empty copy of it."""
    from station.folder import CONFIG_NAME, DATABASE_NAME, Station

    folder = common.station_folder(context)
    if not dry_run or (folder / DATABASE_NAME).exists():
        return common.open_station(context)
    from station.config.loader import load_config

    load_config(folder / CONFIG_NAME)
    scratch = Path(context.with_resource(tempfile.TemporaryDirectory()))
    shutil.copy(folder / CONFIG_NAME, scratch)
    return context.with_resource(Station(scratch))


def tell(reading: "Reading") -> None:
    for line in reading.lines():
        common.say(line)
    for warning in reading.warnings:
        common.warn(warning)


def conclude(
    reading: "Reading", outcome: str, report: object, dry_run: bool, as_json: bool
) -> None:
    """What was read, and then `outcome`; or all of it and `report` as JSON."""
    if not as_json:
        tell(reading)
        common.say(f"Dry run: nothing was stored. Otherwise: {outcome}" if dry_run else outcome)
        return
    for warning in reading.warnings:
        common.warn(warning)
    values = vars(report) if is_dataclass(report) else report
    assert isinstance(values, dict)
    common.print_json(values | {"dry_run": dry_run, "reading": reading})
