"""Options that the commands of the history share."""

import inspect
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

import typer

from station.cli import common
from station.cli.common import Since, Until
from storage.errors import InputError
from storage.times import Span, parse_zone

if TYPE_CHECKING:
    from storage.records import Selection

Transects = Annotated[
    list[str] | None,
    typer.Option("--transect", metavar="NAME", help="Only this transect. It can be repeated."),
]
Sources = Annotated[
    list[str] | None,
    typer.Option("--source", metavar="NAME", help="Only this source. It can be repeated."),
]
Qualities = Annotated[
    list[str] | None,
    typer.Option(
        "--quality",
        metavar="FLAG",
        help="Only good, doubtful, outlier or a gap's reason. It can be repeated.",
    ),
]
Corrected = Annotated[
    bool,
    typer.Option(
        "--corrected/--raw", help="Use positions corrected to the reference level, or as measured."
    ),
]
Confidence = Annotated[
    float,
    typer.Option(
        metavar="PERCENT", help="The confidence level of the rates' intervals, LCI and WCI."
    ),
]
Independent = Annotated[
    bool,
    typer.Option(
        "--independent",
        help="Use DSAS's formulas alone: no serial correlation, offsets or least length of record.",
    ),
]
Uncertainty = Annotated[
    float | None,
    typer.Option(
        metavar="METRES", help="The uncertainty of any position that has none of its own."
    ),
]
Layer = Annotated[
    str | None, typer.Option(metavar="NAME", help="The GIS layer to read, if the file has several.")
]
Replace = Annotated[bool, typer.Option("--replace", help="Remove the station's other transects.")]


def selection(
    since: str | None = None,
    until: str | None = None,
    transects: list[str] | None = None,
    sources: list[str] | None = None,
    qualities: list[str] | None = None,
    zone: str | None = None,
) -> "Selection":
    """With a `zone`, bare dates are whole days there."""
    from storage.records import Selection

    flags = [flag.strip().casefold() for text in qualities or () for flag in text.split(",")]
    if not all(flags):
        raise InputError("--quality needs a flag, such as good")
    names = (tuple(dict.fromkeys(given or ())) for given in (transects, sources, flags))
    span = common.parse_span(since, until)
    if zone:
        span = Span(local_time(since, "--since", zone, 0), local_time(until, "--until", zone, 1))
    return Selection(span, *names)


def selecting(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the five filters of the history in place of its argument `chosen`."""
    filters: dict[str, Any] = {"since": Since, "until": Until, "transect": Transects}
    filters |= {"source": Sources, "quality": Qualities}
    parameters = []
    for parameter in inspect.signature(command).parameters.values():
        keyword = parameter.replace(kind=parameter.KEYWORD_ONLY)
        if parameter.name == "chosen":
            parameters += [
                keyword.replace(name=name, annotation=option, default=None)
                for name, option in filters.items()
            ]
        else:
            parameters.append(keyword)

    @wraps(command)
    def filtered(**given: Any) -> None:
        command(chosen=selection(*(given.pop(name) for name in filters)), **given)

    filtered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    filtered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return filtered


def local_time(text: str | None, option: str, zone: str, share_of_day: float) -> datetime | None:
    """A time as given, in UTC by default; a bare date is that far through the site's own day."""
    if text is None or len(text.strip()) > len("2015-10-08"):
        return common.parse_time(text, option)
    midnight = common.parse_time(text, option, zone)
    assert midnight is not None
    local = midnight.astimezone(parse_zone(zone))
    return (local + timedelta(seconds=min(share_of_day * 86_400, 86_399))).astimezone(UTC)


def wrote(count: int, noun: str, path: object) -> None:
    if not count:
        common.warn(f"there is no {noun} to write; check any filters, or run `strandline process`")
    common.say(f"Wrote {common.counted(count, noun)} to {path}.")
