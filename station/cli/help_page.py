"""How a command's help is laid out, for `--help` and for the reference page."""

import inspect
import re
from typing import Any

from typer.core import TyperCommand

_EXAMPLE = "Example: "
_NUMBER = r"(-?[\d.]+?)(?:\.0)?"
_PLAIN_RANGES = (
    (rf"{_NUMBER}<=x<={_NUMBER}(?=[;\]])", r"\1 to \2"),
    (rf"x>={_NUMBER}(?=[;\]])", r"at least \1"),
)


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
