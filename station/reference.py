"""The manual's reference pages, written from the code: `python -m station.reference docs`."""

import json
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any, Literal, Union, get_args, get_origin

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from station.cli.help_page import Command
from station.cli.main import app
from station.config.loader import section_of
from station.config.model import StationConfig
from station.config.section import meanings
from storage.formats.tables.layouts import Layout, known_layouts

_SHARED_BY = 4
_CONFIG = """# station.toml

`make reference` writes this page from the code. Each key is followed by its default, if it has
one, and then by any other choices. A misspelt key or an impossible value is refused with its line.
"""
_COMMANDS = """# Commands

`make reference` writes this page from the code. Each command has its purpose, an example and its
options, which `strandline COMMAND --help` explains. Commands work in the current folder, or in
another with `strandline -C FOLDER`. The exit status is 0 when done, 1 on failure and 2 for bad
usage or input.
"""
_LAYOUTS = """# Known layouts

`make reference` writes this page from `storage/formats/layouts.toml`. A file in one of these
layouts is recognised by its content, and its import names the layout. Many other agencies' files
are read as [any table](input-files.md#any-other-table) is. To add a layout, give it an entry in
that file, a sample in `tests/samples`, and its right values in `tests/storage/test_layouts.py`.

| Layout | Holds | Zone and unit taken | Flag key | Note |
|---|---|---|---|---|
"""
_HOLDS = {"tides": "tides", "waves": "waves", "positions": "positions", "lines": "lines"}
_HOLDS |= {"transects": "transects", "gcps": "control points", "survey": "surveys"}
_HOLDS |= {"pixels": "pixels"}


def pages() -> dict[str, str]:
    return {
        "config.md": _CONFIG + "\n".join(_sections(StationConfig, "", {})) + "\n",
        "commands.md": _COMMANDS + "\n".join(_commands()) + "\n",
        "layouts.md": _LAYOUTS + "".join(map(_layout, sorted(known_layouts(), key=_by_subject))),
    }


def _by_subject(layout: Layout) -> tuple[int, str]:
    return list(_HOLDS).index(layout.kinds[0]), layout.name


def _layout(layout: Layout) -> str:
    holds = ", ".join(_HOLDS[kind] for kind in layout.kinds)
    fixed = ", ".join(layout.facts[name] for name in ("zone", "unit") if name in layout.facts)
    return f"| {layout.name} | {holds} | {fixed} | {'yes' * bool(layout.flags)} | {layout.note} |\n"


def _sections(model: type[BaseModel], prefix: str, seen: dict[str, str]) -> Iterator[str]:
    """Each section's keys. `seen` holds the section under which each entry was first given."""
    for name, field in model.model_fields.items():
        if section := section_of(field.annotation):
            title = f"[[{prefix}{name}]]" if field.default == () else f"[{prefix}{name}]"
            if entries := _entries(section):
                yield from ("", f"## {title}", "")
            repeated = defaultdict(list)
            for key, entry in entries.items():
                if (first := seen.setdefault(entry, title)) == title:
                    yield entry
                else:
                    repeated[first].append(f"`{key}`")
            yield from (f"- {', '.join(keys)}: As in `{at}`." for at, keys in repeated.items())
            yield from _sections(section, f"{prefix}{name}.", seen)


def _entries(section: type[BaseModel]) -> dict[str, str]:
    said, fields = meanings(section), section.model_fields
    return {
        key: f"- `{key}`{_values(fields[key])}: {_one_line(said[key])}"
        for key in dict.fromkeys([*said, *fields])
        if not section_of(fields[key].annotation)
    }


def _values(field: FieldInfo) -> str:
    """In brackets: the default, and the other choices of a key that has a fixed few."""
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    parts = ["required"] if field.is_required() else [] if default is None else [_code(default)]
    if others := [_code(value) for value in _choices(field.annotation) if value != default]:
        parts.append(("one of " if default is None else "or ") + ", ".join(others))
    return f" ({'; '.join(parts)})" if parts else ""


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [value for value in get_args(annotation) if isinstance(value, str)]
    if get_origin(annotation) is Union:
        return [value for member in get_args(annotation) for value in _choices(member)]
    return []


def _code(value: object) -> str:
    return f"`{json.dumps(value)}`"


def commands(group: Any = None, prefix: str = "") -> dict[str, Command]:
    """Every command, by its whole name."""
    found: dict[str, Command] = {}
    for name, command in sorted((group or typer.main.get_command(app)).commands.items()):  # type: ignore[union-attr]
        nested = hasattr(command, "commands")
        found |= commands(command, f"{prefix}{name} ") if nested else {prefix + name: command}
    return found


def _commands() -> Iterator[str]:
    """Each command's purpose, example and flags. An option that many share is explained once."""
    every = commands()
    options = {
        name: [row for row in own.records(own.context_class(own)) if row[0].startswith("-")]
        for name, own in every.items()
    }
    shared: dict[str, str] = {}
    for (usage, meaning), count in Counter(chain(*options.values())).most_common():
        if count >= _SHARED_BY:
            meaning = _one_line(meaning).removesuffix(" [required]")
            shared.setdefault(usage.split()[0], f"- `{usage}`: {meaning}")
    yield from ("", "## Shared options", "", *sorted(shared.values()))
    for name, command in every.items():
        flags = [flag for usage, _ in options[name] for flag in re.findall(r"--[\w-]+", usage)]
        listed = ", ".join(f"`{flag}`" for flag in flags)
        yield from ("", f"## {name}", "", " ".join(command.description))
        yield from ("", *(f"    {example}" for example in command.examples))
        yield from ("", listed) if flags else ()


def _one_line(text: str) -> str:
    return " ".join(text.split())


if __name__ == "__main__":
    for file_name, text in pages().items():
        (Path(sys.argv[1]) / file_name).write_text(text, "utf-8")
