"""`demo`."""

from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from station.cli import common
from station.cli.common import AsJson, say
from station.cli.dashboard import DEFAULT_HOST, DEFAULT_PORT, Port
from station.cli.groups import app


@app.command()
def demo(
    context: typer.Context,
    folder: Annotated[
        Path | None,
        typer.Argument(
            metavar="[DIR]", help="A new or empty folder for the station; by default demo-station."
        ),
    ] = None,
    dashboard: Annotated[
        bool, typer.Option(help="Serve the dashboard once the station is built.")
    ] = True,
    port: Port = DEFAULT_PORT,
    as_json: AsJson = False,
) -> None:
    """Simulate a station for a year, and open its dashboard.

    Example: strandline demo my-demo --no-dashboard
    """
    from station.jobs.display.server import serve_dashboard
    from station.jobs.simulated.demo import REPORT, build_demo

    base = common.station_folder(context)
    with common.progress_bars() as progress:
        report = build_demo(base / folder if folder else _unused_folder(base), progress, past=True)
    if as_json:
        common.print_json(report)
    else:
        say(f"Simulated station in {report.folder}: {report.rounds} rounds over one year.")
        say(
            f"Shoreline error against the simulated truth, within {report.range_m:g} m of the "
            f"camera: {report.rms_m:.2f} m RMS, bias {report.bias_m:+.2f} m "
            f"({report.positions} positions, {report.gaps} gaps)."
        )
        say(f"Its report for the beach's manager is {report.folder / REPORT}.")
    if dashboard:
        serve_dashboard(report.folder, DEFAULT_HOST, port)


def _unused_folder(base: Path) -> Path:
    names = (base / ("demo-station" if n == 1 else f"demo-station-{n}") for n in count(1))
    return next(path for path in names if not path.exists())
