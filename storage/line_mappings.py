"""The cameras and water levels that put each of a round's lines on the map."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from calibration.camera import Camera
from storage.database import Database, to_json
from storage.formats.cameras.camera_json import camera_from_dict, camera_to_dict
from storage.records import Line

_CAMERAS = ("camera", "calibrated")


@dataclass(frozen=True)
class ViewMapping:
    """How one view's part of a line was mapped. `second` is the middle of its exposure.

    `calibrated` is its calibration's camera, and `camera` that one as posed. `level_m` is the
    height that it was mapped at: the `water_level_m`, or the default where there was none. An
    older station recorded neither, and only the line's vertices tell.
    """

    view_id: int
    preset: str
    second: float
    camera: Camera
    calibrated: Camera
    reference_path: str | None
    level_m: float | None = None
    water_level_m: float | None = None
    trusted: bool = True


@dataclass(frozen=True)
class LineMapping:
    """The mapping of each of a line's views: when the line was `drawn`, and at `present`."""

    shoreline_id: int
    origin: str
    drawn: tuple[ViewMapping, ...]
    present: tuple[ViewMapping, ...]


def save(db: Database, shoreline_id: int, drawn: Sequence[ViewMapping]) -> None:
    db.put("line_mappings", {"shoreline_id": shoreline_id, "drawn": _to_text(drawn)})


def of_round(db: Database, round_id: int, detected: bool = True) -> list[LineMapping]:
    """The mappings of every version of the round's line, or of all but the `detected` one."""
    sql = """SELECT s.id, s.origin, m.drawn, coalesce(m.present, m.drawn)
             FROM shorelines s JOIN line_mappings m ON m.shoreline_id = s.id
             WHERE s.round_id = ? AND (? OR s.origin != 'detected')"""
    return [
        LineMapping(line_id, origin, _from_text(drawn), _from_text(present))
        for line_id, origin, drawn, present in db.rows(sql, (round_id, detected))
    ]


def measured_presets(db: Database, round_id: int) -> frozenset[str]:
    """The presets whose pictures the round's detected line was found on."""
    sql = """SELECT json_extract(value, '$.preset') FROM shorelines s
             JOIN line_mappings m ON m.shoreline_id = s.id, json_each(m.drawn)
             WHERE s.round_id = ? AND s.origin = 'detected' AND s.has_line"""
    return frozenset(preset for (preset,) in db.rows(sql, (round_id,)))


def drawn_points(db: Database, shoreline_id: int) -> np.ndarray:
    """The line's vertices (n, 2) before it was ever moved."""
    sql = """SELECT coalesce(drawn_geometry, geometry) FROM line_mappings
             JOIN shoreline_shapes USING (shoreline_id) WHERE shoreline_id = ?"""
    return shapely.get_coordinates(shapely.from_wkb(db.value(sql, (shoreline_id,))))


def move(db: Database, mapping: LineMapping, line: Line) -> None:
    """Store a line as it now lies, to be measured again. How it was drawn is kept."""
    values = {
        "id": mapping.shoreline_id,
        "drawn": _to_text(mapping.drawn),
        "present": _to_text(mapping.present),
        "geometry": shapely.MultiLineString(list(line.parts)).wkb if line.parts else None,
        "vertices": line.vertices.tobytes(),
    }
    with db.transaction():
        for sql in (
            """UPDATE line_mappings SET drawn = :drawn, present = :present,
               drawn_geometry = ifnull(drawn_geometry,
                   (SELECT geometry FROM shoreline_shapes WHERE shoreline_id = :id))
               WHERE shoreline_id = :id""",
            """UPDATE shoreline_shapes SET geometry = :geometry, vertices = :vertices
               WHERE shoreline_id = :id""",
            """UPDATE shorelines SET positions_key = NULL, follows_tide = 0, tide_m = NULL
               WHERE id = :id""",
        ):
            db.execute(sql, values)


def _to_text(views: Sequence[ViewMapping]) -> str:
    return to_json(
        [
            vars(view) | {name: camera_to_dict(vars(view)[name]) for name in _CAMERAS}
            for view in views
        ]
    )


def _from_text(text: str) -> tuple[ViewMapping, ...]:
    return tuple(
        ViewMapping(**view | {name: camera_from_dict(view[name]) for name in _CAMERAS})
        for view in json.loads(text)
    )
