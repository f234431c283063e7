"""`calibrate pose`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from station.cli import common
from station.cli.calibrate import Reference, ValidFrom, parse_pair, parse_valid_from
from station.cli.common import AsJson, Crs, counted, say, warn
from station.cli.control_points import Height, Photo, PixelOrigin, Size
from station.cli.groups import calibrate
from station.cli.reading import read_options, reads_table
from storage.errors import InputError

if TYPE_CHECKING:
    from station.jobs.calibrate.pose import SolvedPose
    from storage.formats.tables.options import ReadOptions


@calibrate.command()
@reads_table(units="the heights")
def pose(
    context: typer.Context,
    gcps: Annotated[
        Path | None,
        typer.Argument(
            help="A table of control points and their pixels; by default the preset's picks."
        ),
    ] = None,
    lens: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The calibrated lens. Without it, the lens is estimated from the points.",
        ),
    ] = None,
    size: Size = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the camera as .json, .mat or .yml.")
    ] = None,
    pixel_origin: PixelOrigin = 0,
    hold: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Hold a parameter, such as z=35 or roll=0."),
    ] = None,
    free: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Solve focal, cx, cy, k1, k2, p1, p2 or k3 too."),
    ] = None,
    horizon: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A table of pixels on the sea horizon, which constrain tilt and roll.",
        ),
    ] = None,
    sea_level: Annotated[
        float | None,
        typer.Option(
            metavar="METRES",
            help="The water level in the image, for --horizon; by default tide.default_level_m.",
        ),
    ] = None,
    keep_blunders: Annotated[
        bool,
        typer.Option(
            "--keep-blunders", help="Keep control points that disagree with the rest in the fit."
        ),
    ] = False,
    keep_outside: Annotated[
        bool, typer.Option("--keep-outside", help="Accept pixels beyond the picture's edge.")
    ] = False,
    crs: Crs = None,
    to_crs: Annotated[
        str | None, typer.Option(metavar="CRS", help="The coordinate system to solve in.")
    ] = None,
    z: Height = None,
    photo: Photo = None,
    *,
    options: "ReadOptions",
    preset: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Store the camera as this preset's calibration."),
    ] = None,
    image: Reference = None,
    this_image_only: Annotated[
        bool,
        typer.Option(
            "--this-image-only", help="Place one hand-held photograph, and keep the calibration."
        ),
    ] = False,
    valid_from: ValidFrom = None,
    as_json: AsJson = False,
) -> None:
    """Solve a camera's position and angles from ground control points.

    The roles of --column are name, x, y, z, u, v and photo.

    Example: strandline calibrate pose picks.csv --preset north --image north.jpg
    """
    from calibration.pose_problem import Unknowns
    from station.jobs.calibrate.pose import PoseOptions, solve, store_pose, write_pose
    from station.jobs.calibrate.versions import spans_governed
    from storage import control_points
    from storage.formats.cameras.gcps import GcpOptions, read_gcps, read_horizon

    if preset is None and (out is None or gcps is None):
        raise InputError("give a file of points with --out, or --preset to work in the station")
    station = common.open_station(context) if preset else None
    since = parse_valid_from(valid_from)
    plain = read_options(encoding=options.encoding, decimal=options.decimal)
    how = PoseOptions(
        lens,
        parse_pair(size, "--size", "1920x1080") if size else None,
        image,
        Unknowns(dict(map(_held, _listed(hold))), tuple(_listed(free))),
        read_horizon(horizon, pixel_origin, plain) if horizon else None,
        sea_level,
        keep_blunders,
        keep_outside,
        this_image_only,
    )
    if gcps:
        choices = GcpOptions(crs, station.config.site.crs if station else to_crs, z, photo)
        solved = solve(read_gcps(gcps, pixel_origin, options, choices), how, station, preset)
    else:
        assert station and preset
        picks = control_points.picks(station.db, station.preset(preset).name)
        solved = solve(picks, how, station, preset)
    if solved.refutation and preset:
        # The residuals show which pick to mend.
        _report(solved, as_json)
    if out:
        write_pose(solved, out)
    if station and preset:
        store_pose(station, preset, solved, gcps.name if gcps else "picks", since)
        own = station.preset(preset).name
        for sentence in () if this_image_only else spans_governed(station, own):
            typer.echo(sentence, err=as_json)
    _report(solved, as_json)


def _report(solved: "SolvedPose", as_json: bool) -> None:
    from station.jobs.calibrate.pose_report import parameter_rows
    from storage.formats.cameras import camera_json

    values: dict[str, Any] = camera_json.camera_to_dict(solved.fit.camera) | solved.report
    for warning in (*solved.notes, *values["warnings"]):
        warn(warning)
    if as_json:
        common.print_json(values)
    else:
        say(_text(values, parameter_rows(solved.fit)))


def _listed(options: list[str] | None) -> list[str]:
    return [item.strip().lower() for text in options or () for item in text.split(",")]


def _held(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip().removesuffix("_deg"), float(value)
    except ValueError:
        raise InputError(f"--hold {text!r} has no value; write it like z=35.2") from None


def _text(values: dict[str, Any], parameters: list[tuple[str, float, float | None]]) -> str:
    def cell(value: float | None, width: int = 10) -> str:
        return f"{'-':>{width}}" if value is None else f"{value:{width}.2f}"

    lines = [f"{'point':<16}  residual px, m      left out px, m"]
    for point in values["points"]:
        name, *misses, used = point.values()
        lines.append(f"{name:<12}{''.join(map(cell, misses))}{'' if used else '  not used'}")
    for name, value, error in parameters:
        lines.append(f"{name:<8}{value:14.3f}  {'held' if error is None else f'± {error:.3f}'}")
    fitted = sum(point["used"] for point in values["points"])
    return "\n".join([*lines, f"{counted(fitted, 'point')} fit to {values['rms_px']:.2f} px RMS."])
