"""`init`, `check`, `run`, `status`, `log`, `pause`, `resume` and `storm`."""

from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from station.cli import common
from station.cli.common import AsJson, counted, say, warn
from station.cli.groups import app
from storage.errors import InputError, StrandlineError
from storage.times import iso, now

if TYPE_CHECKING:
    from station.jobs.scheduler.health import Health
    from station.jobs.scheduler.view_health import ViewHealth

Hours = Annotated[
    float | None, typer.Option(min=0, max=1e6, help="Return to normal after this many hours.")
]
Ending = Annotated[
    str | None, typer.Option(metavar="TIME", help="Return to normal at this ISO time.")
]


@app.command()
def init(
    context: typer.Context,
    name: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The site's name; by default that of the folder."),
    ] = None,
    timezone: Annotated[
        str, typer.Option(metavar="ZONE", help="The site's time zone, such as Asia/Taipei.")
    ] = "UTC",
    crs: Annotated[
        str | None,
        typer.Option(
            "--crs",
            metavar="CRS",
            help="A projected coordinate system in metres, such as EPSG:3826.",
        ),
    ] = None,
    propose: Annotated[
        bool,
        typer.Option(
            "--propose",
            help="Fill in what an existing station lacks: a grid from its calibrated views, or "
            "transects from its first shoreline.",
        ),
    ] = False,
) -> None:
    """Begin a station: write a commented station.toml.

    Example: strandline -C beach init --crs EPSG:3826 --timezone Asia/Taipei
    """
    from station.jobs.maintenance.new_station import found_station

    if propose:
        from station.jobs.proposals import adopt_missing

        if name or crs or timezone != "UTC":
            raise InputError("--propose is for a station that exists; first run init without it")
        with common.progress_bars() as progress:
            said = adopt_missing(common.open_station(context), progress)
        say(said)
        return
    path = found_station(common.station_folder(context), name, timezone, crs)
    say(f"Wrote {path}. Edit it or open `strandline dashboard`, then run `strandline check`.")


@app.command()
def check(context: typer.Context, as_json: AsJson = False) -> None:
    """Test the config, schedule, camera, video and disk.

    Example: strandline check --json
    """
    from station.jobs.scheduler import checks

    findings = checks.check(common.open_station(context))
    failed = {finding.subject for finding in findings if finding.level == "error"}
    if as_json:
        common.print_json({"ok": not failed, "findings": findings})
    else:
        say("\n".join(f"{f.level:<8}{f.subject:<9}{f.message}" for f in findings))
    if failed:
        raise typer.Exit(2 if failed & {"schedule", "presets"} else 1)


@app.command()
def run(context: typer.Context) -> None:
    """Capture on schedule and process in the background, until stopped.

    Example: strandline run
    """
    from station.jobs.scheduler import service

    stop = service.stop_signal()
    from station.clock import Clock
    from station.jobs.scheduler.run import Scheduler
    from station.jobs.scheduler.start import wait_for_room

    folder = common.station_folder(context)
    if wait_for_room(folder, stop.is_set, Clock()):
        with service.logging_to(folder):
            Scheduler(folder, stop.is_set).run()


