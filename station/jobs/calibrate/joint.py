"""`calibrate joint`: the presets of each head together, and each other camera by itself."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from calibration.bundle import Bundle, PresetView
from calibration.camera import Camera
from calibration.errors import CalibrationError
from calibration.lens import Lens
from calibration.plausibility import is_upright, refutation
from calibration.pose import PoseFit
from station.folder import Station
from station.jobs.calibrate.cameras import presets_by_camera
from station.jobs.calibrate.head import HeadView, solve_head
from station.jobs.calibrate.picks import preset_lens, sightings
from station.jobs.calibrate.pose import PoseOptions, solve
from station.jobs.calibrate.pose_report import LENS_REFUTED
from station.jobs.calibrate.versions import store_calibration
from station.jobs.progress import Progress, no_progress
from storage import calibrations, control_points, images, ledger
from storage.calibrations import Calibration
from storage.control_points import Picks
from storage.errors import InputError
from storage.images import View

# Twenty times a head's usual error. Readings that miss by more are not of these pictures.
_MOST_READING_MISS_DEG = 2.0


@dataclass(frozen=True)
class SolvedPreset:
    """A camera and the picture that it belongs to. `rms_px` is None where nothing was picked."""

    camera: Camera
    picture: Path
    rms_px: float | None
    angle_error_deg: float
    position_error_m: float
    picks: int
    ties: int = 0


@dataclass(frozen=True)
class JointFit:
    """The presets that were solved, and `warnings` that name each one which was not."""

    presets: dict[str, SolvedPreset] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        solved = self.presets.values()
        return (
            f"Solved {', '.join(self.presets)}. The worst fits its picks to "
            f"{max(each.rms_px or 0 for each in solved):.2f} px RMS, and the least sure points to "
            f"{max(each.angle_error_deg for each in solved):.3f} degrees"
        )


def solve_jointly(
    station: Station,
    near: datetime | None = None,
    progress: Progress = no_progress,
    preset: str | None = None,
) -> JointFit:
    """Presets with no picks are taken from the round of those with picks, or the one `near`.

    With `preset`, only its camera is solved. Raises CalibrationError if the picks of a head's
    presets refute their one solution.
    """
    result = JointFit()
    for names in presets_by_camera(station.config).values():
        if preset and station.preset(preset).name not in names:
            continue
        presets = _gather(station, names, near, result.warnings)
        fits = {name: each.fit for name, each in presets.items() if each.fit}
        if not fits:
            result.warnings.extend(_unsolved(name, len(names)) for name in presets)
        elif len(presets) > 1:
            result.presets.update(_together(station, presets, result.warnings, progress))
        else:
            ((name, fit),) = fits.items()
            place_m = sum(fit.standard_errors.get(axis, 0) ** 2 for axis in "xyz") ** 0.5
            errors = (fit.rms_px, fit.angle_error_deg, place_m)
            picture, picks = presets[name].picture, len(fit.seen.world)
            result.presets[name] = SolvedPreset(fit.camera, picture, *errors, picks)
    if not result.presets:
        raise InputError(
            "one preset must be solvable by itself; pick at least four control points in one, in "
            "the dashboard or with `strandline import gcps FILE --preset NAME`"
            + "".join(f"\n  {warning}" for warning in result.warnings)
        )
    return result


def store_jointly(station: Station, fit: JointFit, valid_from: datetime | None = None) -> None:
    given = {"valid_from": valid_from}
    with station.db.transaction(), ledger.recording(station.db, "calibrate joint", None, given):
        for name, own in fit.presets.items():
            version = Calibration(
                name, own.camera, "joint", valid_from, own.rms_px, None, own.angle_error_deg
            )
            store_calibration(station, version, own.picture)


def _unsolved(name: str, presets_of_camera: int) -> str:
    if presets_of_camera > 1:
        return f"{name} is left out, as no preset of its head is solvable by itself"
    return (
        f"{name} is left out: it is a camera of its own, so it needs four sound picks of its own. "
        "If a pan-tilt head took it, give it and its fellows one `head` in station.toml"
    )


def _together(
    station: Station, presets: dict[str, HeadView], warnings: list[str], progress: Progress
) -> dict[str, SolvedPreset]:
    surveyed = {station.preset(name).position for name in presets} - {None}
    if len(surveyed) > 1:
        raise InputError(
            f"{', '.join(presets)} are on one head, but differ in `position`; give them the same",
            station.config_path,
        )
    presets = _without_refuted_lenses(presets)
    bundle = solve_head(presets, next(iter(surveyed), None), warnings, progress)
    faults = [f"\n  {n}: {why}" for n in bundle.cameras if (why := _fault(presets[n], n, bundle))]
    if faults:
        raise CalibrationError(
            "the presets do not fit one head, so nothing is stored. Check these picks and each "
            "preset's zoom. If they are separate cameras, remove `head`, pan_deg and tilt_deg"
            + "".join(faults)
        )
    solved, readings_hold = {}, max(bundle.reading_miss_deg.values()) <= _MOST_READING_MISS_DEG
    for name, camera in bundle.cameras.items():
        own, ties = presets[name], bundle.ties[name]
        picks = len(own.view.seen.world)
        if picks < 2 and not ties:
            if own.view.reading_deg is None or not readings_hold:
                warnings.append(f"{name} is left out, as no picks, ties or sound readings place it")
                continue
            warnings.append(f"{name} has no tie points, so it rests on the head's readings")
        errors = (bundle.rms_px[name], bundle.angle_error_deg[name], bundle.position_error_m)
        solved[name] = SolvedPreset(camera, own.picture, *errors, picks, ties)
    return solved


def _fault(own: HeadView, name: str, bundle: Bundle) -> str | None:
    camera, seen = bundle.cameras[name], own.view.seen
    # Two picks fit some rotation even if they are swapped, so their residuals prove little.
    if len(seen.world) == 2 and not is_upright(camera, seen):
        return "its two picks turn the picture over; they may be swapped"
    if len(seen.world) == 2 and bundle.reading_miss_deg[name] > _MOST_READING_MISS_DEG:
        miss_deg = bundle.reading_miss_deg[name]
        return f"its two picks point it {miss_deg:.1f} degrees from its pan and tilt; pick a third"
    return refutation(bundle.miss_px[name], camera.lens.size)


def _without_refuted_lenses(presets: dict[str, HeadView]) -> dict[str, HeadView]:
    """A lens that one preset's picks refute is solved afresh for all presets of its zoom."""
    zooms = {each.view.zoom for each in presets.values() if each.fit and each.fit.lens_refuted}
    return {
        name: replace(each, optics=each.optics.size)
        if isinstance(each.optics, Lens) and each.view.zoom in zooms
        else each
        for name, each in presets.items()
    }


