"""A station's control points and their picks, and solving one preset from them."""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from calibration.adjustment import Sightings
from calibration.lens import Lens
from calibration.pose import PoseFit
from calibration.pose_problem import Unknowns
from station.folder import Station
from station.jobs.calibrate.cameras import kept_lens
from station.jobs.calibrate.versions import keep_reference, store_calibration
from storage import control_points
from storage.calibrations import Calibration
from storage.control_points import Picks
from storage.errors import InputError
from storage.files import read_bytes
from storage.formats.cameras.gcps import ControlPoints
from storage.formats.imagery.pictures import inspect_picture

_SAME_PLACE_M = 0.002


def store_points(
    station: Station, points: ControlPoints, origin: str, resurveyed: bool = False
) -> list[str]:
    """Add surveyed points, and return the names that they are kept under.

    A name that is taken by another place gets its file's name added, unless it was `resurveyed`.
    """
    known, names = control_points.points(station.db), []
    new: dict[str, control_points.Point] = {}
    for name, (x, y, z) in zip(points.names, points.world.tolist(), strict=True):
        taken = {**({} if resurveyed else known), **new}
        choices = (name, *(f"{name} ({origin}{f' {n}' * (n > 1)})" for n in range(1, 10_000)))
        free = (
            c for c in choices if np.allclose(taken.get(c, (x, y, z)), (x, y, z), 0, _SAME_PLACE_M)
        )
        names.append(next(free))
        new[names[-1]] = (x, y, z)
    control_points.save_points(station.db, new, origin)
    return names


def store_picks(
    station: Station,
    preset: str,
    names: list[str],
    seen: Sightings,
    picture: Path | None = None,
) -> Picks:
    """Make these the preset's picks. The earlier set is kept, unused."""
    preset = station.preset(preset).name
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"point {twice[0]} is picked twice; keep one of its rows")
    picked = {n: (u, v) for n, (u, v) in zip(names, seen.pixels.tolist(), strict=True)}
    reference = keep_reference(station, preset, picture) if picture else None
    picks = Picks(picked, tuple((u, v) for u, v in seen.horizon.tolist()), reference)
    control_points.save_picks(station.db, preset, picks)
    return picks


def sightings(station: Station, picks: Picks) -> Sightings:
    surveyed = control_points.points(station.db)
    return Sightings(
        np.reshape([surveyed[name] for name in picks.points], (-1, 3)),
        np.reshape(list(picks.points.values()), (-1, 2)),
        np.reshape(picks.horizon, (-1, 2)),
        station.config.tide.default_level_m,
    )


def picture_size(path: Path) -> tuple[int, int]:
    return inspect_picture(read_bytes(path), path).size


def preset_lens(
    station: Station, preset: str, picture: Path | None, size: tuple[int, int] | None = None
) -> Lens | tuple[int, int]:
    """The lens kept for the preset's camera and zoom, or else the picture's size, to solve one."""
    lens, size = kept_lens(station, preset), size or (picture_size(picture) if picture else None)
    if lens and size in (None, lens.size):
        return lens
    if size is None:
        raise InputError("the lens is unknown; give --lens, --size, or the picture with --image")
    return size


def preset_unknowns(
    station: Station, preset: str, optics: Lens | tuple[int, int], asked: Unknowns | None
) -> Unknowns:
    """What was asked for, and else held: a surveyed position, and a phone's plain lens."""
    config, asked = station.preset(preset), asked or Unknowns()
    held = dict(zip("xyz", config.position or (), strict=False))
    if config.handheld and not isinstance(optics, Lens):
        held |= {"cx": (optics[0] - 1) / 2, "cy": (optics[1] - 1) / 2, "k1": 0.0, "k2": 0.0}
    held = {name: value for name, value in held.items() if name not in asked.free}
    return Unknowns(held | dict(asked.held), asked.free)


def store_fit(
    station: Station,
    preset: str,
    fit: PoseFit,
    picks: Picks,
    origin: str,
    valid_from: datetime | None,
) -> Calibration:
    """File a solved camera. Drift is measured from the picture that was picked on."""
    calibration = Calibration(preset, fit.camera, origin, valid_from, fit.rms_px)
    picture = station.root / picks.reference_path if picks.reference_path else None
    return store_calibration(
        station, replace(calibration, angle_error_deg=fit.angle_error_deg), picture
    )
