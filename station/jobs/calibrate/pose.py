"""`calibrate pose`: one camera from control points, for the command line and the dashboard."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from calibration.adjustment import Sightings
from calibration.errors import CalibrationError, OutsidePictureError
from calibration.lens import Lens
from calibration.plausibility import ADVICE, POOR_FIT, refutation
from calibration.pose import PoseFit, solve_camera
from calibration.pose_problem import Unknowns
from station.folder import Station
from station.imaging.residual_chart import residual_chart
from station.jobs.calibrate.cameras import keep_lens, kept_lens, unclaimed_lenses
from station.jobs.calibrate.photograph import at_calibrated_place, store_photograph, view_of_file
from station.jobs.calibrate.picks import (
    picture_size,
    preset_lens,
    preset_unknowns,
    sightings,
    store_fit,
    store_picks,
    store_points,
)
from station.jobs.calibrate.pose_report import pose_report
from storage import ledger
from storage.calibrations import Calibration
from storage.control_points import Picks
from storage.errors import InputError
from storage.formats.cameras import lenses
from storage.formats.cameras.gcps import ControlPoints
from storage.formats.imagery import pictures
from storage.images import View


@dataclass(frozen=True)
class PoseOptions:
    """`image` is the picture that was picked on, and `horizon` (n, 2) pixels on the sea horizon.

    With `this_image_only` the camera is for that one hand-held photograph.
    """

    lens: Path | None = None
    size: tuple[int, int] | None = None
    image: Path | None = None
    unknowns: Unknowns | None = None
    horizon: np.ndarray | None = None
    sea_level_m: float | None = None
    keep_blunders: bool = False
    keep_outside: bool = False
    this_image_only: bool = False


@dataclass(frozen=True)
class SolvedPose:
    """A fit with all that it came from. `points` is None where that was a preset's picks.

    `refutation` says why it cannot be stored. `lens_file` gave the lens that it uses.
    """

    fit: PoseFit
    names: list[str]
    seen: Sightings
    image: Path | None
    points: ControlPoints | None
    notes: tuple[str, ...]
    photograph: View | None = None
    refutation: str | None = None
    lens_file: Path | None = None

    @property
    def report(self) -> dict[str, Any]:
        report = pose_report(self.fit, self.names)
        if self.refutation:
            report["warnings"].append(f"the points fit poorly: {self.refutation}. {ADVICE}")
        return report | {"crs": self.points and self.points.crs}

    def require_sound(self) -> None:
        if self.refutation:
            raise CalibrationError(f"the camera is not stored: {self.refutation}. {ADVICE}")


def solve(
    source: ControlPoints | Picks,
    options: PoseOptions | None = None,
    station: Station | None = None,
    preset: str | None = None,
) -> SolvedPose:
    """Solve a file's points, or a preset's picks, which need their station. Nothing is stored."""
    options = options or PoseOptions()
    image, points = options.image, None
    if isinstance(source, Picks):
        assert station is not None
        names, notes, seen = list(source.points), [], sightings(station, source)
        image = image or (station.root / source.reference_path if source.reference_path else None)
    else:
        names, notes, points = list(source.names), list(source.notes), source
        level_m = station.config.tide.default_level_m if station else 0.0
        seen = Sightings(source.world, source.pixels, sea_level_m=level_m)
    if options.sea_level_m is not None:
        seen = replace(seen, sea_level_m=options.sea_level_m)
    if options.horizon is not None:
        seen = replace(seen, horizon=options.horizon)
    if station and preset and not options.lens:
        optics = _station_optics(station, preset, seen, replace(options, image=image), notes)
    else:
        optics = _given_optics(replace(options, image=image), seen, notes)
    view = None
    if options.this_image_only:
        if not (station and preset and image):
            raise InputError("--this-image-only needs --preset and --image")
        view = view_of_file(station, preset, image)
        options = replace(options, unknowns=at_calibrated_place(station, view, options.unknowns))
    if station and preset:
        options = replace(
            options, unknowns=preset_unknowns(station, preset, optics, options.unknowns)
        )
    fit = _fit(seen, names, optics, options)
    handheld = bool(station and preset and station.preset(preset).handheld)
    why = refutation(fit.miss_px, fit.camera.lens.size, handheld)
    lens_file = None if handheld or fit.lens_refuted else options.lens
    return SolvedPose(fit, names, seen, image, points, tuple(notes), view, why, lens_file)


def write_pose(solved: SolvedPose, path: Path) -> None:
    """Write the camera, and beside it a picture of its residuals.

    A refuted camera is written only as JSON, which keeps the residual that bars its import.
    """
    camera = solved.fit.camera
    picture = pictures.read_picture(solved.image) if solved.image else None
    if path.suffix.lower() != ".json":
        solved.require_sound()
    values = solved.report | ({"rms_px": solved.fit.miss_px} if solved.refutation else {})
    lenses.write_calibration(path, camera.lens, camera.pose, values)
    chart = residual_chart(solved.fit, solved.names, picture)
    pictures.write_picture(path.with_suffix(".residuals.jpg"), chart)


def store_pose(
    station: Station,
    preset: str,
    solved: SolvedPose,
    origin: str = "picks",
    valid_from: datetime | None = None,
) -> Calibration | None:
    """File the camera under a preset with its points and picks, or else for its one photograph.

    A lens that was given as a file is kept too, so that solving the picks again gives the same.
    """
    solved.require_sound()
    if solved.photograph:
        store_photograph(station, solved.photograph, solved.fit)
        return None
    given = {"preset": preset, "image": solved.image, "valid_from": valid_from}
    with station.db.transaction(), ledger.recording(station.db, "calibrate pose", origin, given):
        names = store_points(station, solved.points, origin) if solved.points else solved.names
        picks = store_picks(station, preset, names, solved.seen, solved.image)
        if solved.lens_file:
            keep_lens(station, solved.fit.camera.lens, solved.lens_file.name, preset)
        return store_fit(station, preset, solved.fit, picks, origin, valid_from)


def _fit(
    seen: Sightings, names: list[str], optics: Lens | tuple[int, int], options: PoseOptions
) -> PoseFit:
    """Where pixels lie outside the picture, the error tells whether they fit all the same."""
    solved = partial(
        solve_camera, seen, optics, options.unknowns, keep_blunders=options.keep_blunders
    )
    try:
        return solved(keep_outside=options.keep_outside)
    except OutsidePictureError as error:
        outside = list(
            dict.fromkeys([*names, "the horizon"][min(i, len(names))] for i in error.indices)
        )
        listed = ", ".join(outside[:12]) + " and more" * (len(outside) > 12)
        try:
            fit = solved(keep_outside=True)
        except CalibrationError:
            fit = None
        width, height = optics.size if isinstance(optics, Lens) else optics
        # A lens that is being estimated can fit the pixels of a picture of any size.
        if fit is None or fit.rms_px > POOR_FIT * max(width, height) or isinstance(optics, tuple):
            raise CalibrationError(f"{listed}: {error}, or go on with --keep-outside") from None
        raise CalibrationError(
            f"the pixels of {listed} lie outside the {width} x {height} picture, though the points "
            f"fit this lens to {fit.rms_px:.2f} px. Remove those rows, or go on with "
            "--keep-outside"
        ) from None


def _station_optics(
    station: Station, preset: str, seen: Sightings, options: PoseOptions, notes: list[str]
) -> Lens | tuple[int, int]:
    """The camera's own lens, or else an unclaimed one that the points bear out, or the size."""
    kept, unclaimed = kept_lens(station, preset), unclaimed_lenses(station, preset)
    size = options.size
    if unclaimed and not (size or options.image or kept):
        size = unclaimed[0].size
    optics = preset_lens(station, preset, options.image, size)
    if isinstance(optics, Lens):
        return optics
    if kept:
        notes.append(f"the kept lens is for {kept.size[0]} x {kept.size[1]} pictures, so is unused")
    unknowns, fits = preset_unknowns(station, preset, optics, options.unknowns), []
    for lens in (each for each in unclaimed if each.size == optics):
        with suppress(CalibrationError):
            fit = solve_camera(seen, lens, unknowns, keep_outside=options.keep_outside)
            if fit.bears_out_lens:
                fits.append(fit)
    if not fits:
        return optics
    lens = min(fits, key=lambda fit: (len(fit.blunders), fit.rms_px)).camera.lens
    notes.append(f"the points fit the imported lens of {lens.fx:.0f} px, so it is taken as theirs")
    return lens


def _given_optics(
    options: PoseOptions, seen: Sightings, notes: list[str]
) -> Lens | tuple[int, int]:
    size = options.size or (picture_size(options.image) if options.image else None)
    if options.lens is None:
        if size is None:
            raise InputError("give --lens, or --size like 1920x1080 to estimate the lens too")
        return size
    lens, sized = lenses.read_lens_file(options.lens, size)
    if sized:
        return lens
    notes.append(
        f"{options.lens} does not say the picture's size; give --size before filing this camera"
    )
    width, height = np.maximum(lens.size, seen.pixels.max(axis=0) + 1)
    return replace(lens, size=(int(width), int(height)))
