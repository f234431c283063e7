"""Options, output and progress that the commands share."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import is_dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from station.jobs.progress import Progress
from storage.errors import InputError
from storage.times import Span, iso, parse_zone

if TYPE_CHECKING:
    from station.folder import Station

AsJson = Annotated[bool, typer.Option("--json", help="Print the report as JSON.")]
Since = Annotated[
    str | None, typer.Option(metavar="TIME", help="From this ISO date or time; UTC by default.")
]
Until = Annotated[
    str | None, typer.Option(metavar="TIME", help="Up to and including this ISO date or time.")
]
Timezone = Annotated[
    str | None,
    typer.Option(
        metavar="ZONE", help="The time zone of times that name none, such as Asia/Taipei or +08:00."
    ),
]
Crs = Annotated[
    str | None,
    typer.Option("--crs", metavar="CRS", help="The input's coordinate system, such as EPSG:32119."),
]
InFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="The file to import into the station.")
]
OutFile = Annotated[
    Path, typer.Option(metavar="FILE", help="The file to write. Its extension sets the format.")
]
OutFolder = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write into.")]


def station_folder(context: typer.Context) -> Path:
    return Path(context.obj)


def open_station(
    context: typer.Context, check_crs: bool = True, *, remembered: bool = False
) -> "Station":
    """The station named by -C, closed when the command ends.

    With `remembered`, a wrong config is only warned of, and the last valid one is used.
    """
    from station.folder import Station

    station = Station(station_folder(context), check_crs, remembered=remembered)
    if station.config_error:
        warn(f"going on with the last valid config: {station.config_error}")
    return context.with_resource(station)


def export(station: "Station", name: str, out: Path, *arguments: Any, **options: Any) -> Any:
    """Run one of the registry's exports, and warn if what it wrote is out of date."""
    from station.jobs.export import registry

    report = registry.write(station, name, out, *arguments, **options)
    if warning := registry.staleness_warning(station, name):
        warn(warning)
    return report


def parse_time(text: str | None, option: str, timezone: str | None = None) -> datetime | None:
    if text is None:
        return None
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(
            f"{option} {text!r} is not a time; write it like 2015-10-08 or 2015-10-08T14:30:00Z"
        ) from None
    return time.replace(tzinfo=time.tzinfo or parse_zone(timezone or "UTC")).astimezone(UTC)


def parse_span(since: str | None, until: str | None) -> Span:
    start, end = parse_time(since, "--since"), parse_time(until, "--until")
    if until and end and len(until.strip()) <= len("2015-10-08"):
        end += timedelta(days=1, seconds=-1)
    if start and end and start > end:
        raise InputError("--since is after --until; swap them")
    return Span(start, end)


def say(text: str) -> None:
    typer.echo(text)


def warn(text: str) -> None:
    typer.echo(f"Warning: {text}", err=True)


def print_json(report: object) -> None:
    typer.echo(json.dumps(report, indent=2, default=_plain))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """One bar per stage, on standard error."""
    import rich.console
    import rich.progress

    console = rich.console.Console(stderr=True)
    columns = (
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.BarColumn(),
        rich.progress.MofNCompleteColumn(),
        rich.progress.TimeRemainingColumn(elapsed_when_finished=True),
    )
    bars: dict[str, rich.progress.TaskID] = {}
    with rich.progress.Progress(*columns, console=console, redirect_stdout=False) as display:

        def update(stage: str, done: int, total: int) -> None:
            if stage not in bars:
                bars[stage] = display.add_task(stage)
            display.update(bars[stage], completed=done, total=total)

        yield update


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return iso(value)
    if is_dataclass(value):
        return {name: getattr(value, name) for name in value.__dataclass_fields__}
    return value.tolist() if hasattr(value, "tolist") else str(value)
