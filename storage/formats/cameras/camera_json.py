"""Our own lens.json and camera.json."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from calibration.camera import Camera, Pose
from calibration.lens import Lens
from storage.errors import InputError
from storage.files import write_text
from storage.formats.tables.text import read_text

T = TypeVar("T")


def lens_to_dict(lens: Lens) -> dict[str, Any]:
    return {
        "size": list(lens.size),
        "camera_matrix": lens.matrix.tolist(),
        "distortion": list(lens.distortion),
        "pixel_origin": 0,
    }


def camera_to_dict(camera: Camera) -> dict[str, Any]:
    pose = camera.pose
    return {
        **lens_to_dict(camera.lens),
        "position": list(pose.position),
        "azimuth_deg": pose.azimuth_deg,
        "tilt_deg": pose.tilt_deg,
        "roll_deg": pose.roll_deg,
    }


def _require_upright(matrix: Any) -> None:
    """Raise ValueError unless a camera matrix ends in the row 0, 0, 1."""
    square = np.reshape(matrix, (3, 3)).astype(float)
    if square[2, :2].any() and not square[:2, 2].any():
        raise ValueError(
            "the camera matrix is transposed, as MATLAB keeps it; transpose it, and take 1 from "
            "its centre if its pixels count from 1"
        )
    if not np.allclose(square[2], (0, 0, 1)):
        raise ValueError("the camera matrix must end in the row 0, 0, 1")


def lens_from_dict(values: Mapping[str, Any]) -> Lens:
    _require_upright(values["camera_matrix"])
    (fx, _, cx), (_, fy, cy), _ = np.reshape(values["camera_matrix"], (3, 3)).astype(float).tolist()
    terms = np.ravel(values["distortion"]).astype(float).tolist()
    terms = terms if any(terms[5:]) else terms[:5]
    width, height = values["size"]
    origin = values.get("pixel_origin", 0)
    distortion = (*terms, *[0.0] * (5 - len(terms)))
    return Lens((int(width), int(height)), fx, fy, cx - origin, cy - origin, distortion)


def camera_from_dict(values: Mapping[str, Any]) -> Camera:
    x, y, z = map(float, values["position"])
    angles = (float(values[key]) for key in ("azimuth_deg", "tilt_deg", "roll_deg"))
    return Camera(lens_from_dict(values), Pose((x, y, z), *angles))


def read_lens(path: Path) -> Lens:
    return _read(path, lens_from_dict)


def read_camera(path: Path) -> tuple[Camera, float | None, float | None]:
    """The camera, and its `rms_px` and `angle_error_deg` if the file has them."""
    return _read(
        path, lambda v: (camera_from_dict(v), _figure(v, "rms_px"), _figure(v, "angle_error_deg"))
    )


def read_values(path: Path) -> dict[str, Any]:
    return _read(path, dict)


def write(path: Path, values: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(values, indent=2) + "\n")


def _figure(values: Mapping[str, Any], key: str) -> float | None:
    if values.get(key) is None:
        return None
    if not 0 <= float(values[key]) < np.inf:
        raise ValueError(f"{key} must be a number, not below 0")
    return float(values[key])


def _read(path: Path, build: Callable[[Mapping[str, Any]], T]) -> T:
    try:
        return build(json.loads(read_text(path)))
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON ({error.msg})", path, error.lineno) from None
    except KeyError as error:
        raise InputError(f"the key {error} is missing; see docs/conventions.md", path) from None
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"this does not describe a camera ({error})", path) from None
