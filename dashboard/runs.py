"""What the Radar and Satellite pages share: choosing a run, and its pictures and maps."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

from dashboard import widgets
from dashboard.figures.plan import PlanMap
from dashboard.page import Page
from dashboard.text import aside, notice
from station.jobs.export.seas import COLUMNS, run_lines, run_maps, run_rows
from storage import inbox, wave_runs
from storage.formats.imagery.pictures import read_picture
from storage.rasters import Raster
from storage.times import Span
from storage.wave_runs import WaveRun

MOST_RUNS = 2000
_TILES = {
    "peak_period_s": ("Peak period", "{:.1f} s"),
    "peak_wavelength_m": ("Wavelength", "{:.0f} m"),
    "peak_direction_deg": ("Waves from", "{:.0f}°"),
    "wave_height_m": ("Wave height", "{:.2f} m"),
    "depth_m": ("Mean depth", "{:.1f} m"),
}


@dataclass(frozen=True)
class Shown:
    """One run, with its lines by kind and its maps, and the recent `runs` around it."""

    run: WaveRun
    runs: list[WaveRun]
    lines: dict[str, list[np.ndarray]]
    maps: Raster | None


def choose_run(page: Page, source: str) -> Shown | None:
    db = page.station.db
    for item in inbox.failures(db, source, 3):
        notice("warning", f"Set aside on {page.when(item.time)}: {item.reason}")
    newest = wave_runs.between(db, source, limit=1)
    if not newest:
        notice(
            "info",
            f"Nothing has been analysed yet. Put files in the station's inbox/{source} folder "
            f"while `strandline run` is running, or run `strandline {source}`",
        )
        return None
    wanted = st.session_state.pop("wanted run", None) or st.session_state.get(
        f"{source} time", newest[0].time
    )
    st.session_state[f"{source} time"] = wanted
    with widgets.row():
        day = widgets.choose_day("Up to", page.day_of(wanted), f"{source}-day-{wanted}")
        runs = (
            wave_runs.between(db, source, Span(None, page.days(day, day).until), MOST_RUNS)
            or newest
        )
        listed = runs[::-1][:200]
        first = next((place for place, run in enumerate(listed) if run.time == wanted), 0)
        labels = [f"{page.when(run.time)}, {run.name}" for run in listed]
        run = listed[st.selectbox("Run", range(len(listed)), first, labels.__getitem__, width=420)]
    _tiles(dict(zip(COLUMNS, next(run_rows(page.station, [run])), strict=True)))
    for note in run.summary.get("notes", ()):
        notice("warning", note.replace("_", " ", 1))
    return Shown(run, runs, run_lines(page.station, run), run_maps(page.station, run))


def scene_map(page: Page, run: WaveRun, kind: str | None = None) -> PlanMap:
    """Half a page wide, north up, on one of the run's pictures."""
    plan, pictures = PlanMap(page, north=True, share=0.5), run.layers["pictures"]
    path = page.station.root / pictures[kind or next(iter(pictures))]
    if path.exists():
        plan.picture(read_picture(path), np.array(run.layers["cell_matrix"]))
    else:
        aside("Its picture is missing, or retention has dropped it.")
    return plan


def _tiles(values: dict[str, Any]) -> None:
    with st.container(horizontal=True):
        for key, (label, pattern) in _TILES.items():
            if values[key] is not None:
                shown = pattern.format(values[key])
                if key == "peak_direction_deg" and values["direction_ambiguous"]:
                    shown += f" or {pattern.format((values[key] + 180) % 360)}"
                st.metric(label, shown, border=True, width="content")
