"""`calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from station.cli import common
from station.cli.common import AsJson, say
from station.cli.groups import calibrate
from storage.errors import InputError

Reference = Annotated[
    Path | None, typer.Option(metavar="REF", help="The image that drift is measured from.")
]
ValidFrom = Annotated[
    str | None, typer.Option(metavar="TIME", help="When it takes effect; by default always.")
]


@calibrate.command("import")
def import_(
    context: typer.Context,
    preset: Annotated[str, typer.Argument(help="The preset that it belongs to.")],
    file: Annotated[Path, typer.Argument(help="Our camera.json, or a CIRN .mat.")],
    image: Reference = None,
    valid_from: ValidFrom = None,
) -> None:
    """File an existing calibration under a preset."""
    from station.jobs.geometry.calibrating import import_calibration

    since = common.parse_time(valid_from, "--valid-from")
    stored = import_calibration(common.open_station(context), preset, file, image, since)
    say(f"Calibration {stored.id} is in force for {stored.preset}.")


@calibrate.command()
def pose(
    context: typer.Context,
    gcps: Annotated[Path, typer.Argument(help="A table with x, y, z, u and v.")],
    lens: Annotated[Path, typer.Option(metavar="FILE", help="lens.json, or a CIRN .mat.")],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="camera.json.")] = None,
    pixel_origin: Annotated[int, typer.Option(min=0, max=1, help="The first pixel's number.")] = 0,
    preset: Annotated[str | None, typer.Option(help="Store it in the station.")] = None,
    image: Reference = None,
    valid_from: ValidFrom = None,
    as_json: AsJson = False,
) -> None:
    """Solve a camera's position and angles from ground control points."""
    from calibration.pose import solve_pose
    from station.jobs.geometry.calibrating import read_lens, store_calibration
    from storage.calibrations import Calibration
    from storage.formats import camera_json
    from storage.formats.gcps import read_gcps

    if out is None and preset is None:
        raise InputError("give --out for a file, or --preset to store it in the station")
    points = read_gcps(gcps, pixel_origin)
    fit = solve_pose(points.world, points.pixels, read_lens(lens))
    values = {**camera_json.camera_to_dict(fit.camera), "rms_px": fit.rms_px}
    if out:
        camera_json.write(out, values)
    if preset:
        since = common.parse_time(valid_from, "--valid-from")
        calibration = Calibration(preset, fit.camera, gcps.name, since, fit.rms_px)
        store_calibration(common.open_station(context), calibration, image)
    if as_json:
        common.print_json(values)
    else:
        say(f"{common.counted(len(points.names), 'point')} fit to {fit.rms_px:.2f} px RMS.")
