"""`backup`, `restore`, `verify`, `prune` and `accept`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from station.cli import common
from station.cli.common import AsJson, counted, say, warn
from station.cli.groups import accept, app
from storage.errors import StrandlineError
from storage.times import iso

if TYPE_CHECKING:
    from station.jobs.maintenance.verification import VerifyReport

_MOST_LISTED = 50


@app.command()
def backup(
    context: typer.Context,
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="DIR",
            help="The folder to copy to: empty, or an earlier backup of this station.",
        ),
    ],
    quick: Annotated[
        bool, typer.Option("--quick", help="Do not read the earlier copies to find damaged ones.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Copy the station to another folder, even while it runs.

    Example: strandline backup /mnt/usb/hsitzuwan
    """
    from station.jobs.maintenance.backup import backup as copy

    with common.progress_bars() as progress:
        report = copy(common.open_station(context), folder, progress, quick)
    if as_json:
        common.print_json(report)
    else:
        say(f"Copied the database and {counted(report.copied, 'file')} to {report.folder}.")
    if report.mended:
        warn(
            f"{counted(len(report.mended), 'file')} in the backup had been damaged, and "
            "the station's replaced them; that disk may be failing"
        )
    if report.unsound:
        raise StrandlineError(
            f"{counted(len(report.unsound), 'original')} could not be copied, being missing or "
            "damaged; `strandline verify` lists them"
        )


@app.command()
def restore(
    context: typer.Context,
    folder: Annotated[
        Path, typer.Argument(metavar="BACKUP", help="The folder that `strandline backup` wrote.")
    ],
    as_json: AsJson = False,
) -> None:
    """Copy a backup into a new or empty station folder, and verify it.

    Example: strandline -C new-station restore /mnt/usb/hsitzuwan
    """
    from station.jobs.maintenance.backup import restore as copy

    with common.progress_bars() as progress:
        report = copy(folder, common.station_folder(context), progress)
    _tell(report, as_json)


@app.command()
def verify(context: typer.Context, as_json: AsJson = False) -> None:
    """Check the database, and every original against its checksum.

    Example: strandline -C /mnt/usb/hsitzuwan verify
    """
    from station.jobs.maintenance import verification

    station = context.with_resource(verification.open_untouched(common.station_folder(context)))
    with common.progress_bars() as progress:
        report = verification.verify(station, progress)
    _tell(report, as_json)


@app.command()
def prune(context: typer.Context, as_json: AsJson = False) -> None:
    """Apply [retention] now, as the scheduler does after each round.

    Example: strandline prune
    """
    from station.jobs.clock_check import time_for_ages
    from station.jobs.maintenance.disk import open_even_if_full
    from station.jobs.maintenance.retention import apply_retention

    station = context.with_resource(open_even_if_full(common.station_folder(context), False))
    ages = station.config.retention
    if (ages.sequence_days or ages.derived_days or ages.original_days) and (
        reason := time_for_ages(station)[1]
    ):
        warn(reason)
    deleted = apply_retention(station)
    if as_json:
        common.print_json(deleted)
    else:
        say(
            "\n".join(f"Deleted {n:,} {what}." for what, n in deleted.items())
            or "Nothing to delete."
        )


@accept.command("clock")
def accept_the_clock(context: typer.Context) -> None:
    """Say that the PC's clock is right, though it looks wrong.

    Example: strandline accept clock
    """
    from station.jobs.clock_check import accept_clock

    say(
        f"It is {iso(accept_clock(common.open_station(context)))}. Rounds and retention go by that."
    )


@accept.command("crs")
def accept_the_crs(context: typer.Context) -> None:
    """Relabel the stored coordinates with the new site.crs.

    This says that they were in that system all along. None is converted.

    Example: strandline accept crs
    """
    from station.jobs.maintenance.new_station import relabel_crs

    say(f"The stored coordinates are now labelled {relabel_crs(common.station_folder(context))}.")


@accept.command("datum")
def accept_the_datum(context: typer.Context) -> None:
    """Relabel the stored water levels with the new site.vertical_datum.

    This says that they were above that datum all along. None is converted.

    Example: strandline accept datum
    """
    from station.jobs.maintenance.new_station import relabel_datum

    say(f"The stored levels are now labelled {relabel_datum(common.station_folder(context))}.")


@accept.command("directions")
def accept_the_directions(context: typer.Context) -> None:
    """Say that the transects point to the sea, and that the tide is right.

    It overrules the check of their directions, until they are moved.

    Example: strandline accept directions
    """
    from station.jobs.estimate.direction import accept_directions

    say(f"Accepted {counted(accept_directions(common.open_station(context)), 'transect')}.")


def _tell(report: "VerifyReport", as_json: bool) -> None:
    if as_json:
        common.print_json({"sound": report.sound, **asdict(report)})
    else:
        for state in ("database", "missing", "damaged", "unlisted"):
            for entry in getattr(report, state)[:_MOST_LISTED]:
                say(f"{state}: {entry}")
        say(
            f"Checked {counted(report.checked, 'file')}: {len(report.missing):,} missing, "
            f"{len(report.damaged):,} damaged."
        )
    if report.unlisted:
        warn(
            "some files are not in the database; `strandline ingest` takes the images among "
            "them, and `strandline write-off` takes back any that it gave up"
        )
    if not report.sound:
        raise StrandlineError(
            "the station is not whole; copy those files back from a backup, or give up "
            "the missing ones with `strandline write-off`"
        )
