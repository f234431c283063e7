"""Lens and camera files of every kind, told apart by their extension."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from calibration.camera import Camera, Pose
from calibration.lens import Lens
from storage.errors import InputError
from storage.formats.cameras import camera_json, cirn, metashape, opencv_yaml
from storage.formats.tables.options import NO_OPTIONS, ReadOptions
from storage.formats.tables.reading import FILE, Reading
from storage.formats.tables.titles import key

_MATRIX = ("camera_matrix", "mtx", "K", "intrinsic_matrix", "intrinsics", "intrinsic", "cam_matrix")
_DISTORTION = (
    *("distortion", "distortion_coefficients", "dist_coeffs", "dist", "D", "dist_coeff"),
    *("distortion_coeffs", "dist_coefs", "distortion_coefs"),
)
_SIZE = ("size", "image_size", "DIM", "resolution", "camera_resolution")
_SIDES = (("image_width", "image_height"), ("width", "height"))
_FISHEYE = re.compile(r"(?i)fisheye|equidist|equisolid|kannala|spherical|cylindrical|omni")
_LEAST_FOCAL_PX = 20
# The tangential terms of real lenses are a few thousandths.
_MOST_P = 0.01


def read_lens_file(
    path: Path, size: tuple[int, int] | None = None, options: ReadOptions = NO_OPTIONS
) -> tuple[Lens, bool]:
    """The lens, and whether its picture size is known.

    `size` serves a file that names none; without either, the lens is taken to be centred.
    """
    found = _read(path, options.reading)
    if lens := cirn.lens_in(found, path):
        return _checked(lens, FILE, path, options.reading), True
    if path.suffix.lower() == ".mat":
        raise InputError("it holds no `intrinsics` or `lcp` of CIRN, nor Caltech's results", path)
    values = _by_key(found, path)
    if any(_says_fisheye(name, value) for name, value in values.items()):
        raise InputError("fisheye lenses are not read; calibrate with k1, k2, p1, p2, k3", path)
    matrix, distortion = _first(values, _MATRIX), _first(values, _DISTORTION)
    if matrix is None or distortion is None:
        name = (_MATRIX if matrix is None else _DISTORTION)[0]
        raise InputError(f"the key {name!r} is missing; see docs/calibration.md", path)
    own = _size(values)
    known = own or size
    lens_values = {"camera_matrix": matrix, "distortion": distortion, "size": known or (2, 2)}
    lens_values["pixel_origin"] = values.get("pixelorigin", 0)
    try:
        lens = camera_json.lens_from_dict(lens_values)
        if not known:
            lens = replace(lens, size=(round(2 * lens.cx + 1), round(2 * lens.cy + 1)))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"this does not describe a lens ({error})", path) from None
    if own and size and lens.size != tuple(size):
        options.reading.warn("--size is not used, as the file gives another")
    if np.size(distortion) == 4 and abs(np.ravel(distortion)[2:].astype(float)).max() > _MOST_P:
        cause = "its four distortion terms look like a fisheye's k1 to k4, which are not read"
        raise InputError(f"{cause}; if they are k1, k2, p1 and p2, add a fifth of 0", path)
    if (slant_px := abs(float(np.ravel(matrix)[1])) * lens.size[1] / 2 / lens.fy) > 1:
        cause = f"its skew is not in our lens, and moves the edges {slant_px:.1f} px"
        raise InputError(f"{cause}; calibrate again without skew", path)
    origin = FILE if own else "from --size" if size else "assumed, from the centre"
    return _checked(lens, origin, path, options.reading), bool(known)


def read_cirn_camera(path: Path, lens_path: Path | None = None) -> Camera | None:
    """A pose of CIRN's with its lens, or that of `lens_path`. None for our own camera.json."""
    values = _read(path, Reading())
    if "position" in values:
        return None
    if (pose := cirn.pose_in(values)) is None:
        cause = "it holds no pose: neither our `position`, nor CIRN's `extrinsics` or `beta`"
        raise InputError(f"{cause}; for a lens alone, use `strandline import lens`", path)
    if (lens := read_lens_file(lens_path)[0] if lens_path else cirn.lens_in(values, path)) is None:
        raise InputError("it holds a pose but no lens; give the lens's file with --lens", path)
    return Camera(lens, pose)


