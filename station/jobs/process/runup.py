"""The run-up of each timestack: its edge is traced once, and laid on the best profile there is."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from calibration.camera import Camera, Pose
from station.folder import Station
from station.jobs.back import back_positions
from station.jobs.beach_profiles import WATERLINE_ERROR_M, ProfileFinder
from station.jobs.fingerprint import fingerprint
from station.jobs.parallel import Runner
from station.jobs.process.chain import posed_camera
from station.jobs.process.intertidal import TIDAL_DAY, intertidal_map
from station.jobs.process.sequence_stacks import cut_sequences
from station.jobs.progress import Progress
from station.jobs.site_runup import update_site_fits
from station.jobs.water import tide_record
from station.morphology.intertidal import IntertidalMap
from station.runup.edge import WEIGHTS, Edge
from station.runup.geometry import BeachProfile, axis, pixel_elevations
from station.runup.measure import Runup, Trace, measure, trace
from storage import calibrations, images, poses, stacks, transects
from storage.errors import InputError
from storage.files import checksum, file_checksum
from storage.formats.cameras.camera_json import camera_from_dict
from storage.formats.imagery.pictures import read_picture
from storage.formats.imagery.swash_stacks import stack_notes
from storage.records import Transect
from storage.stacks import Stack
from storage.times import Span

EDGE_VERSION, VERSION = 1, 1

_LEAST_MAPPED_M = 0.3
_MAP_STEP_M = 0.5
_PARTS = ("pixel", "error_px", "confidence")


@dataclass(frozen=True)
class _Task:
    """`known` is the stored trace, if that is up to date."""

    root: Path
    stack: Stack
    known: Trace | None


def update_runup(station: Station, span: Span, force: bool, progress: Progress, run: Runner) -> int:
    """Bring the span's stacks up to date, and count those that were not."""
    db = station.db
    cut_sequences(station, span, progress)
    if force:
        stacks.forget(db, span)
    if not (names := stacks.transects(db)):
        return 0
    beach = _Beach(station)
    keys = {name: beach.key(name) for name in names}
    stale = [each for name in names for each in stacks.stale(db, name, keys[name], span)]
    stale.sort(key=lambda each: each.time)

    def tasks() -> Iterator[_Task]:
        for stack in stale:
            key, found = stored_trace(station, stack.id)
            yield _Task(station.root, stack, found if key == _edge_key() else None)

    for done, (stack, read) in enumerate(zip(stale, run(_read, tasks()), strict=True), start=1):
        if isinstance(read, str):
            # The file may be restored, so it stays out of date.
            stacks.save_runup(db, stack, "", {"reason": read})
            continue
        found, notes = read
        values = beach.measure(stack, found, notes)
        with db.transaction():
            _save_trace(station, stack.id, found)
            stacks.save_runup(db, stack, keys[stack.transect], values)
        progress("Run-up", done, len(stale))
    update_site_fits(station)
    return len(stale)


def stack_backlog(station: Station) -> str | None:
    """What to say if `process` would change some stack's run-up."""
    db, beach = station.db, _Beach(station)
    count = sum(len(stacks.stale(db, name, beach.key(name))) for name in stacks.transects(db))
    counted = "1 timestack is" if count == 1 else f"{count:,} timestacks are"
    return f"{counted} out of date; run `strandline process`" if count else None


def stored_trace(station: Station, stack_id: int) -> tuple[str, Trace]:
    """With the key of the method that made it."""
    key, reason, records = stacks.edge(station.db, stack_id)
    if records is None:
        return key, Trace(None, reason)
    return key, Trace(Edge(*(records[name].astype(float) for name in _PARTS)), reason)


def _save_trace(station: Station, stack_id: int, found: Trace) -> None:
    parts = found.edge and [getattr(found.edge, name) for name in _PARTS]
    records = np.rec.fromarrays(parts, stacks.EDGE) if parts else None
    stacks.save_edge(station.db, stack_id, _edge_key(), found.reason, records)


@cache
def _edge_key() -> str:
    return fingerprint("swash", {"edge": EDGE_VERSION}, weights=file_checksum(WEIGHTS))


def _read(task: _Task) -> tuple[Trace, dict[str, Any]] | str:
    path = task.root / task.stack.path
    try:
        if notes := stack_notes(path):
            return task.known or trace(read_picture(path)), notes
    except (InputError, OSError, ValueError):
        pass
    return f"unreadable: {task.stack.path} is missing or damaged; restore it from a backup"


