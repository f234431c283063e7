"""`shoreline detect` and `shoreline teach`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from station.cli import common
from station.cli.common import AsJson, OutFolder, counted, say, warn
from station.cli.groups import shoreline
from storage.errors import InputError, StrandlineError

_SEA = typer.Option(help="The side of the picture that the sea is on.")
Mask = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A picture, black where not to look.")
]


@shoreline.command()
def detect(
    images: Annotated[list[Path], typer.Argument(metavar="IMAGE...", help="Plan views.")],
    sea: Annotated[Literal["left", "right", "top", "bottom"], _SEA],
    out: OutFolder,
    method: Annotated[
        Literal["default", "sobel", "ccd"], typer.Option(help="The detector.")
    ] = "default",
    model: Annotated[Path | None, typer.Option(metavar="FILE", help="A site model.")] = None,
    follow: Annotated[
        Literal["shore_break", "water_edge"] | None,
        typer.Option(help="By default the shore break in time exposures, else the water's edge."),
    ] = None,
    mask: Mask = None,
    as_json: AsJson = False,
) -> None:
    """Find the shoreline in rectified pictures."""
    from station.jobs.shorelines.models import read_model
    from station.jobs.shorelines.plan_files import FileOptions, detect_files

    if model and method != "default":
        raise InputError("a site model serves the default method; leave out --method or --model")
    options = FileOptions(sea, method, read_model(model) if model else None, mask, follow)
    with common.progress_bars() as progress:
        report = detect_files(images, out, options, progress)
    for path, reason in (report.unreadable | report.no_line).items():
        warn(f"{path}: {reason}")
    if as_json:
        common.print_json(report)
    else:
        say(f"Wrote {counted(len(report.written) - len(report.no_line), 'shoreline')} to {out}.")
    if not report.written:
        raise InputError("no picture could be read; the reasons are above")
    if len(report.no_line) == len(report.written):
        raise StrandlineError("no picture shows a shoreline; the reasons are above")


@shoreline.command()
def teach(
    context: typer.Context,
    images: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[IMAGE...]", help="Each with its <stem>.reference.csv beside it."),
    ] = None,
    sea: Annotated[Literal["left", "right", "top", "bottom"] | None, _SEA] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The model to write.")] = None,
    mask: Mask = None,
    undo: Annotated[bool, typer.Option("--undo", help="Take back the station's model.")] = False,
    as_json: AsJson = False,
) -> None:
    """Teach a site model: from pictures, or with none from the station's reviewed lines."""
    from station.jobs.shorelines import teaching
    from station.jobs.shorelines.plan_files import FileOptions

    if undo:
        undone = teaching.undo_teaching(common.open_station(context))
        say("Undone. Run `strandline process`." if undone else "The station has no site model.")
        return
    with common.progress_bars() as progress:
        if images and sea and out:
            report = teaching.teach_files(images, out, FileOptions(sea, mask=mask), progress)
        elif images or sea or out or mask:
            raise InputError("give pictures with --sea and --out, or nothing to teach the station")
        else:
            report = teaching.teach_station(common.open_station(context), progress)
    for name, reason in report.skipped.items():
        warn(f"skipped {name}: {reason}")
    if as_json:
        common.print_json(report)
    else:
        say(f"Wrote {report.model}, taught by {counted(len(report.taught_by), 'line')}.")