def _says_fisheye(name: str, value: Any) -> bool:
    if "fisheye" in name:
        return str(value).casefold() in ("1", "1.0", "true", "yes")
    return name.endswith(("model", "type", "projection")) and bool(_FISHEYE.search(str(value)))


def _size(values: Mapping[str, Any]) -> Any:
    """The first pair of sides. In pyorc, `resolution` is one number, of metres on the ground."""
    for found in (values.get(key(name)) for name in _SIZE):
        if isinstance(found, dict):
            found = found.get("data") or [found.get("width"), found.get("height")]
        elif isinstance(found, str):
            found = re.findall(r"\d+", found)
        if isinstance(found, list | tuple) and found and None not in found:
            return found
    sides = ([_first(values, (name,)) for name in pair] for pair in _SIDES)
    return next((pair for pair in sides if None not in pair), None)


def _read(path: Path, reading: Reading) -> dict[str, Any]:
    if path.suffix.lower() == ".mat":
        return cirn.read_variables(path)
    if path.suffix.lower() in opencv_yaml.SUFFIXES:
        return metashape.read_values(path, reading) or opencv_yaml.read_values(path)
    return camera_json.read_values(path)


def _by_key(found: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """By key, whatever its case and marks. A file may keep its lens one level down."""
    values = {key(str(name)): value for name, value in found.items()}
    inner = (value for value in values.values() if isinstance(value, dict))
    nested = [{key(str(name)): value for name, value in each.items()} for each in inner]
    nested = [each for each in nested if _first(each, _MATRIX) is not None]
    if len(nested) > 1 and _first(values, _MATRIX) is None:
        raise InputError(f"it holds {len(nested)} lenses; keep one in a file of its own", path)
    return (nested[0] if len(nested) == 1 else {}) | values


def _first(values: Mapping[str, Any], names: tuple[str, ...]) -> Any:
    found = (values.get(key(name)) for name in names)
    found = (value.get("data") if isinstance(value, dict) else value for value in found)
    return next((value for value in found if value is not None), None)


def _checked(lens: Lens, size_origin: str, path: Path, reading: Reading) -> Lens:
    width, height = lens.size
    if min(lens.fx, lens.fy) < _LEAST_FOCAL_PX:
        cause = f"its focal length of {lens.fx:g} cannot be in pixels"
        raise InputError(f"{cause}; multiply one in mm by the pixels per mm", path)
    if max(abs(lens.cx / width - 0.5), abs(lens.cy / height - 0.5)) > 0.15:
        reading.warn(
            f"its centre ({lens.cx:g}, {lens.cy:g}) is far from the middle of {width} x {height} "
            "pixels; check that the size is that of the calibration's pictures"
        )
    reading.note("Size", f"{width} x {height} px", size_origin)
    reading.note("Focal length", f"{lens.fx:.1f} px across, {lens.fy:.1f} px down")
    reading.note("Centre", f"{lens.cx:.1f}, {lens.cy:.1f} px, counted from 0")
    terms = zip(("k1", "k2", "p1", "p2", "k3"), lens.distortion, strict=True)
    reading.note("Distortion", ", ".join(f"{name} {value:g}" for name, value in terms))
    return lens


def require_writable(path: Path) -> None:
    if path.suffix.lower() not in (".json", ".mat", *opencv_yaml.SUFFIXES):
        raise InputError("end the name in .json, .mat for CIRN, or .yml or .xml for OpenCV", path)


def write_calibration(
    path: Path, lens: Lens, pose: Pose | None, report: Mapping[str, Any] | None = None
) -> None:
    """A lens, or with its pose a camera. Only our JSON has room for the `report`."""
    require_writable(path)
    if path.suffix.lower() == ".mat":
        cirn.write(path, lens, pose)
    elif path.suffix.lower() in opencv_yaml.SUFFIXES:
        opencv_yaml.write(path, lens, pose)
    elif pose:
        camera_json.write(path, camera_json.camera_to_dict(Camera(lens, pose)) | dict(report or {}))
    else:
        camera_json.write(path, camera_json.lens_to_dict(lens) | dict(report or {}))
