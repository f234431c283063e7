"""The camera between rounds: its status, moving it, a picture, saving a preset, and checks."""

from contextlib import closing
from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from station.camera.addresses import video_kind
from station.camera.errors import CameraError
from station.camera.passwords import expand, redact
from station.camera.profiles import Aim
from station.camera.waiter import Waiter
from station.config.editor import entries
from station.folder import Station
from station.jobs.capture.rig import REAL_CLOCK, Rig, build_head, build_video, camera_config
from station.jobs.capture.rounds import aimed_presets, preset_aim
from storage.errors import InputError

_SAME_VIEW_DEG = 0.2
_SAME_ZOOM = 0.02
_SAMPLE_S = 1.5


@dataclass(frozen=True)
class Finding:
    subject: str
    level: Literal["ok", "warning", "error"]
    message: str


def camera_status(station: Station, rig: Rig) -> dict[str, Any]:
    """The model, aim and raw settings, and the name of the preset that the head is at, if any."""
    status = rig.head.status()
    status["preset"] = None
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


def snapshot(station: Station, rig: Rig) -> np.ndarray:
    """The present RGB picture."""
    rig.video.check()
    with closing(rig.video.frames(1, 1)) as frames:
        return next(frames).still()


def save_preset(station: Station, name: str, aim: Aim) -> None:
    """Add a preset to station.toml, or change its aim. The rest of the file stays as it is."""
    if station.config.camera:
        station.config.camera.model_profile.require_reach(aim)
    with station.editing() as document:
        presets, key = entries(document, "presets"), name.strip().casefold()
        if known := [entry for entry in presets if str(entry["name"]).strip().casefold() == key]:
            known[0].update(asdict(aim))
        else:
            presets.append({"name": name.strip(), **asdict(aim)})


def preset_problems(station: Station) -> dict[str, str]:
    """Why the camera cannot go to a preset, by name. This needs no camera."""
    profile, problems = camera_config(station).model_profile, {}
    for preset in aimed_presets(station.config):
        try:
            profile.require_reach(preset_aim(preset))
        except InputError as error:
            problems[preset.name] = error.cause
    return problems


def check_camera(station: Station) -> list[Finding]:
    """Test presets, control and video without moving the head. Hold the camera's lock for it."""
    if station.config.camera is None:
        return []
    problems = preset_problems(station)
    findings = [Finding("presets", "error", f"{name}: {why}") for name, why in problems.items()]
    if not aimed_presets(station.config):
        findings.append(Finding("presets", "error", "none has pan_deg and tilt_deg; add one"))
    for subject, check in (("camera", _check_control), ("video", _check_video)):
        try:
            summary, warnings = check(station)
        except (CameraError, InputError) as error:
            findings.append(Finding(subject, "error", str(error)))
        else:
            findings.append(Finding(subject, "ok", summary))
            findings += [Finding(subject, "warning", warning) for warning in warnings]
    return findings


def _check_control(station: Station) -> tuple[str, list[str]]:
    with closing(build_head(station, Waiter(REAL_CLOCK))) as head:
        head.connect()
        where = "" if head.status()["pan_deg"] is None else f", at {head.aim()}"
        return f"the {head.profile.name} answers{where}", head.warnings


def _check_video(station: Station) -> tuple[str, list[str]]:
    config, rate_hz = camera_config(station), station.config.capture.rate_hz
    live = video_kind(expand(config.video)) != "replay"
    count = max(1, int(_SAMPLE_S * rate_hz)) if live else 1
    with closing(build_video(station, Waiter(REAL_CLOCK))) as video:
        video.check()
        frames = [(frame.picture.shape, frame.interlaced) for frame in video.frames(count, rate_hz)]
    (height, width, *_), interlaced = frames[0]
    warnings = list(video.warnings)
    if len(frames) < 0.75 * count:
        warnings.append(f"it gave {len(frames)} of {count} frames; lower capture.rate_hz")
    if redact(config.video) != config.video and "${" not in config.video:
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
