"""Reading station.toml, and saying exactly what is wrong with it."""

import difflib
import re
import tomllib
import typing
from collections.abc import Iterator, Sequence
from pathlib import Path

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from station.config.model import StationConfig
from storage.errors import InputError
from storage.formats.tables.text import read_text

Location = Sequence[str | int]


def load_config(path: Path, check_crs: bool = True) -> StationConfig:
    return parse_config(config_text(path), path, check_crs)


def config_text(path: Path) -> str:
    if not path.exists():
        raise InputError(
            "no such file; run `strandline init` here, or name the station's folder with -C", path
        )
    return read_text(path)


def parse_config(text: str, path: Path, check_crs: bool = True) -> StationConfig:
    """Validate a config's text. `path` is for messages, which list every problem."""
    try:
        return StationConfig.model_validate(tomllib.loads(text), context={"check_crs": check_crs})
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"this is not valid TOML: {error}. Text needs straight double quotes, "
            "and numbers a decimal point",
            path,
        ) from None
    except ValidationError as error:
        # A misspelt key also shows as a missing one: put the cause first.
        problems = sorted(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
        first, *others = (
            InputError(_explain(item), path, line_of(text, item["loc"])) for item in problems
        )
        raise InputError("\n".join([first.cause, *map(str, others)]), path, first.line) from None


def section_of(annotation: object) -> type[BaseModel] | None:
    """The section class inside an annotation such as `GridConfig | None`."""
    for candidate in (annotation, *typing.get_args(annotation)):
        if isinstance(candidate, type) and issubclass(candidate, BaseModel):
            return candidate
    return None


def _explain(problem: ErrorDetails) -> str:
    location, value = problem["loc"], problem["input"]
    key = ".".join(part for part in location if isinstance(part, str))
    if problem["type"] == "extra_forbidden":
        return f"unknown key {key}; {_suggest(location)}"
    if problem["type"] == "missing":
        if isinstance(location[-1], int):
            return f"{key} has too few values; write it like [0, 500]"
        return f"{key} is missing; add it"
    rule = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if problem["type"] == "tuple_type":
        rule = f"write [[{key}]] above each entry" if isinstance(value, dict) else "write a [list]"
    elif problem["type"] == "model_type":
        rule = f"it is a section; write [{key}] on a line of its own"
    if not key:
        return rule
    # An address may hold a password, so it is never echoed.
    plain = not isinstance(value, dict) and "://" not in str(value) and "@" not in str(value)
    return f"{key} = {value!r}: {rule}" if plain else f"{key}: {rule}"


def _suggest(location: Location) -> str:
    *parents, name = (part for part in location if isinstance(part, str))
    known = list(_keys(StationConfig, ()))
    siblings = [key[-1] for key in known if list(key[:-1]) == parents]
    if close := difflib.get_close_matches(name.lower(), siblings, n=1):
        return f"did you mean {close[0]}?"
    if homes := [key[:-1] for key in known if key[-1] == name and len(key) > 1]:
        return f"it belongs under [{'.'.join(homes[0])}]"
    return f"remove it, or use one of: {', '.join(siblings)}"


def _keys(model: type[BaseModel], prefix: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for name, field in model.model_fields.items():
        yield (*prefix, name)
        if section := section_of(field.annotation):
            yield from _keys(section, (*prefix, name))


def line_of(text: str, location: Location) -> int | None:
    """The line of the key at `location`, or else of its section."""
    table: tuple[str | int, ...] = ()
    seen: dict[str, int] = {}
    lines: dict[tuple[str | int, ...], int] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        if header := re.match(r"\s*(\[\[?)\s*([\w.-]+)\s*\]", line):
            table = tuple(header[2].split("."))
            lines.setdefault(table, number)
            if header[1] == "[[":
                seen[header[2]] = seen.get(header[2], -1) + 1
                table = (*table, seen[header[2]])
                lines[table] = number
        elif key := re.match(r"\s*([\w-]+)\s*=", line):
            lines[(*table, key[1])] = number
    prefixes = (tuple(location[:length]) for length in range(len(location), 0, -1))
    return next((lines[prefix] for prefix in prefixes if prefix in lines), None)
