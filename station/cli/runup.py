"""`runup` and `export runup`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from station.cli import common
from station.cli.common import AsJson, OutFile, OutFolder, Since, Until, counted, say, warn
from station.cli.groups import app, exports
from storage.errors import InputError


@app.command()
def runup(
    stacks: Annotated[
        list[Path],
        typer.Argument(metavar="STACK...", help="Pictures, CIRN .mat stacks, or folders of them."),
    ],
    sea: Annotated[
        Literal["left", "right", "top", "bottom"],
        typer.Option(help="The sea's side. Time runs down, or to the right for top and bottom."),
    ],
    out: OutFolder,
    dt: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds between times, where the file does not say."),
    ] = None,
    profile: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table of pixel and z_m: the beach's elevation."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Trace the swash in timestacks, and measure the run-up.

    Example: strandline runup stack.png --sea left --dt 0.5 --profile profile.csv --out runup/
    """
    from station.jobs.runup.files import runup_files

    with common.progress_bars() as progress:
        report = runup_files(stacks, sea, out, dt, profile, progress)
    for path, reason in report.unreadable.items():
        warn(f"{path}: {reason}")
    if as_json:
        common.print_json(report)
    elif report.stacks:
        for name, summary in report.stacks.items():
            say(f"{name}: {_in_words(summary)}")
        say(f"Wrote {counted(len(report.stacks), 'stack')} to {out}.")
    if not report.stacks:
        raise InputError("no stack could be read; the reasons are above")


@exports.command("runup")
def export_runup(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """Write each timestack's total water level and its parts.

    Example: strandline export runup --out runup.csv
    """
    station = common.open_station(context)
    count = common.export(station, "runup", out, common.parse_span(since, until))
    say(f"Wrote {counted(count, 'row')} to {out}.")
    if not count and not station.config.runup.transects:
        warn("no transect is sampled; name some under [runup] in station.toml")


def _in_words(summary: dict[str, Any]) -> str:
    if summary["quality"] != "good":
        return f"no run-up ({summary['quality']}: {summary['reason']})"
    if summary["r2_m"] is None:
        return f"traced, {summary['good_share']:.0%} of it clearly; {summary['reason']}"
    return (
        "R2% {r2_m:.2f} ± {r2_uncertainty_m:.2f} m, mean {mean_m:.2f} m and highest "
        "{highest_m:.2f} m, from {swashes} swashes"
    ).format(**summary)
