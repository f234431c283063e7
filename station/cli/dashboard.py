"""`dashboard`."""

from typing import Annotated

import typer

from station.cli import common
from station.cli.groups import app

DEFAULT_HOST = "127.0.0.1"
DEFAULT_PORT = 8501

Port = Annotated[int, typer.Option(min=1, max=65535, help="The dashboard's port.")]


@app.command()
def dashboard(
    context: typer.Context,
    port: Port = DEFAULT_PORT,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = DEFAULT_HOST,
) -> None:
    """Show the station in a browser."""
    from station.folder import Station
    from station.jobs.serving import serve_dashboard

    Station(common.station_folder(context)).close()
    serve_dashboard(common.station_folder(context), host, port)
