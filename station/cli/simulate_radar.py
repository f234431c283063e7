"""`simulate radar`."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import typer

from station.cli import common
from station.cli.common import AsJson, OutFolder, say
from station.cli.groups import simulate
from storage.errors import InputError


def _within(low: float, high: float, text: str) -> Any:
    return typer.Option(min=low, max=high, help=text)


@simulate.command("radar")
def simulate_radar(
    out: OutFolder,
    scene: Annotated[
        Literal["beach", "quick", "study", "disc", "surf"],
        typer.Option(
            help="beach; quick, a small beach; study, a 20 to 5 m slope with a current on one "
            "half; disc, of 4.5 km; or surf, with two seas and patches of breakers. "
            "The other options change it."
        ),
    ] = "beach",
    height_m: Annotated[
        float | None, _within(0, 15, "The significant wave height, in metres.")
    ] = None,
    period_s: Annotated[float | None, _within(3, 20, "The waves' peak period, in seconds.")] = None,
    direction_deg: Annotated[
        float | None, _within(-360, 360, "Where the waves come from; the sea is to the north.")
    ] = None,
    current_east_ms: Annotated[
        float | None, _within(-3, 3, "The eastward current, in m/s.")
    ] = None,
    current_north_ms: Annotated[
        float | None, _within(-3, 3, "The northward current, in m/s.")
    ] = None,
    water_level_m: Annotated[
        float | None, _within(-2, 2, "The water level, in metres above the datum.")
    ] = None,
    rain: Annotated[
        float | None, _within(0, 100, "The ratio of rain echo to sea echo; 3 is heavy.")
    ] = None,
    frames: Annotated[int | None, _within(1, 2048, "The number of antenna rotations.")] = None,
    interval_s: Annotated[
        float | None, _within(0.1, 5, "The duration of one rotation, in seconds.")
    ] = None,
    cells: Annotated[int | None, _within(32, 2048, "The number of cells along each side.")] = None,
    cell_m: Annotated[float | None, _within(1, 30, "The size of a cell, in metres.")] = None,
    start: Annotated[
        str | None, typer.Option(metavar="TIME", help="The time of the first rotation.")
    ] = None,
    seed: Annotated[
        int, typer.Option(min=0, help="The random seed of the sea and the speckle.")
    ] = 0,
    as_json: AsJson = False,
) -> None:
    """Write a radar sequence of a random sea, with its truth.

    The sequence is a NetCDF file.

    Example: strandline simulate radar --scene surf --out sim/
    """
    from station.jobs.simulated.radar import START, write_simulation
    from station.simulation.radar import SCENES

    east, north = SCENES[scene].current_ms
    east = east if current_east_ms is None else current_east_ms
    north = north if current_north_ms is None else current_north_ms
    changes: dict[str, Any] = {
        "wave_height_m": height_m,
        "peak_period_s": period_s,
        "direction_deg": direction_deg,
        "water_level_m": water_level_m,
        "rain": rain,
        "frames": frames,
        "interval_s": interval_s,
        "rows": cells,
        "columns": cells,
        "cell_m": cell_m,
    }
    changes = {name: value for name, value in changes.items() if value is not None}
    if any(value != value for value in (east, north, *changes.values())):
        raise InputError("an option is nan; give a number")
    chosen = replace(SCENES[scene], current_ms=(east, north), seed=seed, **changes)
    if chosen.range_m:
        half = chosen.rows * chosen.cell_m / 2
        chosen = replace(chosen, range_m=half, south_m=chosen.cell_m / 2 - half)
    truth = write_simulation(chosen, out, common.parse_time(start, "--start") or START)
    if as_json:
        common.print_json(truth)
    else:
        say(f"Wrote {out / 'radar.nc'}, with truth.tif and truth.json beside it.")
