"""The entry point: it gathers the commands, and turns failures into exit statuses."""

import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Annotated

import typer

from calibration.errors import CalibrationError
from station.cli.groups import app
from storage.database import DatabaseError
from storage.errors import InputError, StrandlineError

# The jobs spread their own work over the cores, where OpenBLAS's spinning threads only compete.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

for _module in pkgutil.iter_modules([str(Path(__file__).parent)]):
    importlib.import_module(f"station.cli.{_module.name}")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"strandline {version('strandline')}")
        raise typer.Exit


@app.callback()
def options(
    context: typer.Context,
    folder: Annotated[
        Path, typer.Option("-C", metavar="STATION_DIR", help="The station's folder.")
    ] = Path(),
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """A coastal observatory: from one pan-tilt-zoom camera to a shoreline history."""
    context.obj = folder


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 when done, 1 on failure and 2 for bad usage or input."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not end the command.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _command()(arguments, prog_name="strandline")
    except (InputError, CalibrationError) as error:
        _fail(str(error), 2)
    except StrandlineError as error:
        _fail(str(error), 1)
    except DatabaseError as error:
        _fail(f"station.db: {error}; check the disk, and that no other program holds it", 1)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)


@cache
def _command() -> Callable[..., object]:
    return typer.main.get_command(app)


def _fail(message: str, status: int) -> None:
    typer.echo(f"Error: {message}", err=True)
    sys.exit(status)
