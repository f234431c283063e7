"""How a command's help is laid out, for `--help` and for the reference page."""

import inspect
import re
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from typer.core import TyperCommand, TyperGroup

_EXAMPLE = "Example: "
_NUMBER = r"(-?[\d.]+?)(?:\.0)?"
_PLAIN_RANGES = (
    (rf"{_NUMBER}<=x<={_NUMBER}(?=[;\]])", r"\1 to \2"),
    (rf"x>={_NUMBER}(?=[;\]])", r"at least \1"),
)


class CommandList(TyperGroup):
    """Lists each command with the whole first line of its docstring, under its heading."""

    headings: ClassVar[Mapping[str, Sequence[str]]] = {}

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        lines = {name: summary(own) for name, own in self.commands.items() if not own.hidden}
        width, placed = max(map(len, lines)), set[str]().union(*self.headings.values())
        others = [name for name in lines if name not in placed]
        for heading, names in {**self.headings, "Commands": others}.items():
            if rows := [(name.ljust(width), lines[name]) for name in names if name in lines]:
                with formatter.section(heading):
                    formatter.write_dl(rows)


def summary(command: Any) -> str:
    """The first paragraph of a command's help, on one line."""
    return " ".join((command.help or "").strip().partition("\n\n")[0].split())


class Command(TyperCommand):
    """Help that names no Python type, and ends in an example that can be pasted."""

    @property
    def examples(self) -> list[str]:
        return [text.removeprefix(_EXAMPLE) for text in self._paragraphs if _is_example(text)]

    @property
    def description(self) -> list[str]:
        return [text for text in self._paragraphs if not _is_example(text)]

    def records(self, context: Any) -> list[tuple[str, str]]:
        """The usage and meaning of each argument, and then of each option."""
        ordered = sorted(self.params, key=lambda own: own.param_type_name)
        return [_record(own, context) for own in ordered if own.get_help_record(context)]

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(usage for usage, _ in self.records(ctx) if usage[0] != "-")]

    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        with formatter.indentation():
            for text in self.description:
                formatter.write_paragraph()
                formatter.write_text(text)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        records = [*self.records(ctx), ("-h, --help", "Show this help.")]
        for title, is_option in (("Arguments", False), ("Options", True)):
            if rows := [row for row in records if row[0].startswith("-") == is_option]:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        for example in self.examples:
            formatter.write(f"\n{_EXAMPLE}{example}\n")

    @property
    def _paragraphs(self) -> list[str]:
        return [" ".join(text.split()) for text in inspect.cleandoc(self.help or "").split("\n\n")]


def _is_example(paragraph: str) -> bool:
    return paragraph.startswith(_EXAMPLE)


def _record(parameter: Any, context: Any) -> tuple[str, str]:
    usage, meaning = parameter.get_help_record(context)
    if parameter.param_type_name == "argument":
        name = (parameter.metavar or parameter.name.upper()).strip("[.]")
        name += "..." * (parameter.nargs == -1)
        usage = name if parameter.required else f"[{name}]"
    usage = re.sub(r"<(int|float)( range)?>", "NUMBER", usage)
    usage = re.sub(r"<([\w|-]+\|[\w-]+)>", r"\1", usage)
    for pattern, plain in _PLAIN_RANGES:
        meaning = re.sub(pattern, plain, meaning)
    return usage, meaning
