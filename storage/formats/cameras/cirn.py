"""CIRN's and Argus's calibrations, whose pixels count from 1 and whose angles are radians.

They come as vectors or as structures, at any depth of a MATLAB, JSON or YAML file.
"""

import io
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from calibration.camera import Pose
from calibration.errors import CalibrationError
from calibration.lens import Lens
from storage.errors import InputError
from storage.files import read_bytes, write_bytes

_INTRINSICS = ("nu", "nv", "c0u", "c0v", "fx", "fy", "d1", "d2", "d3", "t1", "t2")
_EXTRINSICS = [("x", "y", "z", *angles) for angles in ("atr", ("azimuth", "tilt", "roll"))]
_CALTECH = ("nx", "ny", "cc", "fc", "kc")


def lens_in(values: Mapping[str, Any], path: Path) -> Lens | None:
    """From `intrinsics` or an `lcp`, or the results of the Caltech toolbox, which counts from 0."""
    if found := _numbers(values, ("intrinsics",), [_INTRINSICS], 11):
        width, height, cx, cy, fx, fy, k1, k2, k3, p1, p2 = found
        cx, cy = cx - 1, cy - 1
    elif found := _numbers(values, (), [_CALTECH], 11):
        width, height, cx, cy, fx, fy, k1, k2, p1, p2, k3 = found
        if abs(float(values.get("alpha_c", 0))) * height > 1:
            raise InputError("the lens has skewed pixels; calibrate it with est_alpha = 0", path)
    elif any("c0u" in inner for inner in _structures(values)):
        names = "NU, NV, c0U, c0V, fx, fy, d1, d2, d3, t1 and t2"
        raise InputError(f"a lens of CIRN's needs a number for each of {names}", path)
    else:
        return None
    try:
        return Lens((int(width), int(height)), fx, fy, cx, cy, (k1, k2, p1, p2, k3))
    except CalibrationError as error:
        raise InputError(str(error), path) from None


def pose_in(values: Mapping[str, Any]) -> Pose | None:
    """From `extrinsics` or a `beta`. Of a drone's poses, that of the first frame."""
    if not (found := _numbers(values, ("extrinsics", "beta", "betas"), _EXTRINSICS, 6)):
        return None
    azimuth, tilt, roll = np.degrees(found[3:]).tolist()
    return Pose((found[0], found[1], found[2]), azimuth % 360, tilt, roll)


def _numbers(
    values: Mapping[str, Any], vectors: Sequence[str], fields: Sequence[Sequence[str]], count: int
) -> list[float] | None:
    """`count` numbers, from a vector of one of these names or a structure with these fields."""
    for inner in _structures(values):
        offered = [inner[name] for name in vectors if name in inner]
        offered += [[inner[n] for n in names] for names in fields if inner.keys() >= set(names)]
        for each in offered:
            try:
                rows = each[:1] if np.ndim(each[0]) and len(each[0]) == count else each
                found = np.concatenate([np.ravel(part) for part in rows]).astype(float)
            except (LookupError, TypeError, ValueError):
                continue
            if len(found) == count and np.isfinite(found).all():
                return list(found.tolist())
    return None


def _structures(values: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    yield {str(name).lower(): value for name, value in values.items()}
    for value in values.values():
        yield from _structures(value) if isinstance(value, dict) else ()


def read_control_points(path: Path) -> dict[str, list[str]]:
    """The fields of a `gcp` structure as columns, with a pick's two pixels as u and v."""
    found = read_variables(path).get("gcp")
    points = [found] if isinstance(found, dict) else found
    if not isinstance(points, list) or not all(isinstance(point, dict) for point in points):
        raise InputError("it holds no structure 'gcp' with x, y and z; save it as a table", path)
    points = [p | dict(zip("uv", np.ravel(p.get("UVd", ())), strict=False)) for p in points]
    names = dict.fromkeys(name for point in points for name in point if name != "UVd")
    return {
        name: [str(p[name]) if np.ndim(p.get(name, ())) == 0 else "" for p in points]
        for name in names
    }


def write(path: Path, lens: Lens, pose: Pose | None = None) -> None:
    from scipy.io import savemat

    k1, k2, p1, p2, k3 = lens.distortion
    intrinsics = [*lens.size, lens.cx + 1, lens.cy + 1, lens.fx, lens.fy, k1, k2, k3, p1, p2]
    variables = {"intrinsics": np.array(intrinsics, dtype=float)}
    if pose:
        angles = np.radians([pose.azimuth_deg, pose.tilt_deg, pose.roll_deg])
        variables["extrinsics"] = np.append(pose.position, angles)
    buffer = io.BytesIO()
    savemat(buffer, variables)
    write_bytes(path, buffer.getvalue())


def read_variables(path: Path, names: list[str] | None = None) -> dict[str, Any]:
    """A MATLAB file's variables, or only those named, with structures as dictionaries."""
    from scipy.io import loadmat

    data = read_bytes(path, limit_mb=256)
    try:
        return dict(loadmat(io.BytesIO(data), variable_names=names, simplify_cells=True))
    except NotImplementedError:
        raise InputError("MATLAB v7.3 files are not read; save it with -v7", path) from None
    except Exception as error:  # SciPy reports a damaged file with many kinds of exception.
        raise InputError(f"this is not a readable MATLAB file ({error})", path) from None
