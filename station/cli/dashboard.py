"""`dashboard` and `password`."""

import sys
from typing import Annotated

import typer

from station.cli import common
from station.cli.common import say
from station.cli.groups import app
from storage.errors import InputError

DEFAULT_HOST = "127.0.0.1"
DEFAULT_PORT = 8501

Port = Annotated[int, typer.Option(min=1, max=65535, help="The port to serve the dashboard on.")]


@app.command()
def dashboard(
    context: typer.Context,
    port: Port = DEFAULT_PORT,
    host: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS", help="The address to listen on. Any but loopback needs a password."
        ),
    ] = DEFAULT_HOST,
) -> None:
    """Show the station in a browser, or set one up in an empty folder.

    Example: strandline dashboard --port 8600
    """
    from station.jobs.display.server import serve_dashboard

    serve_dashboard(common.station_folder(context), host, port)


@app.command()
def password(
    context: typer.Context,
    remove: Annotated[
        bool, typer.Option("--remove", help="Remove the password, in place of setting one.")
    ] = False,
) -> None:
    """Set the dashboard's operator password.

    Type it, or give it on standard input.

    Example: strandline password
    """
    from station.jobs.display.password import remove_password, set_password

    folder = common.station_folder(context)
    if not folder.is_dir():
        raise InputError("there is no such folder; make it, or check -C", folder)
    if remove:
        remove_password(folder)
        say("There is no password now, so the dashboard answers on loopback only.")
        return
    if sys.stdin.isatty():
        typed = typer.prompt("New password", hide_input=True, confirmation_prompt=True)
    else:
        typed = sys.stdin.readline().rstrip("\r\n")
    set_password(folder, typed)
    say("The password is set.")
