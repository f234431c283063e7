"""The camera between rounds: its status, moving it, a picture, saving a preset, and checks."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
import tomlkit

from station.camera.driver import Aim
from station.camera.errors import CameraError
from station.config.loading import parse_config
from station.folder import Station
from station.jobs.rig import Rig, open_rig
from storage.files import write_text
from storage.formats.text import read_text


@dataclass(frozen=True)
class Finding:
    subject: str
    level: Literal["ok", "warning", "error"]
    message: str


def camera_status(station: Station, rig: Rig) -> dict[str, Any]:
    return asdict(rig.head.aim())


def move_camera(
    station: Station,
    rig: Rig,
    pan_deg: float | None = None,
    tilt_deg: float | None = None,
    zoom: float | None = None,
) -> dict[str, Any]:
    """Move the head, and return the aim read back. None leaves an axis where it is."""
    asked = {"pan_deg": pan_deg, "tilt_deg": tilt_deg, "zoom": zoom}
    target = asdict(rig.head.aim()) | {k: v for k, v in asked.items() if v is not None}
    return asdict(rig.head.move(Aim(**target)))


def snapshot(station: Station, rig: Rig) -> np.ndarray:
    """The present RGB picture."""
    return next(rig.video.frames(1, 1)).picture


def save_preset(station: Station, name: str, aim: Aim) -> None:
    """Add the preset to station.toml, or change its aim."""
    document = tomlkit.parse(read_text(station.config_path))
    presets = document.setdefault("presets", tomlkit.aot())
    if not any(preset["name"] == name for preset in presets):
        presets.append({"name": name})
    next(preset for preset in presets if preset["name"] == name).update(asdict(aim))
    text = tomlkit.dumps(document)
    station.config = parse_config(text, station.config_path)
    write_text(station.config_path, text)


def check_camera(station: Station) -> list[Finding]:
    """Test control and video without moving the head. The caller holds the camera's lock."""
    try:
        with open_rig(station) as rig:
            return [Finding("camera", "ok", f"it answers, at {rig.head.aim()}")]
    except CameraError as error:
        return [Finding("camera", "error", str(error))]
