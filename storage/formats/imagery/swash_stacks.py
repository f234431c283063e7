"""Timestacks of the swash: a station's own JPEGs, CIRN's MATLAB files, and their profiles."""

import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from storage.errors import InputError

MOST_BYTES = 950_000

_MARK = b'{"strandline_stack"'
# MATLAB's day numbers are under a million until the year 2737, and over half of that since 1369.
_DAY_NUMBERS = (5e5, 1e6)


@dataclass(frozen=True)
class Timestack:
    """RGB, with a row for each time. `z_m` is each column's elevation, if the file gives one."""

    picture: np.ndarray
    times_s: np.ndarray | None = None
    z_m: np.ndarray | None = None


def encode_stack(picture: np.ndarray, times_s: np.ndarray, about: dict[str, Any]) -> bytes:
    """A JPEG with full colour detail, whose comment holds `about` and each row's Unix time."""
    steps_ms = np.diff(np.rint((times_s - times_s[0]) * 1000)).astype(int).tolist()
    notes = {"strandline_stack": 1, "start_s": round(times_s[0], 3), "steps_ms": steps_ms, **about}
    comment = json.dumps(notes, separators=(",", ":"))
    for quality in (97, 93, 85, 70, 50, 25, 5):
        file = io.BytesIO()
        Image.fromarray(picture).save(file, "JPEG", quality=quality, subsampling=0, comment=comment)
        if file.tell() <= MOST_BYTES:
            break
    return file.getvalue()


def stack_notes(path: Path) -> dict[str, Any] | None:
    """What `encode_stack` wrote, with `times_s`; None for any other picture."""
    with Image.open(path) as image:
        comment = image.info.get("comment", b"")
    if not (isinstance(comment, bytes) and comment.startswith(_MARK)):
        return None
    notes = json.loads(comment)
    return notes | {"times_s": notes["start_s"] + np.cumsum([0, *notes["steps_ms"]]) / 1000}


def read_matlab_stacks(path: Path) -> list[Timestack]:
    """Argus's `RAW`, `T` and `XYZ`, or each cross-shore transect of the toolbox's `pixInst`."""
    from storage.formats.cameras.cirn import read_variables

    found = read_variables(path)
    try:
        if "RAW" in found:
            return [_from_argus(found)]
        listed = found.get("pixInst", [])
        stacks = [
            _stack(
                np.swapaxes(each["Irgb" if "Irgb" in each else "Igray"], 0, 1),
                found.get("t"),
                each["Z"],
            )
            for each in ([listed] if isinstance(listed, dict) else listed)
            if each["type"] == "xTransect"
        ]
    except (ValueError, TypeError, KeyError, IndexError) as error:
        raise InputError(f"its stack cannot be read ({error}); save it again", path) from None
    if not stacks:
        raise InputError("it holds no stack; it needs RAW and T, or an xTransect in pixInst", path)
    return stacks


def _from_argus(found: dict[str, Any]) -> Timestack:
    raw, times, xyz = np.asarray(found["RAW"]), found.get("T"), np.asarray(found.get("XYZ", ()))
    if times is not None and np.ndim(times) == 2:
        # One column for each camera.
        times = times[:, 0] if len(times) >= times.shape[1] else times[0]
    if times is not None and np.size(times) == raw.shape[1] != raw.shape[0]:
        raw = np.swapaxes(raw, 0, 1)
    return _stack(raw, times, xyz[:, 2] if xyz.shape == (raw.shape[1], 3) else None)


def _stack(values: np.ndarray, times: Any, z: Any) -> Timestack:
    if values.ndim != 2 and values.shape[2:] != (3,):
        raise ValueError(f"its size is {values.shape}, and not times by pixels")
    values = np.nan_to_num(values.astype(np.float32))
    top = values.max()
    values = (values * (255 / top if 0 < top <= 1 or top > 255 else 1)).clip(0, 255).round()
    picture = np.dstack([values] * 3) if values.ndim == 2 else values
    times_s = None
    if times is not None and np.size(times):
        times_s = np.asarray(times, float).ravel()
        times_s = times_s * (86400 if _DAY_NUMBERS[0] < times_s[0] < _DAY_NUMBERS[1] else 1)
        if len(times_s) != len(picture) or not (np.diff(times_s) > 0).all():
            raise ValueError("its times do not rise from one row to the next")
    # A level is only the plane that the pixels were chosen on, and no profile.
    z_m = np.asarray(() if z is None else z, float).ravel()
    sloping = len(z_m) == picture.shape[1] and len(np.unique(z_m[np.isfinite(z_m)])) > 2
    return Timestack(np.ascontiguousarray(picture, np.uint8), times_s, z_m if sloping else None)


def read_pixel_profile(path: Path) -> np.ndarray:
    """Rows of pixel and elevation, by rising pixel."""
    from storage.formats.tables.table import read_pairs

    rows = np.unique(read_pairs(path, "pixel_profile"), axis=0)
    if len(rows) < 2:
        raise InputError("a profile needs at least two rows with a pixel and a z_m", path)
    if len(twice := np.flatnonzero(np.diff(rows[:, 0]) == 0)):
        raise InputError(f"pixel {rows[twice[0], 0]:g} has two elevations; keep one", path)
    return rows
