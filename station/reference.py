"""The manual's two reference pages, written from the code: `python -m station.reference docs`."""

import ast
import inspect
import json
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import typer
from pydantic import BaseModel

from station.cli.help_page import Command
from station.cli.main import app
from station.config.loader import section_of
from station.config.model import StationConfig

_MADE = "This page is written from the code by `make reference`."
_SHARED_BY = 3


def pages() -> dict[str, str]:
    config = [
        "# station.toml",
        "",
        f"{_MADE} A misspelt key or an impossible value is refused with its line.",
    ]
    usage = [
        "# Commands",
        "",
        f"{_MADE} Every command begins `strandline [-C STATION_DIR]`, the folder defaulting to the",
        "current one. The exit status is 0 when done, 1 on failure and 2 for bad usage or input.",
    ]
    return {
        "config.md": "\n".join([*config, *_sections(StationConfig, "")]) + "\n",
        "commands.md": "\n".join([*usage, *_commands()]) + "\n",
    }


def _sections(model: type[BaseModel], prefix: str) -> Iterator[str]:
    for name, field in model.model_fields.items():
        if section := section_of(field.annotation):
            title = f"[[{prefix}{name}]]" if field.default == () else f"[{prefix}{name}]"
            yield from ("", f"## {title}", "", "| Key | Default | Meaning |", "|---|---|---|")
            meanings = _meanings(section)
            for key in dict.fromkeys([*meanings, *section.model_fields]):
                if not section_of((own := section.model_fields[key]).annotation):
                    value = (
                        None if own.is_required() else own.get_default(call_default_factory=True)
                    )
                    default = (
                        "required"
                        if own.is_required()
                        else ""
                        if value is None
                        else f"`{json.dumps(value)}`"
                    )
                    yield _row(f"`{key}`", default, meanings[key])
            yield from _sections(section, f"{prefix}{name}.")


def _meanings(section: type[BaseModel]) -> dict[str, str]:
    """The string under each field: the section's own first, then those that it inherits."""
    meanings: dict[str, str] = {}
    for owner in section.__mro__[: section.__mro__.index(BaseModel)]:
        body = ast.parse(inspect.getsource(owner)).body[0].body  # type: ignore[attr-defined]
        for field, after in pairwise(body):
            if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr):
                meanings.setdefault(ast.unparse(field.target), ast.literal_eval(after.value))
    return meanings


def commands(group: Any = None, prefix: str = "") -> dict[str, Command]:
    """Every command, by its whole name."""
    found = {}
    for name, command in sorted((group or typer.main.get_command(app)).commands.items()):  # type: ignore[union-attr]
        nested = hasattr(command, "commands")
        found |= commands(command, f"{prefix}{name} ") if nested else {prefix + name: command}
    return found


def _commands() -> Iterator[str]:
    """Each command's help. An option that many share word for word is explained once."""
    every = commands()
    records = {name: own.records(own.context_class(own)) for name, own in every.items()}
    uses = Counter(row for rows in records.values() for row in rows if row[0].startswith("-"))
    shared: dict[str, tuple[str, str]] = {}
    for row, count in uses.most_common():
        if count >= _SHARED_BY:
            shared.setdefault(row[0].split()[0], row)
    yield from ("", "## Shared options", *_table(sorted(shared.values())))
    for name, command in every.items():
        yield from ("", f"## {name}", "", " ".join(command.description))
        yield from ("", "```sh", *command.examples, "```")
        yield from _table([row for row in records[name] if row not in shared.values()])
        if flags := [f"`{flag}`" for flag, row in shared.items() if row in records[name]]:
            yield from ("", f"[Shared](#shared-options): {', '.join(flags)}.")


def _table(records: list[tuple[str, str]]) -> Iterator[str]:
    yield from ("", "| Argument | Meaning |", "|---|---|") if records else ()
    yield from (_row(f"`{usage}`", meaning) for usage, meaning in records)


def _row(*cells: str) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"


if __name__ == "__main__":
    for file_name, text in pages().items():
        (Path(sys.argv[1]) / file_name).write_text(text, "utf-8")
