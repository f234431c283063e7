"""`ingest`, `process` and `export mosaics`."""

from pathlib import Path
from typing import Annotated

import typer

from station.cli import common
from station.cli.common import (
    AsJson,
    OutFile,
    OutFolder,
    Since,
    Timezone,
    Until,
    counted,
    say,
    warn,
)
from station.cli.groups import app, exports
from station.cli.reading import DryRun, conclude, open_station
from storage.errors import InputError, StrandlineError


@app.command("ingest")
def ingest_command(
    context: typer.Context,
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", help="Image files, or folders to search for them."),
    ],
    preset: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The preset (camera view) of the images, if their names do not say.",
        ),
    ] = None,
    time: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="The ISO time of a single image, if its name does not say."
        ),
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(metavar="KIND", help="The image product: snap, timex, var, bright or dark."),
    ] = None,
    timezone: Timezone = None,
    trust_times: Annotated[
        bool,
        typer.Option(
            "--trust-times", help="Accept images dated in the future, or years from all the others."
        ),
    ] = False,
    pattern: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT",
            help="How the ends of the paths are written: %Y %y %m %b %d %j %H %I %p %M %S %f %z "
            "as in strftime, %s for Unix time, {preset}, {camera}, {kind}, and * for anything.",
        ),
    ] = None,
    time_from: Annotated[
        str | None,
        typer.Option(metavar="name|exif", help="Which is right, where they give different times."),
    ] = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Copy existing images into the archive.

    Example: strandline ingest old/ --pattern "{preset}/%d%m%y_%H%M_{kind}" --timezone UTC --dry-run
    """
    from station.jobs.ingest.identity import Hints
    from station.jobs.ingest.run import ingest

    station, taken = open_station(context, dry_run), common.parse_time(time, "--time", timezone)
    hints = Hints(preset, taken, kind, timezone, trust_times, pattern, time_from)
    with common.progress_bars() as progress:
        report = ingest(station, paths, hints, progress, dry_run=dry_run)
    for path, reason in report.set_aside.items():
        warn(f"set aside {path}: {reason}")
    outcome = (
        f"Added {counted(report.added, 'image')}; {report.already_present} already present, "
        f"{len(report.set_aside)} set aside."
    )
    if report.restored:
        outcome += f" Put back {counted(report.restored, 'file')} that had gone or been damaged."
    conclude(report.reading, outcome, report, dry_run, as_json)
    if not report.added and not report.already_present:
        raise InputError("no image could be taken; the reasons are above")


@app.command("process")
def process_command(
    context: typer.Context,
    since: Since = None,
    until: Until = None,
    force: Annotated[
        bool, typer.Option("--force", help="Also redo the rounds that are up to date.")
    ] = False,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on this Dask cluster, such as tcp://HEAD:8786."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Make whatever is missing or out of date, from image to shoreline.

    Example: strandline process --since 2024-06-01
    """
    from station.jobs import cluster, parallel
    from station.jobs.process.run import process
    from station.jobs.process.shoreline import rounds_of_other_methods
    from station.jobs.process.site_models import unused_model_warning
    from station.jobs.proposals import filled_in

    station, span = common.open_station(context), common.parse_span(since, until)
    if warning := unused_model_warning(station):
        warn(warning)
    if redone := rounds_of_other_methods(station, span):
        warn(
            f"the shoreline method is new, so {counted(redone, 'round')} will be redone. Accepted "
            "and edited lines stay as they are"
        )
    parallel.reuse_freed_memory()
    run: parallel.Runner = parallel.run_tasks
    if scheduler:
        run = context.with_resource(cluster.dask_runner(scheduler, station.root))
    with common.progress_bars() as progress, filled_in(station, warn, progress):
        report = process(station, span, force, progress, run)
    for reason, count in report.views_left_out.items():
        warn(f"left out {counted(count, 'view')} of {reason}")
    for reason, count in report.rounds_kept.items():
        warn(f"kept the earlier line of {counted(count, 'round')}; {reason}")
    for feature, count in report.other_features.items():
        warn(
            f"{counted(count, 'line')} marked doubtful for following the {feature}, as most do "
            'not. Set shoreline.follow = "water_edge" to follow one feature on every day'
        )
    for preset, count in report.views_unconfirmed.items():
        warn(
            f"the line is doubtful in {counted(count, 'view')} of {preset}, for agreeing with no "
            "other picture. Ingest another, or give the calibration its own with --image"
        )
    if report.views_without_tide:
        warn(
            f"no water level for {counted(report.views_without_tide, 'view')}: mapped at "
            "tide.default_level_m and left uncorrected. Run `strandline import tides`"
        )
    if as_json:
        common.print_json(report)
    else:
        say(
            f"Processed {counted(report.processed, 'round')}: {counted(report.mosaics, 'mosaic')}, "
            f"{counted(report.shorelines, 'shoreline')}; {report.up_to_date} up to date."
        )
        if report.stacks:
            say(f"Measured the run-up in {counted(report.stacks, 'timestack')}.")
    if not report.mosaics and any(": misses_grid" in reason for reason in report.views_left_out):
        raise StrandlineError("no mosaic was made, as the views miss the grid")


@exports.command("mosaics")
def export_mosaics(
    context: typer.Context, out: OutFolder, since: Since = None, until: Until = None
) -> None:
    """Each round's plan view, as a lossless RGB GeoTIFF.

    Example: strandline export mosaics --since 2024-06-01 --out mosaics/
    """

    station = common.open_station(context)
    with common.progress_bars() as progress:
        report = common.export(station, "mosaics", out, common.parse_span(since, until), progress)
    for time, reason in report.skipped.items():
        warn(f"no mosaic for {time}: {reason}")
    if not report.written:
        raise StrandlineError("no round has a mosaic; the reasons are above")
    say(f"Wrote {counted(len(report.written), 'mosaic')} to {out}.")


@exports.command("timelapse")
def export_timelapse(
    context: typer.Context,
    out: OutFile,
    preset: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Film this preset's images; by default the mosaics."),
    ] = None,
    kind: Annotated[
        str,
        typer.Option(metavar="KIND", help="The image product: snap, timex, var, bright or dark."),
    ] = "timex",
    frames: Annotated[
        int, typer.Option(min=1, help="The greatest number of images in the film.")
    ] = 600,
    since: Since = None,
    until: Until = None,
) -> None:
    """A preset's images, or the mosaics, as an MP4 film.

    Example: strandline export timelapse --preset north --out north.mp4
    """
    from station.jobs.export import timelapse

    station, span = common.open_station(context), common.parse_span(since, until)
    with common.progress_bars() as progress:
        count = common.export(
            station, "timelapse", out, timelapse.Film(preset, kind, frames), span, progress
        )
    say(f"Wrote {counted(count, 'frame')} to {out}.")
