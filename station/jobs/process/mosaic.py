"""What goes into a round's mosaic, gathered so that it can be made away from the database."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from operator import itemgetter
from pathlib import Path

import numpy as np

from calibration.camera import Camera
from calibration.grid import Grid
from station.config.mosaic import MosaicConfig
from station.daylight import sun_height_deg
from station.folder import Station
from station.imaging import quality
from station.imaging.antialias import average_to_cells
from station.imaging.mosaic import MosaicLayout
from station.imaging.overlap import overlap_agrees
from station.imaging.rectification import Projection, project_view
from station.jobs.ingest.originals import read_original
from station.jobs.parallel import on_idle_cores
from station.jobs.process.chain import is_handheld, posed_camera
from station.jobs.water import shore_levels
from storage import calibrations, images, poses
from storage.errors import InputError
from storage.formats.imagery.pictures import read_picture
from storage.images import Image, Round, View
from storage.mosaics import MosaicView

# Raise it when the quality gate, the rectification or the blend would give another result.
VERSION = 1

# With the sun this high, no weather makes a picture black.
_DAY_DEG = 3
_DARK = "dark: the picture is black though the sun is up; check the camera and its clock"


@dataclass(frozen=True)
class ViewInput:
    """One view, ready to map at `level_m`. A reason in `record` means that it is left out.

    A reason is a short code, then optionally a colon and an explanation. A view that is not
    `confirmed` is mapped, but nothing that it shows is good.
    """

    preset: str
    images: Mapping[str, Image]
    camera: Camera | None
    level_m: float
    record: MosaicView
    pose_uncertainty_deg: float = 0.0
    reference_path: str | None = None
    confirmed: bool = True
    sun_up: bool = False

    def left_out(self, reason: str) -> "ViewInput":
        return replace(self, record=replace(self.record, reason=reason))


@dataclass(frozen=True)
class RoundInput:
    round: Round
    grid: Grid
    settings: MosaicConfig
    views: tuple[ViewInput, ...]
    quality_gate: bool = True


@dataclass(frozen=True)
class Rendering:
    """A round's mosaic. `used` follows the layout's views; with none, `image` is None."""

    layout: MosaicLayout
    image: np.ndarray | None
    used: tuple[ViewInput, ...]
    left_out: tuple[ViewInput, ...]
    gains: np.ndarray | None

    @property
    def averaged(self) -> bool:
        """Whether it is mostly made of mean images."""
        return 2 * sum("timex" in view.images for view in self.used) > len(self.used)


class RoundReader:
    """Looks up each view's calibration, pose and water level. `grid` replaces the station's."""

    def __init__(self, station: Station, grid: Grid | None = None) -> None:
        self._station, self._grid = station, grid
        self._versions = calibrations.history(station.db)
        self._level_at = shore_levels(station)

    def read(self, round_: Round) -> RoundInput:
        station = self._station
        views = tuple(map(self._view, images.views_of_round(station.db, round_.id)))
        config, grid = station.config, self._grid or station.grid
        return RoundInput(round_, grid, config.mosaic, views, config.shoreline.quality_gate)

    def _view(self, view: View) -> ViewInput:
        exposure = view.exposure
        water = self._level_at(exposure.middle.timestamp())
        default_m = self._station.config.tide.default_level_m
        version = calibrations.in_force(self._versions, exposure.preset, exposure.time)
        record = MosaicView(view.id, version.id if version else None, water.level_m, water.basis)
        level_m = default_m if water.level_m is None else water.level_m
        result = ViewInput(exposure.preset, view.images, None, level_m, record)
        if version is None:
            return result.left_out("uncalibrated: run `strandline calibrate` for this preset")
        if view.main_image is None:
            return result.left_out("no_image: the view has no mean or snapshot")
        pose = poses.of_view(self._station.db, view.id)
        pose = pose if pose and pose.calibration_id == version.id else None
        handheld = is_handheld(self._station.config, exposure.preset)
        camera = posed_camera(version, pose, view.main_image, handheld)
        if isinstance(camera, str):
            return result.left_out(camera)
        place = self._station.place
        return replace(
            result,
            camera=camera,
            sun_up=bool(place and sun_height_deg(place, exposure.time) > _DAY_DEG),
            confirmed=pose.confirmed if pose else True,
            pose_uncertainty_deg=pose.uncertainty_deg if pose else 0.0,
            # Drops on a window are found by comparing tile with tile, which needs one aim.
            reference_path=None if handheld else version.reference_path,
        )


def render(root: Path, source: RoundInput) -> Rendering:
    """Make a round's mosaic from the archive under `root`."""
    used, left_out, projections, patches = [], [], [], []
    outcomes = on_idle_cores(lambda v: v.record.reason or _rectify(root, source, v), source.views)
    for view, outcome in zip(source.views, outcomes, strict=True):
        if isinstance(outcome, str):
            left_out.append(view.left_out(outcome))
        else:
            used.append(view)
            projections.append(outcome[0])
            patches.append(outcome[1])
    used = [_checked(view, i, projections, patches, source.grid) for i, view in enumerate(used)]
    layout, image, gains = MosaicLayout(source.grid, projections), None, None
    if used:
        gains = layout.exposure_gains(patches) if source.settings.match_exposure else None
        image = layout.blend(patches, gains)
    return Rendering(layout, image, tuple(used), tuple(left_out), gains)


