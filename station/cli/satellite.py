"""`satellite` and `simulate satellite`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from station.cli import common
from station.cli.common import AsJson, Crs, OutFolder, say
from station.cli.groups import app, simulate
from station.cli.radar import MaybeOut, tell, tell_inbox
from storage.errors import InputError


@app.command()
def satellite(
    context: typer.Context,
    scene: Annotated[
        Path | None,
        typer.Argument(help="GeoTIFF, JPEG 2000, or Sentinel-2; by default inbox/satellite."),
    ] = None,
    out: MaybeOut = None,
    period: Annotated[float | None, typer.Option(min=2, max=30, help="The waves', in s.")] = None,
    method: Annotated[
        Literal["default", "thesis"], typer.Option(help="How wavelengths are measured.")
    ] = "default",
    area: Annotated[
        tuple[float, float, float, float] | None,
        typer.Option(metavar="W S E N", help="Read only this, in the results' system."),
    ] = None,
    mask: Annotated[Path | None, typer.Option(metavar="FILE", help="Polygons, not sea.")] = None,
    bands: Annotated[
        str | None, typer.Option(metavar="green=2,nir=4", help="If the file does not name them.")
    ] = None,
    diffraction_point: Annotated[
        tuple[float, float] | None, typer.Option(metavar="X Y", help="In place of those found.")
    ] = None,
    time: Annotated[str | None, typer.Option(help="When it was taken.")] = None,
    crs: Crs = None,
    to_crs: Annotated[str | None, typer.Option(metavar="CRS", help="For the results.")] = None,
    as_json: AsJson = False,
) -> None:
    """Find wave crests, rays, depth and the waterline in a satellite scene."""
    from station.jobs.remote.findings import write_findings
    from station.jobs.remote.satellite import (
        Request,
        analyse_scene,
        empty_satellite_inbox,
        store_scene,
    )
    from station.satellite.analysis import Options
    from storage.formats.crs import parse_crs

    if to_crs and parse_crs(to_crs).axis_info[0].unit_name != "metre":
        raise InputError(f"--to-crs {to_crs} is not in metres; use your UTM zone or national grid")
    options = Options(method, period, None, diffraction_point)
    when = common.parse_time(time, "--time")
    request = Request(options, area, mask, _roles(bands), crs, to_crs, when)
    if scene is None:
        if out or request != Request(Options()):
            raise InputError("options go with a SCENE; those of the inbox are under [satellite]")
        tell_inbox(empty_satellite_inbox(common.open_station(context)), as_json)
    elif out:
        findings = analyse_scene(scene, request)
        write_findings(findings, out, "waterline")
        tell(findings.summary, as_json)
    else:
        tell(store_scene(common.open_station(context), scene, request).summary, as_json)


@simulate.command("satellite")
def simulate_satellite(
    out: OutFolder,
    scene: Annotated[
        Literal["plane", "barred", "island", "quick"], typer.Option(help="The bed and the coast.")
    ] = "plane",
    facing_deg: Annotated[float | None, typer.Option(min=0, max=360, help="Seaward.")] = None,
    period_s: Annotated[float | None, typer.Option(min=5, max=20, help="Of the swell.")] = None,
    incidence_deg: Annotated[float | None, typer.Option(min=-60, max=60, help="Offshore.")] = None,
    spread_deg: Annotated[float | None, typer.Option(min=1, max=30, help="Directional.")] = None,
    bandwidth: Annotated[float | None, typer.Option(min=0, max=0.2, help="Makes groups.")] = None,
    contrast: Annotated[float | None, typer.Option(min=0, max=40, help="Of the waves.")] = None,
    cloud: Annotated[float | None, typer.Option(min=0, max=1, help="Its share.")] = None,
    side_m: Annotated[float | None, typer.Option(min=800, max=12000, help="Of the scene.")] = None,
    cell_m: Annotated[float | None, typer.Option(min=1, max=20, help="Of a pixel.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="For the sea and the noise.")] = 0,
) -> None:
    """Write a panchromatic scene of swell on a beach, with its truth beside it."""
    from station.jobs.simulated.satellite import write_simulation
    from station.simulation.satellite import SCENES

    given: dict[str, Any] = {
        "facing_deg": facing_deg,
        "period_s": period_s,
        "incidence_deg": incidence_deg,
    }
    given |= {
        "spread_deg": spread_deg,
        "bandwidth": bandwidth,
        "contrast": contrast,
        "cloud": cloud,
    }
    given |= {"side_m": side_m, "cell_m": cell_m, "seed": seed}
    write_simulation(
        replace(SCENES[scene], **{k: v for k, v in given.items() if v is not None}), out
    )
    say(f"Wrote {out / 'scene.tif'}, with truth.tif and truth.json beside it.")


def _roles(text: str | None) -> dict[str, int] | None:
    try:
        pairs = (item.split("=") for item in text.split(",")) if text else ()
        return {role.strip().lower(): int(number) for role, number in pairs} or None
    except ValueError:
        raise InputError(f"--bands {text!r} cannot be read; write it like green=2,nir=4") from None