@app.command()
def status(
    context: typer.Context,
    notify: Annotated[
        bool,
        typer.Option(
            "--notify", help="Post alerts to alerts.webhook, where no scheduler runs to do so."
        ),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Report the station's health.

    The exit status is 1 if it has a problem.

    Example: strandline status --notify
    """
    from station.jobs.maintenance.disk import open_even_if_full
    from station.jobs.scheduler.health import health

    try:
        station = context.with_resource(open_even_if_full(common.station_folder(context)))
    except StrandlineError as error:
        if notify and not isinstance(error, InputError):
            from station.jobs.scheduler.alerts import tell_of_lost_database

            tell_of_lost_database(common.station_folder(context), str(error))
        raise
    report = health(station)
    if notify and report.scheduler in ("stopped", "hung", "not_needed"):
        from station.jobs.scheduler import alerts

        for failure in alerts.notify(station, report.problems, beat=report.healthy):
            warn(failure)
    if as_json:
        common.print_json(report)
    else:
        say("\n".join(_lines(report)))
    raise typer.Exit(0 if report.healthy else 1)


@app.command()
def log(
    context: typer.Context,
    limit: Annotated[int, typer.Option(min=1, help="The number of log entries to list.")] = 30,
    as_json: AsJson = False,
) -> None:
    """List the latest rounds and jobs, with their outcomes.

    Example: strandline log --limit 100
    """
    from storage import jobs

    entries = jobs.recent(common.open_station(context, remembered=True).db, limit)[::-1]
    if as_json:
        common.print_json(entries)
    else:
        lines = (f"{iso(j.due)}  {j.kind:<10}{j.status:<12}{j.reason}".rstrip() for j in entries)
        say("\n".join(lines) or "Nothing has run yet.")


@app.command()
def pause(context: typer.Context, until: Ending = None, hours: Hours = None) -> None:
    """Stop capturing, and leave the camera free.

    The round under way is stopped, and the next ones are skipped.

    Example: strandline pause --hours 2
    """
    from station.jobs.scheduler import switches

    station = common.open_station(context, remembered=True)
    switches.pause(station, _ending(now(), until, hours))
    say(f"Rounds are {switches.paused(station.db, now()) or 'not paused'}.")


@app.command()
def resume(context: typer.Context) -> None:
    """End a pause.

    Example: strandline resume
    """
    from station.jobs.scheduler import switches

    switches.resume(common.open_station(context, remembered=True))
    say("Rounds go on from the next one due.")


@app.command()
def storm(
    context: typer.Context,
    mode: Annotated[
        Literal["on", "off", "auto"] | None,
        typer.Argument(
            help="on, off, or auto to follow the wave height; omit it to show the mode."
        ),
    ] = None,
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="Apply the mode from this ISO time.")
    ] = None,
    until: Ending = None,
    hours: Hours = None,
    as_json: AsJson = False,
) -> None:
    """Show or switch storm mode, which keeps every frame with its time.

    Example: strandline storm on --hours 12
    """
    from station.jobs.scheduler import camera_requests, switches

    station = common.open_station(context, remembered=True)
    start = common.parse_time(since, "--since")
    if mode in ("on", "off") or not (since or until or hours):
        if mode:
            switches.set_storm(station, mode, start, _ending(start or now(), until, hours))
    else:
        raise InputError("a window needs on or off, as in `strandline storm on --hours 12`")
    state = switches.storm(station, now())
    if mode and not camera_requests.scheduler_runs(station):
        warn(camera_requests.NO_SCHEDULER)
    if as_json:
        common.print_json(state)
    else:
        say(f"Storm mode is {'on' if state.active else 'off'}: {state.reason}.")


def _ending(start: datetime, until: str | None, hours: float | None) -> datetime | None:
    if until and hours is not None:
        raise InputError("give --until or --hours, not both")
    return common.parse_time(until, "--until") if hours is None else start + timedelta(hours=hours)


def _view_state(view: "ViewHealth") -> str:
    return f"{view.preset} {view.state}" + f" ({view.reason})" * bool(view.reason)


def _lines(report: "Health") -> list[str]:
    def when(time: datetime | None) -> str:
        return iso(time) if time else "none"

    held, last = report.holdings, report.last_round
    name = report.site + " (simulated)" * report.simulated
    return [
        f"{name}: {'well' if report.healthy else 'needs attention'}",
        f"Scheduler:  {report.paused or report.scheduler.replace('_', ' ')}",
        f"Camera:     {report.camera}",
        f"Last round: {f'{iso(last.due)}, {last.status}' if last else when(held.last_image)}",
        f"Next round: {when(report.next_round)}",
        f"Storm mode: {'on' if report.storm.active else 'off'} ({report.storm.reason})",
        f"Archive:    {counted(held.rounds, 'round')}, {held.unprocessed_rounds:,} to process",
        f"Shoreline:  {when(held.last_shoreline)}",
        f"Views:      {', '.join(map(_view_state, report.views)) or 'none'}",
        f"Disk:       {report.free_gb:.1f} GB free",
        *(f"Problem:    {text}" for text in report.problems.values()),
        *(f"Warning:    {text}" for text in report.warnings),
    ]
