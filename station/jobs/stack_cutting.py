"""Cutting timestacks: which view samples which transect, and taking its pixels from each frame."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import cv2
import numpy as np
from numpy.typing import ArrayLike

from calibration.camera import Camera, Pose
from station.folder import Station
from station.jobs.beach_profiles import ProfileFinder
from station.jobs.water import tide_record
from station.runup.geometry import stack_pixels
from storage import calibrations, poses, transects
from storage.files import checksum, write_bytes
from storage.formats.cameras.camera_json import camera_to_dict
from storage.formats.imagery.swash_stacks import encode_stack
from storage.stacks import StackFile, stack_path

LEAST_RATE_HZ = 1.0
# Faster video is thinned, which loses no swash.
_SHORTEST_STEP_S, _MOST_ROWS = 0.19, 10_000


@dataclass(frozen=True)
class StackLine:
    """A transect's (column, row) pairs from sea to land, and the camera that placed them."""

    transect: str
    pixels: np.ndarray
    camera: Camera


@dataclass(frozen=True)
class StackPlan:
    """The lines by preset, and why any named transect has none."""

    lines: Mapping[str, Sequence[StackLine]]
    problems: Mapping[str, str]


def plan_stacks(station: Station, time: datetime) -> StackPlan:
    """Each named transect goes to the view that holds most of its swash, in most pixels."""
    config, names = station.config, dict.fromkeys(station.config.runup.transects)
    if not names:
        return StackPlan({}, {})
    if config.has_cameras and config.capture.rate_hz < LEAST_RATE_HZ:
        why = f"capture.rate_hz is under {LEAST_RATE_HZ:g}, which is too slow for the swash"
        return StackPlan({}, dict.fromkeys(names, why))
    known, cameras = {t.name: t for t in transects.load(station.db)}, _cameras(station, time)
    tide_m, finder = tide_record(station).at(time.timestamp()).level_m, ProfileFinder(station)
    level_m = config.tide.default_level_m if tide_m is None else tide_m
    lines, problems = dict[str, list[StackLine]](), {}
    for name in names:
        if name not in known:
            problems[name] = "there is no such transect; import it, or mend runup.transects"
            continue
        profile = finder.at(known[name], time, level_m)
        choices = [
            (round(found[1], 1), len(found[0]), preset, found[0])
            for preset, camera in cameras.items()
            if (found := stack_pixels(camera, known[name], profile, level_m))
        ]
        if choices:
            *_, preset, pixels = max(choices, key=lambda choice: choice[:2])
            lines.setdefault(preset, []).append(StackLine(name, pixels, cameras[preset]))
        else:
            problems[name] = "no calibrated view sees it"
    return StackPlan(lines, problems)


def _cameras(station: Station, time: datetime) -> dict[str, Camera]:
    """Each view's calibration, turned as the view was last seen to be."""
    versions, found = calibrations.history(station.db), {}
    for preset in station.config.presets:
        version = calibrations.in_force(versions, preset.name, time)
        if version and (preset.aimed or preset.video):
            camera, last = version.camera, poses.last_before(station.db, preset.name, time)
            if last and last.calibration_id == version.id and last.status != "rejected":
                angles = (last.azimuth_deg, last.tilt_deg, last.roll_deg)
                camera = Camera(camera.lens, Pose(camera.pose.position, *angles))
            found[preset.name] = camera
    return found


class Cutter:
    """Takes some lines' pixels from each frame of one view. It leaves the database alone."""

    def __init__(self, lines: Iterable[StackLine], shape: tuple[int, ...]) -> None:
        self._size = (shape[1], shape[0])
        self._lines = [_resized(line, self._size) for line in lines]
        pixels = [line.pixels for line in self._lines]
        self._places = np.vstack([np.zeros((0, 2)), *pixels])[None].astype(np.float32)
        self._rows: list[np.ndarray] = []
        self._times_s: list[float] = []

    def add(self, seconds: float, picture: np.ndarray) -> None:
        """A frame at its Unix time."""
        due = not self._rows or seconds - self._times_s[-1] >= _SHORTEST_STEP_S
        if self._lines and due and len(self._rows) < _MOST_ROWS:
            row = cv2.remap(
                picture, self._places, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE
            )
            self._rows.append(row)
            self._times_s.append(seconds)

    def write(self, station: Station, preset: str, time: datetime) -> list[StackFile]:
        """All of the files, or none."""
        if len(self._rows) < 2:
            return []
        ends = np.cumsum([len(line.pixels) for line in self._lines])
        pictures, files = np.split(np.vstack(self._rows), ends[:-1], axis=1), list[StackFile]()
        try:
            for line, picture in zip(self._lines, pictures, strict=True):
                files.append(write_stack(station, preset, time, line, picture, self._times_s))
        except OSError:
            for file in files:
                (station.root / file.path).unlink()
            raise
        return files


def write_stack(
    station: Station,
    preset: str,
    time: datetime,
    line: StackLine,
    picture: np.ndarray,
    times_s: ArrayLike,
) -> StackFile:
    about = {"preset": preset, "transect": line.transect, "sea": "left"}
    where = {"camera": camera_to_dict(line.camera), "pixels": line.pixels.tolist()}
    data = encode_stack(picture, np.asarray(times_s), about | where)
    path = stack_path(preset, line.transect, time)
    write_bytes(station.root / path, data)
    return StackFile(line.transect, path, len(data), checksum(data))


def _resized(line: StackLine, size: tuple[int, int]) -> StackLine:
    """For a stream that is the calibrated picture at another size."""
    lens = line.camera.lens
    if lens.size == size:
        return line
    pixels = ((line.pixels + 0.5) * np.divide(size, lens.size) - 0.5).round(2)
    return StackLine(line.transect, pixels, Camera(lens.resized(size), line.camera.pose))
