"""`calibrate joint`: every preset from the picks in some, the overlaps, and the head's readings."""

from dataclasses import dataclass, replace
from datetime import datetime
from itertools import combinations
from pathlib import Path

import numpy as np

from calibration.adjustment import Sightings
from calibration.bundle import Bundle, PresetView, Ties, head_rotation, mount_rotation, solve_bundle
from calibration.camera import Camera, Pose
from calibration.errors import CalibrationError
from calibration.lens import Lens
from calibration.pose import PoseFit, solve_camera
from calibration.resection import aimed_from
from station.drift.detail import Detail
from station.folder import Station
from station.imaging.ties import find_ties
from station.jobs.calibrate.picks import preset_lens, sightings
from station.jobs.calibrate.versions import store_calibration
from station.jobs.parallel import run_tasks
from station.jobs.progress import Progress, no_progress
from storage import calibrations, control_points, images, ledger
from storage.calibrations import Calibration
from storage.errors import InputError
from storage.formats.imagery.pictures import read_picture
from storage.images import View

# The first search allows for a lens that is still a guess; the second only refines.
_REACHES_DEG = (2.0, 0.4)


@dataclass(frozen=True)
class JointFit:
    """`pictures` are those that the cameras belong to, by preset."""

    bundle: Bundle
    pictures: dict[str, Path]
    picks: dict[str, int]
    warnings: list[str]


def solve_jointly(
    station: Station, near: datetime | None = None, progress: Progress = no_progress
) -> JointFit:
    """Presets with no picks are taken from the round of those with picks, or the one `near`."""
    views, pictures, warnings = _gather(station, near)
    picked = {name: len(view.seen.world) for name, view in views.items()}
    lenses = {n: preset_lens(station, n, pictures[n]) for n in views}
    fits = _single_fits(station, views, lenses, warnings)
    for name, fit in fits.items():
        views[name] = replace(views[name], seen=fit.seen.without(fit.left_out))
    cameras = _first_cameras(station, views, lenses, fits, warnings)
    free = sorted({views[name].zoom for name in cameras if not isinstance(lenses[name], Lens)})
    bundle = solve_bundle(views, cameras, (), free)
    loaded = {name: read_picture(pictures[name]) for name in cameras}
    for done, reach_deg in enumerate(_REACHES_DEG, start=1):
        bundle = solve_bundle(views, bundle.cameras, _ties(loaded, bundle.cameras, reach_deg), free)
        progress("Tie points", done, len(_REACHES_DEG))
    warnings += [
        f"{name} has no picks and no tie points, so it rests on the head's readings alone"
        for name in cameras
        if not picked[name] and not bundle.ties[name]
    ]
    return JointFit(bundle, pictures, picked, warnings)


def store_jointly(station: Station, fit: JointFit, valid_from: datetime | None = None) -> None:
    given = {"valid_from": valid_from}
    with station.db.transaction(), ledger.recording(station.db, "calibrate joint", None, given):
        for name, camera in fit.bundle.cameras.items():
            rms_px, error_deg = fit.bundle.rms_px[name], fit.bundle.angle_error_deg[name]
            version = Calibration(name, camera, "joint", valid_from, rms_px, None, error_deg)
            store_calibration(station, version, fit.pictures[name])


def _gather(
    station: Station, near: datetime | None
) -> tuple[dict[str, PresetView], dict[str, Path], list[str]]:
    picks = {p.name: control_points.picks(station.db, p.name) for p in station.config.presets}
    sources = {
        name: images.view_with_checksum(station.db, name, Path(own.reference_path).stem)
        for name, own in picks.items()
        if own.reference_path
    }
    times = [view.exposure.time for view in sources.values() if view]
    views, pictures, warnings = {}, {}, []
    for preset in station.config.presets:
        own, view = picks[preset.name], sources.get(preset.name)
        if not own.reference_path:
            view = images.nearest_view(station.db, preset.name, near or max(times, default=None))
        path = own.reference_path or (view and view.main_image and view.main_image.path)
        if not path:
            warnings.append(f"{preset.name} is left out, as it has no image; capture a round")
            continue
        configured = None
        if preset.pan_deg is not None and preset.tilt_deg is not None:
            configured = (preset.pan_deg, preset.tilt_deg)
        reading = _reading(view) or configured
        views[preset.name] = PresetView(preset.zoom, sightings(station, own), reading)
        pictures[preset.name] = station.root / path
    return views, pictures, warnings


