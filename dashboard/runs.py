"""What the Radar and Satellite pages share: choosing a run, and its figures and maps."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

from dashboard import address, theme, widgets
from dashboard.figures import seas
from dashboard.figures.base import show as show_figure
from dashboard.figures.plan import PlanMap
from dashboard.page import Page
from dashboard.text import aside, notice
from dashboard.wording import without_code
from station.jobs.export.seas import COLUMNS, run_lines, run_maps, run_rows
from station.jobs.remote.run_errors import current, error_name, run_errors
from storage import inbox, wave_runs
from storage.formats.imagery.pictures import read_picture
from storage.rasters import Raster
from storage.times import Span, iso
from storage.wave_runs import WaveRun

MOST_RUNS = 2000
_MOST_LISTED = 200
# By figure: its tile's label, its unit and its decimals.
_TILES = {
    "peak_period_s": ("Peak period", " s", 1),
    "peak_wavelength_m": ("Wavelength", " m", 0),
    "peak_direction_deg": ("Waves from", "°", 0),
    "wave_height_m": ("Wave height", " m", 2),
    "depth_m": ("Mean depth", " m", 1),
}
_MAPS = {
    "depth_m": ("Depth", "m", theme.DEPTH),
    "current_east_ms": ("Current, eastward", "m/s", theme.DIVERGING),
    "current_north_ms": ("Current, northward", "m/s", theme.DIVERGING),
    "peak_wavelength_m": ("Wavelength", "m", theme.SEQUENTIAL),
    "peak_direction_deg": ("Waves from", "degrees", theme.SEQUENTIAL),
}


@dataclass(frozen=True)
class Shown:
    """One run, with its lines by kind, its maps and its arrays, and the recent `runs` around it."""

    run: WaveRun
    runs: list[WaveRun]
    lines: dict[str, list[np.ndarray]]
    maps: Raster | None
    arrays: dict[str, np.ndarray]


def choose_run(page: Page, source: str) -> Shown | None:
    """The address names a run by its `time`, and by its file's `name` too where two share one."""
    db = page.station.db
    for item in inbox.failures(db, source, 3):
        notice("warning", f"Set aside on {page.when(item.time)}: {item.reason}")
    newest = wave_runs.between(db, source, limit=1)
    if not newest:
        notice(
            "info",
            f"Nothing has been analysed yet. While the scheduler runs, it analyses the files that "
            f"are put in the station's {source} inbox",
        )
        return None
    wanted = address.moment("time") or newest[0].time
    with widgets.row():
        day = address.day("Up to", "to", page.day_of(wanted), resets=["time", "name"])
        runs = wave_runs.between(db, source, Span(None, page.days(day, day).until), MOST_RUNS)
        if not runs:
            notice("info", f"Nothing was analysed on or before {day}. Choose a later date")
            return None
        run = _choose(page, runs[::-1], wanted)
    if address.moment("time") not in (None, run.time):
        notice("info", "The run that the link names is not here, so another is shown")
    maps, arrays = run_maps(page.station, run), wave_runs.arrays(db, run.id)
    _tiles(page, run, run_errors(run, maps, arrays.get("frequency_hz")))
    for note in run.summary.get("notes", ()):
        notice("warning", without_code(note))
    return Shown(run, runs, run_lines(page.station, run), maps, arrays)


def scene_map(page: Page, run: WaveRun, kind: str | None = None) -> PlanMap:
    """Half a page wide, north up, on one of the run's pictures."""
    plan, pictures = PlanMap(page, north=True, share=0.5), run.layers["pictures"]
    path = page.station.root / pictures[kind if kind in pictures else next(iter(pictures))]
    if path.exists():
        plan.picture(read_picture(path), np.array(run.layers["cell_matrix"]))
    else:
        aside("Its picture is missing, or retention has dropped it.")
    return plan


def show_maps(page: Page, shown: Shown) -> None:
    """A measurement beside its standard error."""
    maps = shown.maps
    if maps is None:
        return
    resolved = {name for name, band in maps.bands.items() if np.isfinite(band).any()}
    if not (titles := {name: own[0] for name, own in _MAPS.items() if name in resolved}):
        return
    name = address.select("Map", "map", titles, width=240)
    title, unit, scale = _MAPS[name]
    left, right = st.columns(2)
    with left:
        plan = scene_map(page, shown.run, "mean")
        centred = {"zmid": 0} if scale == theme.DIVERGING else {}
        plan.raster(maps, name, f"{title} ({unit})", scale, **centred)
        if "current_east_ms" in resolved and not name.startswith("peak"):
            seas.add_currents(plan, maps)
        show_figure(plan.figure())
    with right:
        if error_name(name) not in resolved:
            aside("No error is estimated for this map.")
            return
        plan = scene_map(page, shown.run, "mean")
        seas.add_errors(plan, maps, error_name(name), unit)
        show_figure(plan.figure())


def _choose(page: Page, runs: list[WaveRun], wanted: object) -> WaveRun:
    """`runs` are newest first."""
    at_time = [run for run in runs if run.time == wanted]
    chosen = next((r for r in at_time if r.name == address.get("name")), (at_time or runs)[0])
    listed = {run.id: run for run in (*runs[:_MOST_LISTED], chosen)}

    def place(id_: int) -> dict[str, object]:
        run = listed[id_]
        shared = sum(each.time == run.time for each in runs) > 1
        return {"time": iso(run.time), "name": run.name if shared else None}

    labels = {id_: f"{page.when(run.time)}, {run.name}" for id_, run in listed.items()}
    address.steer("Run", "run", labels, chosen.id, place, width=420)
    return chosen


def _tiles(page: Page, run: WaveRun, errors: dict[str, float]) -> None:
    values = dict(zip(COLUMNS, next(run_rows(page.station, [run])), strict=True))
    if (height_error_m := page.station.config.radar.height_error_m) is not None:
        errors = errors | {"wave_height_m": height_error_m}

    def with_error(value: float, name: str, unit: str, decimals: int) -> tuple[str, str]:
        if name not in errors:
            return f"{value:.{decimals}f}{unit}", "Its error is not known"
        error = max(errors[name], 10**-decimals)
        return f"{value:.{decimals}f} ± {error:.{decimals}f}{unit}", ""

    good = run.quality == "good"
    tiles = {"Quality": ("Good", "") if good else ("Doubtful", run.quality.replace("_", " "))}
    for name, (label, unit, decimals) in _TILES.items():
        if values[name] is not None:
            tiles[label] = with_error(values[name], name, unit, decimals)
    if values["direction_ambiguous"]:
        opposite = (values["peak_direction_deg"] + 180) % 360
        tiles["Waves from"] = (f"{tiles['Waves from'][0]} or {opposite:.0f}°", "Either is possible")
    if flow := current(run):
        speed, bearing = flow
        clear = speed > 2 * errors.get("current_ms", 0)
        way = f"Flowing to {bearing:.0f}°" if clear else f"To {bearing:.0f}°, but within its error"
        tiles["Mean current"] = (with_error(speed, "current_ms", " m/s", 2)[0], way)
    if not good and len(tiles) == 1:
        tiles["Quality"] = ("No result", tiles["Quality"][1])
    widgets.tiles(tiles)
    if errors:
        aside(
            "± is one standard error: the truth lies within it about two times in three. For a "
            "mean over the map it is the mean of the cells' errors, and for a radar's period half "
            "a step of the spectrum. Depths are below the water level of the time."
        )
