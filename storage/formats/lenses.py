"""Lens and camera files of every kind, told apart by their extension."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from calibration.camera import Camera, Pose
from calibration.lens import Lens
from storage.errors import InputError
from storage.formats import camera_json, opencv_yaml

_MATRIX = ("camera_matrix", "cameraMatrix", "mtx", "K")
_DISTORTION = ("distortion", "distortion_coefficients", "distCoeffs", "dist_coeffs", "dist", "D")


def read_lens_file(path: Path, size: tuple[int, int] | None = None) -> tuple[Lens, bool]:
    """The lens, and whether its picture size is known.

    `size` serves a file that names none; without either, the lens is taken to be centred.
    """
    suffix = path.suffix.lower()
    if suffix == ".mat":
        from storage.formats import cirn

        return cirn.read_lens(path), True
    values = (opencv_yaml if suffix in opencv_yaml.SUFFIXES else camera_json).read_values(path)
    if "image_width" in values and "image_height" in values:
        values.setdefault("size", (values["image_width"], values["image_height"]))
    if "fisheye" in (model := str(values.get("distortion_model"))) or "equidistant" in model:
        raise InputError("fisheye lenses are not read; calibrate with k1, k2, p1, p2, k3", path)
    matrix, distortion = (_first(values, names, path) for names in (_MATRIX, _DISTORTION))
    known = values.get("size") or size
    values.update(camera_matrix=matrix, distortion=distortion, size=known or (2, 2))
    try:
        lens = camera_json.lens_from_dict(values)
        if not known:
            values["size"] = (round(2 * lens.cx + 1), round(2 * lens.cy + 1))
        return camera_json.lens_from_dict(values), bool(known)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"this does not describe a lens ({error})", path) from None


def require_writable(path: Path) -> None:
    if path.suffix.lower() not in (".json", ".mat", *opencv_yaml.SUFFIXES):
        raise InputError("end the name in .json, .mat for CIRN, or .yml or .xml for OpenCV", path)


def write_calibration(
    path: Path, lens: Lens, pose: Pose | None, report: Mapping[str, Any] | None = None
) -> None:
    """A lens, or with its pose a camera. Only our JSON has room for the `report`."""
    require_writable(path)
    if path.suffix.lower() == ".mat":
        from storage.formats import cirn

        cirn.write(path, lens, pose)
    elif path.suffix.lower() in opencv_yaml.SUFFIXES:
        opencv_yaml.write(path, lens, pose)
    elif pose:
        camera_json.write(path, camera_json.camera_to_dict(Camera(lens, pose)) | dict(report or {}))
    else:
        camera_json.write(path, camera_json.lens_to_dict(lens) | dict(report or {}))


def _first(values: Mapping[str, Any], names: tuple[str, ...], path: Path) -> Any:
    for name in names:
        if name in values:
            return values[name]
    raise InputError(f"the key {names[0]!r} is missing; see docs/calibration.md", path)
