"""The options of every command that reads a user's file, and telling what was read."""

import inspect
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from station.cli import common

if TYPE_CHECKING:
    from station.folder import Station
    from storage.formats.tables.options import ReadOptions
    from storage.formats.tables.reading import Reading

DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Show what the file is taken to hold, and store nothing.")
]
TIMES = ("timezone", "date_order")
FLAGS = ("good_flags",)
RECORDS = (*TIMES, *FLAGS, "duplicates")

_FOR_ANY_TABLE = ("column", "where", "sheet", "null", "encoding", "decimal")
_REPEATED = ("column", "where", "null")
# Each option's placeholder and help.
_OPTIONS = {
    "column": (
        "ROLE=NAME",
        "Read ROLE from the column of this title or number, as in time=Stamp; the role `ignore` "
        "hides a column. It can be repeated.",
    ),
    "where": (
        "COLUMN=VALUE",
        "Read only the rows with this value, as in Site=north. It can be repeated.",
    ),
    "sheet": ("NAME", "The workbook's sheet, by name or number, or `all`."),
    "timezone": ("ZONE", "The time zone of times that name none, such as Asia/Taipei or +08:00."),
    "date_order": ("dmy|mdy|ymd", "The order in dates like 01/02/2024."),
    "units": ("UNIT", "The unit of {}: m, cm, mm, ft, ftUS or in."),
    "null": ("CODE", "A code that stands for a missing value, or `none`. It can be repeated."),
    "good_flags": ("FLAG,...", "Keep only the values with these quality flags, as in 1,2."),
    "duplicates": ("first|last|mean", "Which value to keep where several rows have the same time."),
    "encoding": ("NAME", "The text encoding, such as big5 or cp1252."),
    "decimal": ("point|comma", "The decimal mark in numbers like 1,234."),
}

Command = Callable[..., None]


def reads_table(*extra: str, units: str = "") -> Callable[[Command], Command]:
    """Put the reading options in the place of a command's `options`, which then receives them.

    `extra` names those beyond the ones for any table, and `units` says what --units is of.
    """
    wanted = (*_FOR_ANY_TABLE, *extra, *["units"] * bool(units))
    shared = [_parameter(name, units) for name in _OPTIONS if name in wanted]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**given: Any) -> None:
            command(options=read_options(**{name: given.pop(name) for name in wanted}), **given)

        own = inspect.signature(command).parameters.values()
        keyed = (each.replace(kind=each.KEYWORD_ONLY) for each in own)
        parameters = [p for each in keyed for p in (shared if each.name == "options" else [each])]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        return run

    return decorate


def _parameter(name: str, units: str) -> inspect.Parameter:
    metavar, text = _OPTIONS[name]
    option = typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=text.format(units))
    kind = list[str] | None if name in _REPEATED else str | None
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, default=None, annotation=Annotated[kind, option])


def read_options(**given: Any) -> "ReadOptions":
    """The options as readers take them, keeping what is read in their `reading`."""
    from storage.formats.tables.options import ReadOptions, pairs

    return ReadOptions(
        columns=pairs(given.pop("column", None), "--column", "time=Stamp"),
        where=pairs(given.pop("where", None), "--where", "Site=north"),
        nulls=tuple(given.pop("null", None) or ()),
        good_flags=tuple(filter(None, (given.pop("good_flags", None) or "").split(","))),
        **given,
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
