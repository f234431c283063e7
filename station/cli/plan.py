"""`plan`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from station.cli import common
from station.cli.common import AsJson, counted, say, warn
from station.cli.groups import app
from storage.errors import InputError

if TYPE_CHECKING:
    from calibration.lens import Lens
    from station.jobs.calibrate.plan import PresetPlan


def _number(metavar: str, low: float, high: float, summary: str) -> Any:
    def within(value: float | None) -> float | None:
        # Written out because NaN passes the usual range check.
        if value is not None and not low <= value <= high:
            raise typer.BadParameter(f"{value:g} is not between {low:g} and {high:g}")
        return value

    return typer.Option(metavar=metavar, callback=within, help=summary)


@app.command("plan")
def plan_command(
    height: Annotated[float, _number("M", 1, 3000, "The camera's height above the water.")],
    shore: Annotated[
        float,
        _number("M", 0, 20_000, "The distance from the camera straight out to the shoreline."),
    ],
    left: Annotated[
        float,
        _number("M", -20_000, 20_000, "The length of beach to cover on the left, facing the sea."),
    ],
    right: Annotated[
        float,
        _number("M", -20_000, 20_000, "The length of beach to cover on the right, facing the sea."),
    ],
    beach: Annotated[
        float, _number("M", 0, 5000, "The width of land to cover behind the shoreline.")
    ] = 30,
    surf: Annotated[
        float, _number("M", 0, 5000, "The width of water to cover beyond the shoreline.")
    ] = 150,
    resolution: Annotated[
        float,
        _number(
            "M", 0.01, 100, "The largest cross-shore pixel footprint allowed at the shoreline."
        ),
    ] = 1,
    overlap: Annotated[
        float,
        _number("SHARE", 0.02, 0.6, "The fraction of an image that neighbouring views share."),
    ] = 0.15,
    lens: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The calibrated lens at its widest zoom: lens.json or a CIRN .mat."
        ),
    ] = None,
    fov: Annotated[
        float | None,
        _number(
            "DEG", 1, 140, "Without --lens, the widest horizontal field of view; by default 48."
        ),
    ] = None,
    size: Annotated[
        str | None,
        typer.Option(
            metavar="WxH", help="Without --lens, the image size in pixels; by default 640x480."
        ),
    ] = None,
    max_zoom: Annotated[
        float, _number("X", 1, 60, "The camera's greatest magnification; 1 for a fixed lens.")
    ] = 18,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The folder to write plan.png, plan.json and presets.toml into."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Propose presets for a beach, and map their resolution.

    Example: strandline plan --height 35 --shore 100 --left 350 --right 350 --out plan/
    """
    from calibration.coverage import Stretch
    from station.jobs.calibrate.plan import plan, write_plan

    if left + right < 1:
        raise InputError("--left and --right leave no beach between them; their sum is its length")
    optics = _lens(lens, fov, size)
    stretch = Stretch(height, shore, left, right, beach, surf)
    result = plan(stretch, optics, max_zoom, resolution, overlap)
    if out:
        write_plan(result, optics, out)
    for warning in result.warnings:
        warn(warning)
    if as_json:
        common.print_json(result)
    else:
        _print(result)
        say(f"Wrote the plan to {out}." if out else "Add --out DIR for the map and presets.toml.")


def _lens(path: Path | None, fov: float | None, size: str | None) -> "Lens":
    from station.jobs.calibrate.plan import lens_of_view
    from station.jobs.calibrate.versions import read_lens

    if path:
        if fov or size:
            raise InputError("--lens already gives the view and size; leave out --fov and --size")
        return read_lens(path)
    sides = re.fullmatch(r"\s*([1-9]\d{1,4})\s*[xX*\u00d7]\s*([1-9]\d{1,4})\s*", size or "640x480")
    if not sides:
        raise InputError(f"--size {size!r} is not a picture size; write it like 1920x1080")
    return lens_of_view((int(sides[1]), int(sides[2])), fov or 48)


def _print(result: "PresetPlan") -> None:
    say("Preset     Pan    Tilt  Zoom  Horizon  Shoreline in view (m to the left)")
    for preset in result.presets:
        seen = "{:.0f} to {:.0f}".format(*preset.shore_y_m) if preset.shore_y_m else "none"
        say(
            f"{preset.name:<6} {preset.pan_deg:7.1f} {preset.tilt_deg:7.1f} {preset.zoom:5g}  "
            f"{'yes' if preset.sees_horizon else 'no':<7}  {seen}"
        )
    say(
        f"{counted(len(result.presets), 'preset')}. At the shoreline a pixel spans at most "
        f"{result.cross_shore_pixel_m:g} m across the shore and {result.alongshore_pixel_m:g} m "
        f"along it.\nA pointing error of 0.1 degrees moves the line by up to "
        f"{result.pointing_error_m:g} m."
    )