def _checked(
    view: ViewInput,
    own: int,
    projections: list[Projection],
    patches: list[np.ndarray],
    grid: Grid,
) -> ViewInput:
    """A view that agrees with no other of its preset is confirmed by a neighbour in its round."""
    pairs = (itemgetter(own, other) for other in range(len(patches)) if other != own)
    agrees = (overlap_agrees(pair(projections), pair(patches), grid.cell_m) for pair in pairs)
    return replace(view, confirmed=view.confirmed or any(agrees))


def _rectify(
    root: Path, source: RoundInput, view: ViewInput
) -> tuple[Projection, np.ndarray] | str:
    """A view's projection and patch, or the reason that it has none."""
    assert view.camera is not None
    grid = source.grid
    projection = project_view(view.camera, grid, view.level_m)
    if projection is None:
        x, y = grid.world_to_local(view.camera.pose.position[:2])
        return (
            f"misses_grid: the view sees none of the grid. Its camera is at local x = {x:.0f}, "
            f"y = {y:.0f} m, {view.camera.pose.position[2] - view.level_m:.0f} m above the water; "
            "check grid.origin and grid.angle_deg, and that the calibration is in site.crs"
        )
    image = view.images.get("timex") or view.images["snap"]
    try:
        picture = read_original(root, image.path, (image.width, image.height))
    except InputError as error:
        return f"unreadable: {error.cause}"
    night = _DARK if view.sun_up else "night"
    if quality.is_night(picture):
        return night
    if source.quality_gate:
        clear = _clear_view(root, view.reference_path) if view.reference_path else None
        if reason := quality.rejection(picture, clear):
            return night if reason == "night" else reason
    extent = source.settings.averaging
    averaged = average_to_cells(
        picture, view.camera, view.level_m, grid.cell_m, extent, in_place=True
    )
    return projection, projection.rectify(averaged)


@lru_cache(maxsize=64)
def _clear_view(root: Path, reference_path: str) -> quality.Sharpness | None:
    try:
        return quality.sharpness(read_picture(root / reference_path))
    except InputError:
        return None


def render_kind(root: Path, rendering: Rendering, kind: str) -> np.ndarray | None:
    """The same round's mosaic of `var`, `bright` or another kind, if every view has one."""
    patches = []
    for view, projection in zip(rendering.used, rendering.layout.projections, strict=True):
        image = view.images.get(kind)
        if image is None or (image.width, image.height) != projection.camera.lens.size:
            return None
        try:
            patches.append(projection.rectify(read_picture(root / image.path)))
        except InputError:
            return None
    return rendering.layout.blend(patches, rendering.gains) if patches else None
