"""Each stage's inputs as format 1 spelt them, so that what it stored stays up to date.

This spelling serves only while all of a stage's versions are 1 and it has no input that format 1
lacked. The names below are part of that format: never edit them.
"""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import Any

# Each record's fields in order, with the record that a field holds after a colon.
_RECORDS = {
    "RoundInput": "round:Round grid:Grid settings:MosaicConfig views:ViewInput quality_gate",
    "Round": "id time",
    "Grid": "origin angle_deg x_m y_m cell_m",
    "MosaicConfig": "match_exposure averaging",
    "ViewInput": "preset images:Image camera:Camera level_m record:MosaicView "
    "pose_uncertainty_deg reference_path",
    "Image": "kind path sha256 bytes width height",
    "Camera": "lens:Lens pose:Pose",
    "Lens": "size fx fy cx cy distortion",
    "Pose": "position azimuth_deg tilt_deg roll_deg",
    "MosaicView": "view_id calibration_id water_level_m water_level_basis reason",
    "DetectorSettings": "method sea follow masks model version",
    "SurfSettings": "sea offshore_m contrast version",
    "DriftConfig": "enabled max_error_deg slip_deg confirm_views ignore",
}
# Each stage's text, and its inputs.
_STAGES = {
    "fixed pose": ("({}, {})", "calibration because"),
    "pose": ("({}, 1, {}, {}, {})", "calibration settings:DriftConfig image track"),
    "round": ("({}, {}, {})", "source:RoundInput detector:DetectorSettings bars:SurfSettings"),
    "masks": ("({},)", "corners"),
    "positions": ("({},)", "transects"),
    "summaries": ("(1, {}, {}, {}, {})", "zone reference_level_m outlier_sigmas outlier_least_m"),
    "crests": (
        "({}, {}, {}, {}, ({}, {}, 1))",
        "video camera:Camera level_m reason grid:Grid cell_m",
    ),
    "wave video": ("({}, {}, {}, {})", "camera:Camera level_m grid:Grid cell_m"),
}

Changed = Callable[[Any], Mapping[str, Any]]


class _Newer(Exception):
    """A value that format 1 could not have held."""


def spelling(stage: str, inputs: Mapping[str, Any], changed: Changed) -> str | None:
    """None if format 1 had none. `changed` gives a record's fields that are not at default."""
    text, wanted = _STAGES.get(stage, ("", ""))
    if not text or inputs.keys() != _fields(wanted).keys():
        return None
    try:
        return text.format(
            *(_spelt(inputs[n], kind, changed) for n, kind in _fields(wanted).items())
        )
    except _Newer:
        return None


def _fields(text: str) -> dict[str, str]:
    return {name: kind for name, _, kind in (word.partition(":") for word in text.split())}


def _spelt(value: Any, kind: str, changed: Changed) -> str:
    if value is None or not kind:
        return repr(value.astimezone(UTC) if isinstance(value, datetime) else value)
    if isinstance(value, tuple):
        items = [_spelt(item, kind, changed) for item in value]
        return f"({', '.join(items)}{',' * (len(items) == 1)})"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{k!r}: {_spelt(v, kind, changed)}" for k, v in value.items()) + "}"
    known = _fields(_RECORDS[kind])
    if changed(value).keys() - known.keys() or not all(hasattr(value, name) for name in known):
        raise _Newer
    spelt = (f"{name}={_spelt(getattr(value, name), k, changed)}" for name, k in known.items())
    return f"{kind}({', '.join(spelt)})"
