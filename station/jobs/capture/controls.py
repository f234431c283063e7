"""The camera between rounds: its status, moving it, a picture, saving a preset, and checks."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from station.camera.addresses import video_kind
from station.camera.errors import CameraError
from station.camera.options import misspelt_options
from station.camera.passwords import expand, redact
from station.camera.profiles import Aim
from station.camera.waiter import Waiter
from station.config.camera import PresetConfig
from station.config.editor import entries
from station.folder import Station
from station.jobs.capture.rig import REAL_CLOCK, Rig, build_head, build_video, camera_config
from station.jobs.capture.rounds import aimed_presets, preset_aim
from station.jobs.stack_cutting import plan_stacks
from storage.errors import InputError
from storage.times import now

Level = Literal["ok", "warning", "error"]

_SAME_VIEW_DEG = 0.2
_SAME_ZOOM = 0.02
_SAMPLE_S = 1.5


@dataclass(frozen=True)
class Finding:
    subject: str
    level: Level
    message: str


def camera_status(station: Station, rig: Rig) -> dict[str, Any]:
    """The head's model, aim and raw settings, the preset that it is at, and the fixed cameras."""
    fixed = {preset.name: redact(preset.video or "") for preset in station.config.fixed_presets}
    if fixed and station.config.camera is None:
        return {"fixed": fixed, "warnings": []}
    status: dict[str, Any] = rig.head.status() | {"preset": None, "fixed": fixed}
    if status["pan_deg"] is not None:
        status["preset"] = _preset_at(station, Aim(*(status[key] for key in asdict(Aim(0, 0)))))
    if config := station.config.camera:
        status |= {"control": redact(config.control), "video": redact(config.video)}
    return status | {"warnings": rig.warnings}


def move_camera(
    station: Station,
    rig: Rig,
    pan_deg: float | None = None,
    tilt_deg: float | None = None,
    zoom: float | None = None,
) -> dict[str, Any]:
    """Move the head as a round would, and return the aim read back. None keeps that axis."""
    asked = {"pan_deg": pan_deg, "tilt_deg": tilt_deg, "zoom": zoom}
    target = {key: value for key, value in asked.items() if value is not None}
    if len(target) < len(asked):
        target = asdict(rig.head.aim()) | target
    rig.head.profile.require_reach(Aim(**target))
    rig.head.settings.prepare(autofocus=True, lock=station.config.capture.lock_exposure)
    aim = rig.head.move(Aim(**target))
    return asdict(aim) | {"preset": _preset_at(station, aim), "warnings": rig.warnings}


def snapshot(station: Station, rig: Rig, preset: str | None = None) -> np.ndarray:
    """The present RGB picture of the fixed camera of that name, or else of the head."""
    fixed = fixed_camera(station, preset)
    with closing(build_video(station, rig.waiter, fixed) if fixed else rig.video) as video:
        video.check()
        with closing(video.frames(1, 1)) as frames:
            return next(frames).still()


def fixed_camera(station: Station, name: str | None) -> PresetConfig | None:
    """The fixed camera that a command means. None means the head."""
    fixed = station.config.fixed_presets
    if name is None and (station.config.camera or not fixed):
        return None
    if name is None and len(fixed) > 1:
        raise InputError(f"say which camera: {', '.join(preset.name for preset in fixed)}")
    preset = station.preset(name) if name else fixed[0]
    if not preset.video:
        raise InputError(
            f"{preset.name} has no camera of its own; for the head's picture, move it there with "
            "`strandline camera move`, and name no preset"
        )
    return preset


def save_preset(station: Station, name: str, aim: Aim) -> None:
    """Add a preset to station.toml, or change its aim. The rest of the file stays as it is."""
    if station.config.camera:
        station.config.camera.model_profile.require_reach(aim)
    _save(station, name, asdict(aim))


def save_fixed_camera(station: Station, name: str, video: str) -> None:
    """Add a fixed camera to station.toml, or give a preset a new address."""
    if "***" in video:
        raise InputError("the address holds *** in place of its password; write it out")
    _save(station, name, {"video": video.strip()})


def _save(station: Station, name: str, values: dict[str, Any]) -> None:
    with station.editing() as document:
        presets, key = entries(document, "presets"), name.strip().casefold()
        if known := [entry for entry in presets if str(entry["name"]).strip().casefold() == key]:
            known[0].update(values)
        else:
            presets.append({"name": name.strip(), **values})