def _gather(
    station: Station, names: list[str], near: datetime | None, warnings: list[str]
) -> dict[str, HeadView]:
    """The presets of one camera, each solved by itself where its picks allow."""
    picks = {name: control_points.picks(station.db, name) for name in names}
    sources = {
        name: images.view_with_checksum(station.db, name, Path(own.reference_path).stem)
        for name, own in picks.items()
        if own.reference_path
    }
    times = [view.exposure.time for view in sources.values() if view]
    latest = {version.preset: version.camera for version in calibrations.history(station.db)}
    presets = {}
    for name, own in picks.items():
        preset, view = station.preset(name), sources.get(name)
        if not own.reference_path:
            view = images.nearest_view(station.db, name, near or max(times, default=None))
        path = own.reference_path or (view and view.main_image and view.main_image.path)
        if not path:
            warnings.append(f"{name} is left out, as it has no image; capture or ingest one")
            continue
        configured = None
        if preset.pan_deg is not None and preset.tilt_deg is not None:
            configured = (preset.pan_deg, preset.tilt_deg)
        seen = PresetView(preset.zoom, sightings(station, own), _reading(view) or configured)
        picture = station.root / path
        fit = _alone(station, name, own, picture, warnings)
        optics = preset_lens(station, name, picture)
        presets[name] = HeadView(seen, picture, optics, fit, latest.get(name))
    return presets


def _reading(view: View | None) -> tuple[float, float] | None:
    if view is None or view.exposure.pan_deg is None or view.exposure.tilt_deg is None:
        return None
    return view.exposure.pan_deg, view.exposure.tilt_deg


def _alone(
    station: Station, name: str, picks: Picks, picture: Path, warnings: list[str]
) -> PoseFit | None:
    """The preset's camera as `calibrate pose` gives it, if that is sound."""
    if len(picks.points) < (3 if station.preset(name).position else 4):
        return None
    try:
        solved = solve(picks, PoseOptions(image=picture), station, name)
    except CalibrationError as error:
        warnings.append(f"the picks of {name} give no camera by themselves: {error}")
        return None
    if solved.refutation:
        warnings.append(f"the picks of {name} give no camera by themselves: {solved.refutation}")
        return None
    fit = solved.fit
    warnings += [f"{name}: point {solved.names[i]} is a blunder, left out" for i in fit.blunders]
    warnings += [f"{name}: {LENS_REFUTED}"] * fit.lens_refuted
    return fit
