"""`fetch` and `inbox`: what the scheduler brings in by itself, done once."""

from typing import TYPE_CHECKING

import typer

from station.cli import common
from station.cli.common import AsJson, Since, Until, counted, say, warn
from station.cli.groups import app
from storage.errors import InputError, StrandlineError
from storage.times import iso

if TYPE_CHECKING:
    from station.jobs.feeds.fetch import FeedReport


@app.command()
def fetch(
    context: typer.Context, since: Since = None, until: Until = None, as_json: AsJson = False
) -> None:
    """Fetch water levels and waves from the station's feeds.

    The feeds are named in station.toml. By default it fetches for the times of the archive.

    Example: strandline fetch --since 2024-01-01 --until 2024-06-30
    """
    from station.jobs.feeds.fetch import fetch as fetch_span

    station, span = common.open_station(context), common.parse_span(since, until)
    with common.progress_bars() as progress:
        reports = fetch_span(station, span, progress)
    for report in reports:
        for warning in report.warnings:
            warn(warning)
        for first, last in report.empty:
            warn(
                f"{report.source} gave nothing from {iso(first)} to {iso(last)}; it may be down, "
                "so the next fetch will ask again"
            )
    if as_json:
        common.print_json({"feeds": reports})
    else:
        for report in reports:
            if report.read or not report.failure:
                say(_summary(report))
        if any(report.stored for report in reports):
            say("`strandline process` redoes the rounds affected; `strandline undo` takes it back.")
    if failures := [report.failure for report in reports if report.failure]:
        kind = InputError if any(report.mistake for report in reports) else StrandlineError
        raise kind("\n".join(failures))


@app.command()
def inbox(context: typer.Context, as_json: AsJson = False) -> None:
    """Take in the images and tides that wait in inbox/.

    `run` does this by itself.

    Example: strandline inbox --json
    """
    from station.jobs.scheduler.uploads import empty_image_inbox, empty_tide_inbox

    station = common.open_station(context)
    reports = {"images": empty_image_inbox(station), "tides": empty_tide_inbox(station)}
    for source, report in reports.items():
        for name, reason in report.failed.items():
            warn(f"set aside {name}: {reason}")
        for warning in report.warnings:
            warn(warning)
        if not as_json:
            say(
                f"inbox/{source}: {len(report.done)} taken, {len(report.failed)} set aside, "
                f"{len(report.waiting)} still being written."
            )
    if as_json:
        common.print_json(reports)


def _summary(report: "FeedReport") -> str:
    read = counted(report.read, "water level" if report.record == "tides" else "sea state")
    span = f", {iso(report.first)} to {iso(report.last)}" if report.first and report.last else ""
    return f"Fetched {read} from {report.source}{span}; {report.stored:,} new or changed."
