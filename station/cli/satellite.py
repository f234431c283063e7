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
        typer.Argument(
            help="A GeoTIFF or JPEG 2000, or a Sentinel-2 or Landsat product as downloaded; by "
            "default inbox/satellite."
        ),
    ] = None,
    out: MaybeOut = None,
    period: Annotated[
        float | None,
        typer.Option(
            min=2, max=30, help="The waves' period in seconds; used only if it fits them."
        ),
    ] = None,
    period_error: Annotated[
        float | None,
        typer.Option(
            min=0,
            max=5,
            metavar="S",
            help="The standard error of --period, if it is known to be that of the pictured waves.",
        ),
    ] = None,
    method: Annotated[
        Literal["default", "thesis"],
        typer.Option(help="Measure wavelengths from the swell's phase, or by Ke's (2012) thesis."),
    ] = "default",
    area: Annotated[
        tuple[float, float, float, float] | None,
        typer.Option(
            metavar="W S E N",
            help="Analyse only this rectangle, given in the results' coordinate system.",
        ),
    ] = None,
    mask: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A GIS file of polygons to leave out of the sea."),
    ] = None,
    bands: Annotated[
        str | None,
        typer.Option(metavar="green=2,nir=4", help="Which band is which, counted from 1."),
    ] = None,
    diffraction_point: Annotated[
        tuple[float, float] | None,
        typer.Option(
            metavar="X Y", help="The map coordinates of the tip that waves diffract round."
        ),
    ] = None,
    time: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="The ISO time of the scene, if the file does not give it."
        ),
    ] = None,
    crs: Crs = None,
    to_crs: Annotated[
        str | None,
        typer.Option(metavar="CRS", help="The results' coordinate system; by default the scene's."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find waves, depth and the waterline in a satellite scene.

    Example: strandline satellite scene.tif --period 10 --out result/
    """
    from station.jobs.remote.findings import write_findings
    from station.jobs.remote.satellite import (
        Request,
        analyse_scene,
        empty_satellite_inbox,
        store_scene,
    )
    from station.satellite.analysis import Options
    from storage.projections import parse_crs

    if to_crs and parse_crs(to_crs).axis_info[0].unit_name != "metre":
        raise InputError(f"--to-crs {to_crs} is not in metres; use your UTM zone or national grid")
    if period_error is not None and period is None:
        raise InputError("--period-error is the error of --period; give that too")
    options = Options(method, period, None, diffraction_point, period_error)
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
        Literal["plane", "barred", "island", "quick", "mixed"],
        typer.Option(help="The bed and the coast; mixed has two seas, surf and a visible bed."),
    ] = "plane",
    facing_deg: Annotated[
        float | None,
        typer.Option(
            min=0, max=360, help="The bearing that the coast faces, in degrees from north."
        ),
    ] = None,
    period_s: Annotated[
        float | None, typer.Option(min=5, max=20, help="The period of the swell, in seconds.")
    ] = None,
    incidence_deg: Annotated[
        float | None, typer.Option(min=-60, max=60, help="The swell's angle to the shore's normal.")
    ] = None,
    spread_deg: Annotated[
        float | None, typer.Option(min=1, max=30, help="The swell's spread of directions.")
    ] = None,
    bandwidth: Annotated[
        float | None, typer.Option(min=0, max=0.2, help="The swell's relative spread of frequency.")
    ] = None,
    contrast: Annotated[
        float | None, typer.Option(min=0, max=40, help="The swell's strength, in grey levels.")
    ] = None,
    cloud: Annotated[
        float | None, typer.Option(min=0, max=1, help="The share of the scene under cloud.")
    ] = None,
    side_m: Annotated[
        float | None,
        typer.Option(min=800, max=12000, help="The length of the scene's side, in metres."),
    ] = None,
    cell_m: Annotated[
        float | None, typer.Option(min=1, max=20, help="The size of a pixel, in metres.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The random seed of the sea and the noise.")] = 0,
) -> None:
    """Write a panchromatic scene of swell on a beach, with its truth.

    Example: strandline simulate satellite --scene barred --out sim/
    """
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
