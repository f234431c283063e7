"""What calibrations are solved from: lenses by zoom, surveyed points, and their picks."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field

from calibration.lens import Lens
from storage.database import Database, to_json
from storage.formats.camera_json import lens_from_dict, lens_to_dict

Point = tuple[float, float, float]
Pixel = tuple[float, float]

_SAME_ZOOM = 0.01


@dataclass(frozen=True)
class Picks:
    """Pixels by control point, and on the horizon, in the picture at `reference_path`."""

    points: Mapping[str, Pixel] = field(default_factory=dict)
    horizon: tuple[Pixel, ...] = ()
    reference_path: str | None = None


def save_lens(db: Database, zoom: float, lens: Lens, origin: str) -> None:
    if lens != lens_at(db, zoom):
        db.insert("lenses", {"zoom": zoom, "lens": to_json(lens_to_dict(lens)), "origin": origin})


def lens_at(db: Database, zoom: float) -> Lens | None:
    sql = "SELECT lens FROM lenses WHERE abs(zoom / ? - 1) < ? ORDER BY id DESC LIMIT 1"
    text = db.value(sql, (float(zoom), _SAME_ZOOM))
    return lens_from_dict(json.loads(text)) if text else None


def save_points(db: Database, points: Mapping[str, Point], origin: str) -> None:
    sql = """INSERT INTO control_points VALUES (?, ?, ?, ?, ?) ON CONFLICT (name) DO UPDATE
             SET (x, y, z, origin) = (excluded.x, excluded.y, excluded.z, excluded.origin)"""
    db.execute_many(sql, ((name, *point, origin) for name, point in points.items()))


def points(db: Database) -> dict[str, Point]:
    rows = db.rows("SELECT name, x, y, z FROM control_points ORDER BY rowid")
    return {name: (x, y, z) for name, x, y, z in rows}


def save_picks(db: Database, preset: str, new: Picks) -> None:
    if new != picks(db, preset):
        values = (preset, new.reference_path, to_json(new.points), to_json(new.horizon))
        db.execute("INSERT INTO pick_sets VALUES (NULL, ?, ?, ?, ?)", values)


def picks(db: Database, preset: str) -> Picks:
    row = db.row("SELECT * FROM pick_sets WHERE preset = ? ORDER BY id DESC LIMIT 1", (preset,))
    if row is None:
        return Picks()
    named = {name: (u, v) for name, (u, v) in json.loads(row["picks"]).items()}
    horizon = tuple((u, v) for u, v in json.loads(row["horizon"]))
    return Picks(named, horizon, row["reference_path"])
