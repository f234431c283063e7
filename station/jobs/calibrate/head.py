"""The presets of one pan-tilt head, from the picks in some, the overlaps and its readings."""

from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import numpy as np

from calibration.bundle import Bundle, PresetView, Ties, head_rotation, mount_rotation, solve_bundle
from calibration.camera import Camera, Pose
from calibration.lens import Lens
from calibration.pose import PoseFit
from calibration.resection import aimed_from
from station.drift.detail import Detail
from station.imaging.ties import find_ties
from station.jobs.parallel import run_tasks
from station.jobs.progress import Progress
from storage.formats.imagery.pictures import read_picture

# The first search allows for a lens that is still a guess; the second only refines.
_REACHES_DEG = (2.0, 0.4)


@dataclass(frozen=True)
class HeadView:
    """A preset with its picture, and its known lens or else the picture's size.

    `fit` is its camera from its own picks, if they give one, and `earlier` its latest calibration.
    """

    view: PresetView
    picture: Path
    optics: Lens | tuple[int, int]
    fit: PoseFit | None
    earlier: Camera | None


def solve_head(
    presets: dict[str, HeadView],
    surveyed: tuple[float, float, float] | None,
    warnings: list[str],
    progress: Progress,
) -> Bundle:
    """At least one preset must have a `fit`. A `surveyed` position is held."""
    views = {name: each.view for name, each in presets.items()}
    for name, each in presets.items():
        if each.fit:
            views[name] = replace(each.view, seen=each.view.seen.without(each.fit.left_out))
    cameras = _first_cameras(presets, views, warnings)
    unknown = (name for name in cameras if not isinstance(presets[name].optics, Lens))
    free = sorted({views[name].zoom for name in unknown})
    bundle = solve_bundle(views, cameras, (), free, surveyed)
    loaded = {name: read_picture(presets[name].picture) for name in cameras}
    for done, reach_deg in enumerate(_REACHES_DEG, start=1):
        ties = _ties(loaded, bundle.cameras, reach_deg)
        bundle = solve_bundle(views, bundle.cameras, ties, free, surveyed)
        progress("Tie points", done, len(_REACHES_DEG))
    return bundle


def _first_cameras(
    presets: dict[str, HeadView], views: dict[str, PresetView], warnings: list[str]
) -> dict[str, Camera]:
    fits = {name: each.fit for name, each in presets.items() if each.fit}
    ranked = sorted(fits, key=lambda name: fits[name].angle_error_deg)
    best, position = ranked[0], fits[ranked[0]].camera.pose.position

    def lens_of(name: str) -> Lens:
        if isinstance(known := presets[name].optics, Lens):
            return known
        alike = [other for other in ranked if views[other].zoom == views[name].zoom]
        if alike and fits[alike[0]].camera.lens.size == known:
            return fits[alike[0]].camera.lens
        wide = fits[best].camera.lens
        return Lens.pinhole(
            known, wide.fx * views[name].zoom / views[best].zoom * known[0] / wide.size[0]
        )

    cameras = {
        name: aimed_from(np.array(position), view.seen.world, view.seen.pixels, lens_of(name))
        for name, view in views.items()
        if len(view.seen.world) >= 2
    }
    mount = mount_rotation(views, cameras)
    for name in [name for name in views if name not in cameras]:
        reading, earlier = views[name].reading_deg, presets[name].earlier
        if reading and mount is not None:
            rotation = head_rotation(reading) @ mount
        elif earlier:
            rotation = earlier.pose.rotation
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
