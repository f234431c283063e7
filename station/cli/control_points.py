"""`calibrate pose`, `import gcps` and `import lens`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from station.cli import common
from station.cli.calibrate import Reference, ValidFrom, parse_pair
from station.cli.common import AsJson, Crs, Decimal, Encoding, InFile, counted, say, warn
from station.cli.groups import calibrate, imports
from storage.errors import InputError

PixelOrigin = Annotated[int, typer.Option(min=0, max=1, help="The first pixel's number.")]
Height = Annotated[float | None, typer.Option("--z", help="The height of points that have none.")]
Photo = Annotated[str | None, typer.Option(metavar="NAME", help="If the file covers several.")]
Size = Annotated[str | None, typer.Option(metavar="WxH", help="The picture's size in pixels.")]


@calibrate.command()
def pose(
    context: typer.Context,
    gcps: Annotated[
        Path | None, typer.Argument(help="Points and their pixels; by default the preset's picks.")
    ] = None,
    lens: Annotated[Path | None, typer.Option(metavar="FILE", help="Else it is estimated.")] = None,
    size: Size = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help=".json, .mat or .yml.")] = None,
    pixel_origin: PixelOrigin = 0,
    hold: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Such as z=35 or roll=0.")
    ] = None,
    free: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Solve focal, k1, cx... too.")
    ] = None,
    horizon: Annotated[Path | None, typer.Option(metavar="FILE", help="Pixels on it.")] = None,
    sea_level: Annotated[float, typer.Option(metavar="METRES", help="For the horizon.")] = 0.0,
    keep_blunders: Annotated[bool, typer.Option("--keep-blunders", help="Fit them too.")] = False,
    crs: Crs = None,
    to_crs: Annotated[str | None, typer.Option(metavar="CRS", help="The one to solve in.")] = None,
    z: Height = None,
    photo: Photo = None,
    preset: Annotated[str | None, typer.Option(help="Store it in the station.")] = None,
    image: Reference = None,
    valid_from: ValidFrom = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    as_json: AsJson = False,
) -> None:
    """Solve a camera's position and angles from ground control points."""
    from calibration.pose import Unknowns
    from station.jobs.calibrate.pose import PoseOptions, solve, store_pose, write_pose
    from storage import control_points
    from storage.formats import camera_json
    from storage.formats.gcps import GcpOptions, read_gcps, read_horizon
    from storage.formats.table import ReadOptions

    if preset is None and (out is None or gcps is None):
        raise InputError("give a file of points with --out, or --preset to work in the station")
    station = common.open_station(context) if preset else None
    since = common.parse_time(valid_from, "--valid-from")
    reading = ReadOptions(None, encoding, None, decimal)
    options = PoseOptions(
        lens,
        parse_pair(size, "--size", "1920x1080") if size else None,
        image,
        Unknowns(dict(map(_held, _listed(hold))), tuple(_listed(free))),
        read_horizon(horizon, pixel_origin, reading) if horizon else None,
        sea_level,
        keep_blunders,
    )
    if gcps:
        choices = GcpOptions(crs, station.config.site.crs if station else to_crs, z, photo)
        solved = solve(read_gcps(gcps, pixel_origin, reading, choices), options, station, preset)
    else:
        assert station and preset
        picks = control_points.picks(station.db, station.preset(preset).name)
        solved = solve(picks, options, station, preset)
    if out:
        write_pose(solved, out)
    if station and preset:
        store_pose(station, preset, solved, gcps.name if gcps else "picks", since)
    values: dict[str, Any] = camera_json.camera_to_dict(solved.fit.camera) | solved.report
    for warning in (*solved.notes, *values["warnings"]):
        warn(warning)
    if as_json:
        common.print_json(values)
    else:
        say(_text(values))


@imports.command("gcps")
def import_gcps(
    context: typer.Context,
    file: InFile,
    preset: Annotated[str | None, typer.Option(help="Take its pixels as this one's picks.")] = None,
    image: Annotated[Path | None, typer.Option(metavar="FILE", help="The picture picked.")] = None,
    pixel_origin: PixelOrigin = 0,
    resurveyed: Annotated[
        bool, typer.Option("--resurveyed", help="Move the known points of these names.")
    ] = False,
    crs: Crs = None,
    z: Height = None,
    photo: Photo = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Add surveyed control points, to be picked now or at any later time."""
    from calibration.adjustment import Sightings
    from station.jobs.calibrate.picks import store_picks, store_points
    from storage import ledger
    from storage.formats import gcps
    from storage.formats.table import ReadOptions

    station, options = common.open_station(context), ReadOptions(None, encoding, None, decimal)
    arguments = (file, pixel_origin, options, gcps.GcpOptions(crs, station.crs, z, photo))
    survey = gcps.read_survey(*arguments)
    given = {"preset": preset, "resurveyed": resurveyed, "crs": crs, "z": z, "options": options}
    with station.db.transaction(), ledger.recording(station.db, "import gcps", file, given):
        kept = store_points(station, survey, file.name, resurveyed)
        if preset:
            picked = gcps.read_gcps(*arguments)
            names = store_points(station, picked, file.name)
            store_picks(station, preset, names, Sightings(picked.world, picked.pixels), image)
    renamed = sorted(set(kept) - set(survey.names))
    for note in survey.notes:
        warn(note)
    if renamed and survey.named:
        warn(f"some names were taken, hence {', '.join(renamed[:5])}; see --resurveyed")
    say(f"Stored {counted(len(set(kept)), 'control point')}.")


@imports.command("lens")
def import_lens(
    context: typer.Context,
    file: InFile,
    zoom: Annotated[float, typer.Option(min=1, help="The magnification that it is for.")] = 1,
    size: Size = None,
) -> None:
    """Keep a lens from our JSON, an OpenCV file or a CIRN .mat, for one zoom."""
    from storage import control_points
    from storage.formats.lenses import read_lens_file

    lens, sized = read_lens_file(file, parse_pair(size, "--size", "1920x1080") if size else None)
    if not sized:
        raise InputError("the file does not say the picture's size; give --size", file)
    control_points.save_lens(common.open_station(context).db, zoom, lens, file.name)
    say(f"Zoom {zoom:g} has a focal length of {lens.fx:.1f} px.")


def _listed(options: list[str] | None) -> list[str]:
    return [item.strip().lower() for text in options or () for item in text.split(",")]


def _held(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip().removesuffix("_deg"), float(value)
    except ValueError:
        raise InputError(f"--hold {text!r} has no value; write it like z=35.2") from None


def _text(values: dict[str, Any]) -> str:
    def cell(value: float | None, width: int = 10) -> str:
        return f"{'-':>{width}}" if value is None else f"{value:{width}.2f}"

    solved = dict(zip("xyz", values["position"], strict=True))
    solved |= {name: values[f"{name}_deg"] for name in ("azimuth", "tilt", "roll")}
    solved |= {"focal": values["camera_matrix"][0][0], "k1": values["distortion"][0]}
    errors = values["standard_errors"]
    lines = [f"{'point':<16}  residual px, m      left out px, m"]
    for point in values["points"]:
        name, *misses, used = point.values()
        lines.append(f"{name:<12}{''.join(map(cell, misses))}{'' if used else '  not used'}")
    for name, value in solved.items():
        error = "held" if name not in errors else f"± {errors[name] or float('nan'):.3f}"
        lines.append(f"{name:<8}{value:14.3f}  {error}")
    fitted = sum(point["used"] for point in values["points"])
    return "\n".join([*lines, f"{counted(fitted, 'point')} fit to {values['rms_px']:.2f} px RMS."])
