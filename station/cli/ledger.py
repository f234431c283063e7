"""`imports`, `undo`, `withdraw` and `write-off`."""

from typing import TYPE_CHECKING, Annotated

import typer

from station.cli import common
from station.cli.common import AsJson, Since, Until, counted, say, warn
from station.cli.groups import app
from storage.errors import InputError
from storage.times import Span, iso

if TYPE_CHECKING:
    from station.folder import Station

_MOST_LISTED = 50


@app.command("imports")
def list_entries(
    context: typer.Context,
    limit: Annotated[
        int | None, typer.Option(min=1, help="List only this many of the latest entries.")
    ] = None,
    automatic: Annotated[
        bool, typer.Option(help="Include what the scheduler fetched or took from an inbox.")
    ] = True,
    as_json: AsJson = False,
) -> None:
    """List every import, ingest and calibration, with what it changed.

    Example: strandline imports --limit 10 --no-automatic
    """
    from station.jobs.ledger import summary

    entries = summary.list_imports(common.open_station(context, False), limit, automatic)
    if as_json:
        common.print_json(entries)
        return
    for entry in entries:
        undone = f"  [undone by {entry.undone_by}]" if entry.undone_by else ""
        say(f"{entry.id:>4}  {iso(entry.time)}  {summary.title(entry)}{undone}")
        for line in filter(None, (summary.options_text(entry), summary.changes_text(entry))):
            say(f"      {line}")
    if not entries:
        say("No import is listed.")


@app.command("undo")
def undo_entry(
    context: typer.Context,
    entry: Annotated[
        int | None,
        typer.Argument(
            metavar="[ID]",
            help="The entry's id in `strandline imports`; by default your latest in force.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Take back an import, ingest, calibration, withdrawal or undo.

    Example: strandline undo 12
    """
    from station.jobs.ledger.summary import passed_over, undo_text
    from station.jobs.ledger.undo import undo

    station = common.open_station(context)
    with common.progress_bars() as progress:
        made = undo(station, entry, progress)
    if entry is None and (later := passed_over(station, made)):
        warn(later)
    if as_json:
        common.print_json(made)
    else:
        say(f"{undo_text(station, made)}.")
        _what_next(station)


@app.command("withdraw")
def withdraw_data(
    context: typer.Context,
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help="images, or only snap, timex, var, bright or dark; calibrations; imported "
            "positions or shorelines; tides; waves.",
        ),
    ],
    preset: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Withdraw only this preset's images or calibrations."),
    ] = None,
    source: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Withdraw only this source's positions or shorelines."),
    ] = None,
    time: Annotated[
        str | None, typer.Option("--time", metavar="TIME", help="Only at this ISO time or date.")
    ] = None,
    since: Since = None,
    until: Until = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Withdraw the data of every date, with no limit in time.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Take data out of the record by kind, preset and time.

    `undo` brings it back.

    Example: strandline withdraw images --preset north --time 2024-06-01T10:00Z
    """
    from station.jobs.ledger.withdrawal import withdraw

    if time and (since or until):
        raise InputError("give either --time, or --since and --until")
    span = common.parse_span(time or since, time or until)
    if span == Span(None, None) and not (everything or preset or source):
        raise InputError("say which with --time, --since, --until, --preset or --source, or --all")
    station = common.open_station(context)
    with common.progress_bars() as progress:
        count = withdraw(station, kind.casefold(), span, preset or (), source or (), progress)
    if as_json:
        common.print_json({"withdrawn": count})
    else:
        say(f"Withdrew {count:,} ({kind}).")
        _what_next(station)


@app.command("write-off")
def write_off_files(context: typer.Context, as_json: AsJson = False) -> None:
    """Give up the originals that are missing from the disk.

    `verify` then passes again.

    Example: strandline write-off
    """
    from station.jobs.ledger.withdrawal import write_off

    station = common.open_station(context)
    paths, found = write_off(station)
    if as_json:
        common.print_json({"written_off": paths, "found": found})
        return
    if found:
        say(f"Took back {counted(len(found), 'file')} that had been written off.")
    if not paths:
        say("No file is missing.")
    else:
        say("\n".join(paths[:_MOST_LISTED]))
        say(f"Wrote off {counted(len(paths), 'file')}. What was measured on them stays.")
        _what_next(station)


def _what_next(station: "Station") -> None:
    from station.jobs.ledger.summary import list_imports

    say(f"`strandline undo {list_imports(station, 1, False)[0].id}` reverses this.")
    if station.config.grid:
        say("Run `strandline process` to bring the rounds up to date.")
