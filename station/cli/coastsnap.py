"""`import coastsnap`."""

from pathlib import Path
from typing import Annotated

import typer

from station.cli import common
from station.cli.common import AsJson, say, warn
from station.cli.groups import imports


@imports.command("coastsnap")
def import_coastsnap(
    context: typer.Context,
    root: Annotated[
        Path, typer.Argument(metavar="ROOT", help="The folder that holds Database/ and Images/.")
    ],
    site: Annotated[
        str | None, typer.Option(metavar="NAME", help="The site's sheet in the workbook.")
    ] = None,
    crs: Annotated[
        str | None,
        typer.Option(
            "--crs", metavar="CRS", help="The workbook's coordinate system; needed the first time."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Make a station of a CoastSnap site.

    Run it again to add what is new.

    Example: strandline import coastsnap CoastSnap/ --site manly --crs EPSG:28356
    """
    from station.jobs.coastsnap import run

    with common.progress_bars() as progress:
        report = run.import_coastsnap(common.station_folder(context), root, site, crs, progress)
    for warning in report.warnings:
        warn(warning)
    if as_json:
        common.print_json(report)
        return
    if report.created:
        say(f"Wrote station.toml, with the hand-held preset {report.site}.")
    say(f"{report.summary}.")
    for title, lines in (("Not used", report.not_used), ("Next", report.next_steps)):
        if lines:
            say("\n  ".join([f"{title}:", *lines]))
