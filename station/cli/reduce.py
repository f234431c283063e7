"""`reduce`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from station.cli import common
from station.cli.common import AsJson, OutFolder, counted, say, warn
from station.cli.groups import app


@app.command()
def reduce(
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="FRAMES_OR_VIDEO", help="A video, a folder of frames, or frames."),
    ],
    out: OutFolder,
    image_format: Annotated[
        Literal["jpg", "png"],
        typer.Option("--format", help="The format of the images; PNG is lossless."),
    ] = "jpg",
    as_json: AsJson = False,
) -> None:
    """Make snap, timex, var, bright and dark images from frames.

    Example: strandline reduce video.mp4 --out products/
    """
    from station.jobs.ingest.frames import reduce_files

    report = reduce_files(sources, out, f".{image_format}")
    for reason in report.skipped:
        warn(f"skipped {reason}")
    if as_json:
        common.print_json(report)
    else:
        say(f"Reduced {counted(report.frames_used, 'frame')} into {out}.")
