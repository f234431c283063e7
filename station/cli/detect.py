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
    Path | None,
    typer.Option(
        metavar="FILE",
        help="An image of the same size, black where the shoreline is not to be sought.",
    ),
]


@shoreline.command()
def detect(
    images: Annotated[
        list[Path],
        typer.Argument(metavar="IMAGE...", help="Plan views, oblique views, or folders of them."),
    ],
    sea: Annotated[Literal["left", "right", "top", "bottom"], _SEA],
    out: OutFolder,
    method: Annotated[
        Literal["default", "colour", "sobel", "ccd"],
        typer.Option(
            help="default is the cross-checked neural network; the others are classic rules."
        ),
    ] = "default",
    model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A site model from `shoreline teach`.")
    ] = None,
    follow: Annotated[
        Literal["shore_break", "water_edge"] | None,
        typer.Option(
            help="The feature to map: by default a timex's shore break, else the water's edge."
        ),
    ] = None,
    mask: Mask = None,
    as_json: AsJson = False,
) -> None:
    """Find the shoreline in pictures, with its confidence.

    Example: strandline shoreline detect plans/ --sea left --out lines/
    """
    from station.jobs.process.site_models import read_model
    from station.jobs.shorelines.plan_files import FileOptions, detect_files

    options = FileOptions(sea, method, read_model(model, method) if model else None, mask, follow)
    with common.progress_bars() as progress:
        report = detect_files(images, out, options, progress)
    for path, reason in (report.unreadable | report.no_line).items():
        warn(f"{path}: {reason}")
    if as_json:
        common.print_json(report)
    else:
        for path, verdict in report.pictures.items():
            if path not in report.no_line:
                say(f"{path}: {verdict}")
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
        typer.Argument(
            metavar="[IMAGE...]",
            help="Training images, each with its line in NAME.reference.csv beside it.",
        ),
    ] = None,
    sea: Annotated[Literal["left", "right", "top", "bottom"] | None, _SEA] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The file to write the site model to.")
    ] = None,
    mask: Mask = None,
    method: Annotated[
        Literal["default", "colour"],
        typer.Option(help="The detection method that the site model will adjust."),
    ] = "default",
    errors: Annotated[
        bool,
        typer.Option("--errors", help="Leave the line, and teach its flag and uncertainty."),
    ] = False,
    model: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="With --errors: the site model whose line is judged."),
    ] = None,
    undo: Annotated[
        bool, typer.Option("--undo", help="Take back the station's site model.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Teach the detector where this site's shoreline lies.

    It learns from pictures, or with none from the station's reviewed lines.

    Example: strandline shoreline teach taught/ --sea left --out model.json
    """
    from station.jobs.process.site_models import read_model
    from station.jobs.shorelines import teach as teaching
    from station.jobs.shorelines.plan_files import FileOptions

    if undo:
        undone = teaching.undo_teaching(common.open_station(context))
        say("Undone. Run `strandline process`." if undone else "The station has no site model.")
        return
    if model and not errors:
        raise InputError("--model is only for --errors; teaching the line starts afresh")
    with common.progress_bars() as progress:
        if images and sea and out:
            options = FileOptions(sea, method, read_model(model, method) if model else None, mask)
            report = teaching.teach_files(images, out, options, progress, errors)
        elif images or sea or out or mask or model or method != "default":
            raise InputError("give pictures with --sea and --out, or nothing to teach the station")
        else:
            report = teaching.teach_station(common.open_station(context), progress, errors)
    for name, reason in report.skipped.items():
        warn(f"skipped {name}: {reason}")
    if as_json:
        common.print_json(report)
    else:
        if report.written:
            say(f"Wrote {report.model}, taught by {counted(len(report.taught_by), 'line')}.")
        say(report.outcome)
