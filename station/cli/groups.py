"""The command and its groups. Each other module here adds the commands of one subject."""

from typing import Any

import typer

from station.cli.help_page import Command


class Group(typer.Typer):
    """Commands whose help is laid out by `Command`."""

    def command(self, name: str | None = None, **settings: Any) -> Any:
        return super().command(name, cls=Command, **settings)


app = Group(
    name="strandline",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _group(name: str, summary: str) -> typer.Typer:
    group = Group(help=summary, no_args_is_help=True)
    app.add_typer(group, name=name)
    return group


calibrate = _group("calibrate", "Solve, import or export a lens and pose.")
shoreline = _group("shoreline", "Detect shorelines, and analyse their change.")
imports = _group("import", "Bring measurements and transects into the station.")
exports = _group("export", "Write the station's results to files.")
simulate = _group("simulate", "Simulate a camera, an image archive, a radar or a satellite scene.")
accept = _group("accept", "Overrule a check of the clock or of the coordinate system.")
