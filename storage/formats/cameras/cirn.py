"""CIRN's .mat calibrations, whose pixels count from 1 and whose angles are radians."""

import io
import math
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat, savemat

from calibration.camera import Camera, Pose
from calibration.errors import CalibrationError
from calibration.lens import Lens
from storage.errors import InputError
from storage.files import read_bytes, write_bytes


def read_lens(path: Path) -> Lens:
    """From CIRN's `intrinsics`, or the results of the Caltech toolbox, which counts from 0."""
    variables = read_variables(path)
    if "intrinsics" in variables or "fc" not in variables:
        return _lens(variables, path)
    lengths = {"nx": 1, "ny": 1, "fc": 2, "cc": 2, "kc": 5}
    width, height, fx, fy, cx, cy, *distortion = (
        value for name, n in lengths.items() for value in _vector(variables, name, n, path)
    )
    if "alpha_c" in variables and abs(_vector(variables, "alpha_c", 1, path)[0]) * height > 1:
        raise InputError("the lens has skewed pixels; calibrate it with est_alpha = 0", path)
    try:
        return Lens((int(width), int(height)), fx, fy, cx, cy, tuple(distortion))
    except CalibrationError as error:
        raise InputError(str(error), path) from None


def write(path: Path, lens: Lens, pose: Pose | None = None) -> None:
    k1, k2, p1, p2, k3 = lens.distortion
    intrinsics = [*lens.size, lens.cx + 1, lens.cy + 1, lens.fx, lens.fy, k1, k2, k3, p1, p2]
    variables = {"intrinsics": np.array(intrinsics, dtype=float)}
    if pose:
        angles = np.radians([pose.azimuth_deg, pose.tilt_deg, pose.roll_deg])
        variables["extrinsics"] = np.append(pose.position, angles)
    buffer = io.BytesIO()
    savemat(buffer, variables)
    write_bytes(path, buffer.getvalue())


def read_camera(path: Path) -> Camera:
    variables = read_variables(path)
    x, y, z, *angles = _vector(variables, "extrinsics", 6, path)
    azimuth, tilt, roll = map(math.degrees, angles)
    return Camera(_lens(variables, path), Pose((x, y, z), azimuth % 360, tilt, roll))


def read_variables(path: Path, names: list[str] | None = None) -> dict[str, Any]:
    """A MATLAB file's variables, or only those named, with structures as dictionaries."""
    data = read_bytes(path, limit_mb=256)
    try:
        return dict(loadmat(io.BytesIO(data), variable_names=names, simplify_cells=True))
    except NotImplementedError:
        raise InputError("MATLAB v7.3 files are not read; save it with -v7", path) from None
    except Exception as error:  # SciPy reports a damaged file with many kinds of exception.
        raise InputError(f"this is not a readable MATLAB file ({error})", path) from None


def _lens(variables: dict[str, Any], path: Path) -> Lens:
    width, height, cu, cv, fx, fy, d1, d2, d3, t1, t2 = _vector(variables, "intrinsics", 11, path)
    try:
        return Lens((int(width), int(height)), fx, fy, cu - 1, cv - 1, (d1, d2, t1, t2, d3))
    except CalibrationError as error:
        raise InputError(str(error), path) from None


def _vector(variables: dict[str, Any], name: str, length: int, path: Path) -> list[float]:
    values = np.ravel(variables.get(name, []))
    if values.size != length or values.dtype.kind not in "iuf" or not np.isfinite(values).all():
        raise InputError(
            f"a calibration needs {name!r} with {length} numbers; "
            "use the file that CIRN's or Caltech's toolbox saves",
            path,
        )
    return list(values.astype(float).tolist())
