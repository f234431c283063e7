"""What calibrations are solved from: each camera's lenses, surveyed points, and their picks."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field

from calibration.lens import Lens
from storage import ledger, ledger_rows
from storage.database import Database, to_json
from storage.formats.cameras.camera_json import lens_from_dict, lens_to_dict

Point = tuple[float, float, float]
Pixel = tuple[float, float]

_SAME_ZOOM = 0.01


@dataclass(frozen=True)
class Picks:
    """Pixels by control point, and on the horizon, in the picture at `reference_path`."""

    points: Mapping[str, Pixel] = field(default_factory=dict)
    horizon: tuple[Pixel, ...] = ()
    reference_path: str | None = None


def save_lens(db: Database, camera: str | None, zoom: float, lens: Lens, origin: str) -> None:
    """`camera` is None for the head that the station drives, or if it is not known."""
    record = {"camera": camera, "zoom": zoom, "lens": to_json(lens_to_dict(lens)), "origin": origin}
    with ledger.recording(db, "import lens", origin, {"camera": camera, "zoom": zoom}):
        ledger_rows.add_version(db, "lenses", record)


def lenses_at(db: Database, camera: str | None, zoom: float) -> list[Lens]:
    """The camera's stored lenses at this zoom, the newest first."""
    sql = "SELECT lens FROM lenses WHERE camera IS ? AND abs(zoom / ? - 1) < ? ORDER BY id DESC"
    rows = db.rows(sql, (camera, float(zoom), _SAME_ZOOM))
    return [lens_from_dict(json.loads(text)) for (text,) in rows]


def save_points(db: Database, points: Mapping[str, Point], origin: str) -> None:
    records = (
        {"name": name, "x": x, "y": y, "z": z, "origin": origin}
        for name, (x, y, z) in points.items()
    )
    with ledger.recording(db, "import gcps", origin):
        ledger_rows.put(db, "control_points", records)


def points(db: Database) -> dict[str, Point]:
    rows = db.rows("SELECT name, x, y, z FROM control_points ORDER BY rowid")
    return {name: (x, y, z) for name, x, y, z in rows}


def save_picks(db: Database, preset: str, new: Picks) -> None:
    record = {
        "preset": preset,
        "reference_path": new.reference_path,
        "picks": to_json(new.points),
        "horizon": to_json(new.horizon),
    }
    with ledger.recording(db, "pick points", None, {"preset": preset}):
        ledger_rows.add_version(db, "pick_sets", record)


def picks(db: Database, preset: str) -> Picks:
    row = db.row("SELECT * FROM pick_sets WHERE preset = ? ORDER BY id DESC LIMIT 1", (preset,))
    if row is None:
        return Picks()
    # A point's import may have been undone since it was picked.
    surveyed, pixels = points(db), json.loads(row["picks"])
    named = {name: (u, v) for name, (u, v) in pixels.items() if name in surveyed}
    horizon = tuple((u, v) for u, v in json.loads(row["horizon"]))
    return Picks(named, horizon, row["reference_path"])
