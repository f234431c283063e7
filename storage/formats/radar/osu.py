"""The MATLAB cubes of Oregon State University's radar group."""

import re
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from storage.errors import InputError
from storage.files import require_file
from storage.formats.radar.radar_scans import Antenna, PolarScan, require_size


def read_osu(path: Path) -> PolarScan:
    require_file(path)
    try:
        values = _load(path)
        values = values.get("Cube", values)
        ranges, angles = (np.ravel(values[key]).astype(float) for key in ("Rg", "Azi"))
        cube = values["data"] if np.size(values.get("data", ())) > 1 else values["timex"]
        cube = np.asarray(cube).reshape(len(ranges), len(angles), -1)
        stamps = np.asarray(values["timeInt"], float).reshape(len(angles), -1)[:, : cube.shape[2]]
        if stamps.shape[1] < cube.shape[2]:
            raise ValueError("timeInt has fewer rotations than data")
        results = values.get("results", {})
        bearings = (angles + float(np.ravel(results.get("heading", 0))[0])) % 360
        origin = (float(np.ravel(results.get(key, 0))[0]) for key in ("XOrigin", "YOrigin"))
        antenna = Antenna(next(origin), next(origin), _utm(str(results.get("UTMZone", ""))))
    except KeyError as error:
        raise InputError(
            f"it has no variable {error}, so it is not an OSU radar cube", path
        ) from None
    except (OSError, ValueError, TypeError, IndexError, zlib.error) as error:
        raise InputError(f"it cannot be read as an OSU radar cube ({error})", path) from None
    times, delays = stamps[0], np.median(stamps - stamps[0], axis=1)
    # Times in whole seconds would shake every wave; the antenna itself turns evenly.
    if len(times) > 2 and not (stamps % 1).any():
        times = stamps.mean(axis=0) - np.mean(stamps - stamps[0])
        delays = (angles - angles[0]) % 360 / 360 * np.median(np.diff(times))
    scale = 255.0 if cube.dtype == np.uint8 else None
    return PolarScan(np.ascontiguousarray(cube.T), times, bearings, ranges, delays, antenna, scale)


def _load(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        modern = file.read(10) == b"MATLAB 7.3"
    if modern:
        import h5py

        with h5py.File(path) as file:
            return dict(_from_hdf(file, path))
    import scipy.io

    try:
        for _, shape, _ in scipy.io.whosmat(path):
            require_size(shape, path)
        return dict(scipy.io.loadmat(path, simplify_cells=True))
    except scipy.io.matlab.MatReadError as error:
        raise ValueError(error) from None


def _from_hdf(node: Any, path: Path) -> Any:
    if hasattr(node, "items"):
        return {
            key: _from_hdf(child, path) for key, child in node.items() if child and key[0] != "#"
        }
    require_size(node.shape, path)
    if node.attrs.get("MATLAB_class") == b"char":
        return "".join(map(chr, np.ravel(node[()])))
    return np.transpose(node[()])


def _utm(zone: str) -> str | None:
    """From a zone with its latitude band, such as "10 T". Bands before N are southern."""
    found = re.fullmatch(r"\s*(\d\d?)(?:\.0)?\s*([A-Za-z]?)\s*", zone)
    if found is None or not 1 <= int(found[1]) <= 60:
        return None
    return f"EPSG:{(32700 if 'A' < found[2].upper() < 'N' else 32600) + int(found[1])}"
