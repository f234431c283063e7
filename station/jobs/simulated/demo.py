"""`demo`: a simulated year, through the same driver, capture and processing as a real station."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from calibration.adjustment import Sightings
from station.clock import FastClock
from station.folder import CONFIG_NAME, Station
from station.jobs.calibrate import picks
from station.jobs.calibrate.cameras import keep_lens
from station.jobs.calibrate.joint import solve_jointly, store_jointly
from station.jobs.calibrate.versions import read_lens
from station.jobs.capture.rig import Rig
from station.jobs.capture.rounds import capture_round
from station.jobs.export.outlook import export_polygons
from station.jobs.history.change import add_event, change_across
from station.jobs.history.transects import import_transects
from station.jobs.process.run import process
from station.jobs.progress import Progress, no_progress
from station.jobs.remote.bathymetry import import_survey
from station.jobs.remote.radar import empty_radar_inbox
from station.jobs.remote.satellite import empty_satellite_inbox
from station.jobs.report.write import write_report
from station.jobs.simulated import demo_instruments, demo_site
from station.jobs.simulated.camera import simulated_rig
from station.jobs.simulated.demo_past import bring_the_past
from station.jobs.simulated.demo_runup import add_stacks
from station.jobs.water import import_tides, import_waves
from station.simulation import beach
from station.simulation.head import SimulatedHead
from station.simulation.optics import Optics
from station.simulation.scene import Scene
from storage import images, positions
from storage.errors import InputError
from storage.events import Event
from storage.formats.cameras.gcps import read_gcps

# Days of the year: six weeks apart, closer around the two events, and at last through one tide.
ROUND_DAYS = (9, 55, 95, 113, 134, 168, 202, 206.3, 209, 231, 273, 316, 358.9, 359, 359.1, 359.2)
SCORED_RANGE_M = 300
REPORT = "report.html"

_RADAR_DAYS = (60, 185, 345)
_MORNING = timedelta(hours=2)


@dataclass(frozen=True)
class DemoReport:
    """The shoreline's error against the simulated truth, within `range_m` of the camera."""

    folder: Path
    rounds: int
    positions: int
    gaps: int
    range_m: float
    rms_m: float
    bias_m: float


def build_demo(
    folder: Path,
    progress: Progress = no_progress,
    days: tuple[float, ...] = ROUND_DAYS,
    instruments: bool = True,
    past: bool = False,
) -> DemoReport:
    """With `past` it has earlier years of surveys and waves too, and zones and a report."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError("the demo needs a new or empty folder; name another", folder)
    demo_site.write_config(folder / CONFIG_NAME)
    survey = folder / "survey"
    with Station(folder) as station:
        demo_site.write_tide_table(survey / "tide.csv")
        import_tides(station, survey / "tide.csv")
        demo_site.write_transects(survey / "transects.geojson")
        import_transects(station, survey / "transects.geojson")
        if past:
            bring_the_past(station, survey)
        aims = _capture_year(station, days, progress)
        _calibrate(station, survey, aims)
        process(station, progress=progress)
        for name, (start, end) in (("Nourishment", beach.NOURISHMENT), ("Typhoon", beach.TYPHOON)):
            add_event(station, Event(name, start, end, "Simulated"))
        if instruments:
            _run_instruments(station, survey, progress)
            add_stacks(station, aims)
            process(station, progress=progress)
        if past:
            write_report(station, folder / REPORT)
            export_polygons(station, folder / "typhoon.geojson", change_across(station, "Typhoon"))
        return _score(station)


def _run_instruments(station: Station, survey: Path, progress: Progress) -> None:
    inbox, stage = station.root / "inbox", "Radar and satellite"
    times = [beach.YEAR_START + timedelta(days=day, hours=5) for day in _RADAR_DAYS]
    for number, time in enumerate(times):
        demo_instruments.deliver_radar(inbox / "radar", time, number)
        empty_radar_inbox(station)
        progress(stage, number + 1, len(times) + 1)
    demo_instruments.deliver_scene(inbox / "satellite", survey, times[-1] + timedelta(days=1))
    import_waves(station, survey / "buoy.csv")
    import_survey(station, survey / "bed.csv")
    empty_satellite_inbox(station)
    progress(stage, len(times) + 1, len(times) + 1)


@contextmanager
def aimed_rig(clock: FastClock, aims: dict[int, Optics]) -> Iterator[Rig]:
    """The real driver on a simulated camera. `aims` collects the true aim of each frame."""
    head = SimulatedHead(clock.monotonic)
    scene = Scene(head.pointing, lambda: clock.now().timestamp())

    def grab() -> np.ndarray:
        aims[int(clock.now().timestamp())] = Optics(*head.pointing())
        return scene.picture()

    with simulated_rig(head, grab, clock, live=False) as rig:
        yield rig


def _capture_year(
    station: Station, days: tuple[float, ...], progress: Progress
) -> dict[int, Optics]:
    clock = FastClock(beach.YEAR_START)
    aims: dict[int, Optics] = {}
    with aimed_rig(clock, aims) as rig:
        for done, day in enumerate(days):
            progress("Capturing a simulated year", done, len(days))
            start = beach.YEAR_START + timedelta(days=day) + _MORNING
            clock.sleep((start - clock.now()).total_seconds())
            capture_round(station, rig)
    progress("Capturing a simulated year", len(days), len(days))
    return aims


def _calibrate(station: Station, survey: Path, aims: dict[int, Optics]) -> None:
    """Solve all presets together from control points picked on the first round."""
    demo_site.write_lens(survey / "lens.json")
    keep_lens(station, read_lens(survey / "lens.json"), "lens.json")
    for view in images.views_of_round(station.db, images.rounds(station.db)[0].id):
        preset = view.exposure.preset
        path = survey / f"gcps-{preset}.csv"
        demo_site.write_control_points(path, aims[int(view.exposure.time.timestamp())], view.id)
        points = read_gcps(path)
        names, seen = (
            picks.store_points(station, points, path.name),
            Sightings(points.world, points.pixels),
        )
        picks.store_picks(station, preset, names, seen, station.root / view.images["timex"].path)
    store_jointly(station, solve_jointly(station))


def _score(station: Station) -> DemoReport:
    errors, gaps = [], 0
    for time, transect, source, position, level, *_ in positions.export_rows(station.db):
        y = demo_site.TRANSECTS[str(transect)]
        datum_x = float(beach.Beach(datetime.fromisoformat(str(time)).timestamp()).datum_x(y))
        if source != "camera" or np.hypot(datum_x, y) > SCORED_RANGE_M:
            continue
        if isinstance(position, float) and isinstance(level, float):
            true_x = datum_x - level / beach.FACE_SLOPE
            errors.append(demo_site.TRANSECT_START_X_M + position - true_x)
        else:
            gaps += 1
    rms_m, bias_m = float(np.sqrt(np.mean(np.square(errors)))), float(np.mean(errors))
    rounds = len(images.rounds(station.db))
    return DemoReport(station.root, rounds, len(errors), gaps, SCORED_RANGE_M, rms_m, bias_m)
