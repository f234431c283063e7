"""`plan`: presets for a site, and the resolution that they would give. It needs no station."""

import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from calibration.camera import Camera
from calibration.coverage import ALONGSHORE, SEAWARD, Aim, Stretch, best_pixel_m, propose_presets
from calibration.footprint import pointing_error_m
from calibration.grid import Grid
from calibration.lens import Lens
from station.imaging.resolution_chart import chart_grid, draw_chart
from storage.files import write_text
from storage.formats.imagery.pictures import write_picture


@dataclass(frozen=True)
class PlannedPreset:
    """`shore_y_m` is the part of the shoreline in view, with y to the left, or None."""

    name: str
    pan_deg: float
    tilt_deg: float
    zoom: float
    shore_y_m: tuple[float, float] | None
    sees_horizon: bool


@dataclass(frozen=True)
class PresetPlan:
    """The last three are the worst values along the shoreline.

    `pointing_error_m` is how far a tenth of a degree moves the line across the shore.
    """

    stretch: Stretch
    presets: tuple[PlannedPreset, ...]
    warnings: tuple[str, ...]
    cross_shore_pixel_m: float
    alongshore_pixel_m: float
    pointing_error_m: float


def plan(
    stretch: Stretch, lens: Lens, max_zoom: float, resolution_m: float, overlap: float
) -> PresetPlan:
    aims = propose_presets(stretch, lens, max_zoom, resolution_m, overlap)
    cameras = [aim.camera(lens, stretch.height_m) for aim in aims]
    shore = stretch.line(stretch.shore_m, 1000)
    presets = []
    for number, (aim, camera) in enumerate(zip(aims, cameras, strict=True), start=1):
        y = shore[_sees(camera, shore), 1].round().tolist()
        seen = (min(y), max(y)) if y else None
        angles = (aim.pan_deg, aim.tilt_deg, aim.zoom)
        presets.append(PlannedPreset(f"c{number}", *angles, seen, aim.sees_horizon(lens)))
    across, along = (np.nanmax(best_pixel_m(cameras, shore, way)) for way in (SEAWARD, ALONGSHORE))
    pointing = pointing_error_m(cameras[0], shore, 0, SEAWARD, 0.1).max()
    warnings = []
    if across > 1.05 * resolution_m:
        warnings.append(
            f"at full zoom a pixel still spans {across:.2f} m across the shore, not "
            f"{resolution_m:g} m; mount the camera higher or nearer, or shorten the stretch"
        )
    if blind := [preset.name for preset in presets if not preset.sees_horizon]:
        warnings.append(
            f"no horizon in {', '.join(blind)}; make sure that each sees land or a structure, "
            "or its drift cannot be corrected"
        )
    worst = (round(float(value), 2) for value in (across, along, pointing))
    return PresetPlan(stretch, tuple(presets), tuple(warnings), *worst)


def write_plan(result: PresetPlan, lens: Lens, folder: Path) -> None:
    """plan.json, the chart plan.png, and presets.toml to paste into station.toml."""
    write_text(folder / "plan.json", json.dumps(asdict(result), indent=2) + "\n")
    write_picture(folder / "plan.png", plan_chart(result, lens))
    sections = (
        f'\n[[presets]]\nname = "{p.name}"\npan_deg = {p.pan_deg}\ntilt_deg = {p.tilt_deg}\n'
        f"zoom = {p.zoom:g}\n"
        for p in result.presets
    )
    note = "# For a level head whose home position faces straight out to sea.\n"
    write_text(folder / "presets.toml", note + "".join(sections))


def plan_chart(result: PresetPlan, lens: Lens) -> np.ndarray:
    """Each preset's outline over the finest pixel that any of them gives."""
    stretch = result.stretch
    margin = 0.05 * (stretch.left_m + stretch.right_m)
    x_m = (min(stretch.x_m[0], 0) - margin, stretch.x_m[1] + margin)
    y_m = (min(stretch.y_m[0], 0) - margin, max(stretch.y_m[1], 0) + margin)
    grid = chart_grid(Grid((0, 0), 0, x_m, y_m, 1))
    points = grid.cells_to_world(np.moveaxis(np.indices(grid.shape)[::-1], 0, -1))
    cameras = {
        p.name: Aim(p.pan_deg, p.tilt_deg, p.zoom).camera(lens, stretch.height_m)
        for p in result.presets
    }
    ways = {"Across the shore (x)": SEAWARD, "Along the shore (y)": ALONGSHORE}
    return draw_chart(
        f"Camera {stretch.height_m:g} m up at (0, 0); shoreline dashed, sea to the right",
        grid,
        {title: best_pixel_m([*cameras.values()], points, way) for title, way in ways.items()},
        {name: _sees(camera, points) for name, camera in cameras.items()},
        stretch.shore_m,
    )


def lens_of_view(size: tuple[int, int], view_deg: float) -> Lens:
    """The lens that a data sheet's horizontal angle of view implies."""
    return Lens.pinhole(size, size[0] / 2 / math.tan(math.radians(view_deg) / 2))


def _sees(camera: Camera, points: np.ndarray) -> np.ndarray:
    return camera.lens.contains(camera.project(np.insert(points, 2, 0, axis=-1)))
