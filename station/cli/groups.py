"""The command and its groups. Each other module here adds the commands of one subject."""

from typing import Any

import typer

from station.cli.help_page import Command, CommandList

# The headings of `strandline --help`. Every top-level command stands under one.
TASKS = {
    "Set up a station": ("demo", "plan", "init", "camera", "calibrate", "check", "password"),
    "Run it": ("run", "status", "log", "capture", "pause", "resume", "storm"),
    "Bring data in": ("ingest", "import", "fetch", "inbox", "event"),
    "Get results": ("process", "dashboard", "shoreline", "zones", "report", "export"),
    "Mend a mistake": ("imports", "undo", "withdraw", "accept"),
    "Keep the data safe": ("backup", "restore", "verify", "write-off", "prune"),
    "Analyse frames and scenes": ("reduce", "runup", "crests", "waves", "radar", "satellite"),
    "Practise": ("simulate",),
}


class Group(typer.Typer):
    """Commands whose help is laid out by `CommandList` and `Command`."""

    def __init__(self, cls: type[CommandList] = CommandList, **settings: Any) -> None:
        super().__init__(cls=cls, **{"no_args_is_help": True, **settings})

    def command(self, name: str | None = None, **settings: Any) -> Any:
        return super().command(name, cls=Command, **settings)


class _ByTask(CommandList):
    headings = TASKS


app = Group(
    _ByTask,
    name="strandline",
    epilog="`strandline COMMAND --help` explains a command, with an example.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _group(name: str, summary: str) -> typer.Typer:
    group = Group(help=summary)
    app.add_typer(group, name=name)
    return group


calibrate = _group("calibrate", "Solve, import or export a lens and pose.")
shoreline = _group("shoreline", "Detect shorelines, and analyse their change.")
imports = _group("import", "Bring measurements and transects into the station.")
exports = _group("export", "Write the station's results to files.")
simulate = _group("simulate", "Simulate a camera, an archive, a radar or a satellite scene.")
accept = _group("accept", "Overrule a check, such as that of the clock or the datum.")