def preset_problems(station: Station) -> dict[str, str]:
    """Why the head cannot go to a preset, by name. This needs no camera."""
    if station.config.camera is None and station.config.fixed_presets:
        why = "it is aimed, but there is no [camera] section; add one, or give it its own video"
        return {preset.name: why for preset in aimed_presets(station.config)}
    profile, problems = camera_config(station).model_profile, {}
    for preset in aimed_presets(station.config):
        try:
            profile.require_reach(preset_aim(preset))
        except InputError as error:
            problems[preset.name] = error.cause
    return problems


def check_settings(station: Station) -> list[Finding]:
    """The mistakes that show without a camera."""
    config = station.config
    if not config.has_cameras:
        return []
    problems = preset_problems(station)
    findings = [Finding("presets", "error", f"{name}: {why}") for name, why in problems.items()]
    if config.camera and not aimed_presets(config):
        level: Level = "warning" if config.fixed_presets else "error"
        findings.append(Finding("presets", level, "none has pan_deg and tilt_deg; add one"))
    for each in filter(None, (config.camera, *config.fixed_presets)):
        prefix = f"{each.name}: " if isinstance(each, PresetConfig) else ""
        typos = misspelt_options(each.video_options)
        findings += [Finding("config", "error", prefix + text) for text in typos]
    unsampled = plan_stacks(station, now()).problems.items()
    return findings + [Finding("runup", "warning", f"{name}: {why}") for name, why in unsampled]


def check_camera(station: Station) -> list[Finding]:
    """Test presets, control and video without moving the head. Hold the camera's lock for it.

    The cameras are tried at the same time, as a round would load them.
    """
    checks: list[tuple[str, str, Callable[[Station], tuple[str, list[str]]]]] = [
        ("video", f"{preset.name}: ", partial(_check_video, fixed=preset))
        for preset in station.config.fixed_presets
    ]
    if station.config.camera:
        checks[:0] = [("camera", "", _check_control), ("video", "", _check_video)]
    findings = check_settings(station)
    with ThreadPoolExecutor(max(len(checks), 1)) as pool:
        outcomes = [pool.submit(check, station) for *_, check in checks]
    for (subject, prefix, _), outcome in zip(checks, outcomes, strict=True):
        try:
            summary, warnings = outcome.result()
        except (CameraError, InputError) as error:
            findings.append(Finding(subject, "error", f"{prefix}{error}"))
        else:
            findings.append(Finding(subject, "ok", prefix + summary))
            findings += [Finding(subject, "warning", prefix + warning) for warning in warnings]
    return findings


def _check_control(station: Station) -> tuple[str, list[str]]:
    with closing(build_head(station, Waiter(REAL_CLOCK))) as head:
        head.connect()
        where = "" if head.status()["pan_deg"] is None else f", at {head.aim()}"
        return f"the {head.profile.name} answers{where}", head.warnings


def _check_video(station: Station, fixed: PresetConfig | None = None) -> tuple[str, list[str]]:
    address, rate_hz = (fixed or camera_config(station)).video or "", station.config.capture.rate_hz
    live = video_kind(expand(address)) != "replay"
    count = max(1, int(_SAMPLE_S * rate_hz)) if live else 1
    with closing(build_video(station, Waiter(REAL_CLOCK), fixed)) as video:
        video.check()
        frames = [(frame.picture.shape, frame.interlaced) for frame in video.frames(count, rate_hz)]
    (height, width, *_), interlaced = frames[0]
    warnings = list(video.warnings)
    if len(frames) < 0.75 * count:
        warnings.append(f"it gave {len(frames)} of {count} frames; lower capture.rate_hz")
    if redact(address) != address and "${" not in address:
        warnings.append("station.toml holds its password; ${NAME} takes one from the environment")
    kind = ("live" if live else "a replay") + (", interlaced" if interlaced else "")
    return f"{width} x {height}, {kind}", warnings


def _preset_at(station: Station, aim: Aim) -> str | None:
    for preset in station.config.presets:
        if preset.pan_deg is not None and preset.tilt_deg is not None:
            miss_deg = max(abs(preset.pan_deg - aim.pan_deg), abs(preset.tilt_deg - aim.tilt_deg))
            if miss_deg <= _SAME_VIEW_DEG and abs(aim.zoom / preset.zoom - 1) <= _SAME_ZOOM:
                return preset.name
    return None