class _Beach:
    """What the station knows of the ground under its stacks."""

    def __init__(self, station: Station) -> None:
        self._station, self._tide = station, cache(lambda: tide_record(station))
        self._transects = {each.name: each for each in transects.load(station.db)}
        self._versions, self._backs = calibrations.history(station.db), back_positions(station)
        self._finder = ProfileFinder(station, self._intertidal)
        self._map = lru_cache(maxsize=1)(self._map_until)

    def key(self, name: str) -> str:
        """Of all that goes in, but for poses and lines, whose changes the database notes."""
        transect, config = self._transects.get(name), self._station.config
        surveys = [
            (time, checksum(distance.tobytes() + z.tobytes()))
            for time, distance, z in (self._finder.surveys(transect) if transect else ())
        ]
        return fingerprint(
            "runup",
            {"runup": VERSION},
            edge=_edge_key(),
            ground=(transect, surveys, self._finder.slopes.get(name), self._backs.get(name)),
            settings=(config.runup.survey_days, config.morphology.intertidal_offset_m),
        )

    def measure(self, stack: Stack, found: Trace, notes: dict[str, Any]) -> dict[str, Any]:
        """The stack's row of run-up."""
        transect, posed = self._transects.get(stack.transect), self._camera(stack, notes)
        if transect is None:
            return {"reason": "no_transect: its transect has been removed"}
        if isinstance(posed, str):
            return {"reason": found.reason or posed}
        level_m = self._tide().at(stack.time.timestamp()).level_m
        level_m = self._station.config.tide.default_level_m if level_m is None else level_m
        if (profile := self._finder.at(transect, stack.time, level_m)) is None:
            why = "no_profile: import a survey, or else tides and a slope for the transect"
            return {"reason": found.reason or why}
        runup = _laid(found, notes, *posed, transect, profile)
        values = {"reason": runup.reason, "profile": profile.basis, "at_least_m": runup.at_least_m}
        if numbers := runup.statistics:
            # Stockdon's foreshore is two standard deviations to each side of the mean.
            reach = np.hypot(numbers.swash_incident.m, numbers.swash_infragravity.m) / 2
            slope = profile.slope(numbers.mean.m - reach, numbers.mean.m + reach)
            values |= {**numbers.columns(), "slope": round(slope, 4)}
        back_m = self._backs.get(stack.transect)
        if back_m is not None and np.isfinite(toe_m := float(profile.at(back_m))):
            crest_m = profile.crest_m(back_m) if profile.basis == "survey" else None
            values |= {"toe_m": round(toe_m, 2), "crest_m": crest_m and round(crest_m, 2)}
        return values

    def _camera(self, stack: Stack, notes: dict[str, Any]) -> tuple[Camera, float] | str:
        """The view's own pose and its uncertainty in degrees, or the reason that it has none."""
        db = self._station.db
        view, pose = images.view_by_id(db, stack.view_id), poses.of_view(db, stack.view_id)
        if view is None or not view.images:
            return "withdrawn: the pictures of its view were taken out"
        version = calibrations.in_force(self._versions, view.exposure.preset, stack.time)
        if version is None:
            return "uncalibrated: its view has no calibration at that time"
        camera = posed_camera(version, pose, next(iter(view.images.values())), False)
        if isinstance(camera, str):
            return camera
        if camera.lens.size != camera_from_dict(notes["camera"]).lens.size:
            return "wrong_size: its frames were not the size of the view's pictures"
        return camera, pose.uncertainty_deg if pose else version.angle_error_deg or 0.0

    def _intertidal(self, transect: Transect, time: datetime) -> BeachProfile | None:
        """The map of the last tidal day along the transect, carried on at its own slope."""
        if (found := self._map(time)) is None:
            return None
        start, way, length = axis(transect)
        distance = np.arange(0, length, _MAP_STEP_M)
        world = start + distance[:, None] * way - found.cell_matrix[:2, 2]
        cells = np.linalg.solve(found.cell_matrix[:2, :2], world.T)
        bands = np.dstack([found.elevation_m, found.uncertainty_m]).astype(np.float32)
        places = cells.T[None].clip(-9, 3e4).astype(np.float32)
        z, error = cv2.remap(bands, places, None, cv2.INTER_LINEAR, None, 0, (np.nan,) * 2)[0].T
        known = np.isfinite(z)
        distance, z = distance[known], z[known].astype(float)
        if len(z) < 3 or z[0] - z[-1] < _LEAST_MAPPED_M:
            return None
        error_m = float(np.hypot(np.median(error[known]), WATERLINE_ERROR_M))
        slope = self._finder.slopes.get(transect.name) or (z[0] - z[-1]) / np.ptp(distance)
        return BeachProfile(distance, z, "intertidal", error_m).extended(slope, 8, 12)

    def _map_until(self, time: datetime) -> IntertidalMap | None:
        try:
            return intertidal_map(self._station, Span(time - TIDAL_DAY, time))[0]
        except InputError:
            return None


def _laid(
    found: Trace,
    notes: dict[str, Any],
    camera: Camera,
    doubt_deg: float,
    transect: Transect,
    profile: BeachProfile,
) -> Runup:
    pixels, pose = np.array(notes["pixels"]), camera.pose
    z_m = pixel_elevations(camera, pixels, transect, profile)
    error_m = profile.error_m
    if found.edge is not None:
        usual = round(float(np.median(found.edge.pixel)))
        for pan, tilt in ((doubt_deg, 0), (0, doubt_deg)):
            turned = Pose(
                pose.position, pose.azimuth_deg + pan, pose.tilt_deg + tilt, pose.roll_deg
            )
            other = pixel_elevations(
                Camera(camera.lens, turned), pixels[[usual]], transect, profile
            )
            error_m = float(np.hypot(error_m, np.nan_to_num(other[0] - z_m[usual])))
    return measure(found, notes["times_s"], z_m, error_m)