def _reading(view: View | None) -> tuple[float, float] | None:
    if view is None or view.exposure.pan_deg is None or view.exposure.tilt_deg is None:
        return None
    return view.exposure.pan_deg, view.exposure.tilt_deg


def _single_fits(
    station: Station,
    views: dict[str, PresetView],
    lenses: dict[str, Lens | tuple[int, int]],
    warnings: list[str],
) -> dict[str, PoseFit]:
    fits, reasons = {}, ""
    for name, view in views.items():
        if len(view.seen.world) >= 4:
            try:
                fits[name] = solve_camera(view.seen, lenses[name])
            except CalibrationError as error:
                reasons += f"\n  {name}: {error}"
                warnings.append(f"the picks of {name} give no camera by themselves: {error}")
                continue
            names = list(control_points.picks(station.db, name).points)
            warnings += [
                f"{name}: point {names[i]} is a blunder, left out" for i in fits[name].blunders
            ]
    if not fits:
        raise InputError(
            "one preset must be solvable by itself; pick at least four control points in one, in "
            f"the dashboard or with `strandline import gcps FILE --preset NAME`{reasons}"
        )
    return fits


def _first_cameras(
    station: Station,
    views: dict[str, PresetView],
    lenses: dict[str, Lens | tuple[int, int]],
    fits: dict[str, PoseFit],
    warnings: list[str],
) -> dict[str, Camera]:
    ranked = sorted(fits, key=lambda name: fits[name].angle_error_deg)
    best, position = ranked[0], fits[ranked[0]].camera.pose.position

    def lens_of(name: str) -> Lens:
        if isinstance(known := lenses[name], Lens):
            return known
        alike = [other for other in ranked if views[other].zoom == views[name].zoom]
        if alike and fits[alike[0]].camera.lens.size == known:
            return fits[alike[0]].camera.lens
        wide = fits[best].camera.lens
        return Lens.pinhole(
            known, wide.fx * views[name].zoom / views[best].zoom * known[0] / wide.size[0]
        )

    def aimed(name: str, seen: Sightings) -> Camera:
        return aimed_from(np.array(position), seen.world, seen.pixels, lens_of(name))

    cameras = {
        name: aimed(name, view.seen) for name, view in views.items() if len(view.seen.world) >= 2
    }
    mount, earlier = mount_rotation(views, cameras), calibrations.history(station.db)
    for name in [name for name in views if name not in cameras]:
        reading = views[name].reading_deg
        own = [version for version in earlier if version.preset == name]
        if reading and mount is not None:
            rotation = head_rotation(reading) @ mount
        elif own:
            rotation = own[-1].camera.pose.rotation
        else:
            warnings.append(f"{name} is left out; pick two points in it, or give its pan and tilt")
            continue
        cameras[name] = Camera(lens_of(name), Pose.from_rotation(position, rotation))
    return {name: cameras[name] for name in views if name in cameras}


def _ties(
    pictures: dict[str, np.ndarray], cameras: dict[str, Camera], reach_deg: float
) -> list[Ties]:
    details = {name: Detail.of(pictures[name], camera.lens) for name, camera in cameras.items()}

    def between(pair: tuple[str, str]) -> Ties | None:
        a, b = pair
        found = find_ties(details[a], cameras[a].pose, details[b], cameras[b].pose, reach_deg)
        return Ties(a, b, *found) if found else None

    return [ties for ties in run_tasks(between, combinations(cameras, 2)) if ties]
