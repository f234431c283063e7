"""The pose that each view is mapped with."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass

from storage.database import Database
from storage.times import ALL_TIME, Span, from_seconds, iso

EXPORT_COLUMNS = ("time", "preset", "azimuth_deg", "tilt_deg", "roll_deg", "status", "reason")


@dataclass(frozen=True)
class ViewPose:
    """A view's angles; its position and lens are its calibration's."""

    view_id: int
    calibration_id: int
    azimuth_deg: float
    tilt_deg: float
    roll_deg: float
    status: str
    reason: str = ""
    uncertainty_deg: float = 0.0


def save(db: Database, pose: ViewPose) -> None:
    db.insert("poses", asdict(pose), replace=True)


def of_view(db: Database, view_id: int) -> ViewPose | None:
    row = db.row("SELECT * FROM poses WHERE view_id = ?", (view_id,))
    return None if row is None else ViewPose(**dict(row))


def export_rows(db: Database, span: Span = ALL_TIME) -> Iterator[tuple[object, ...]]:
    sql = (
        "SELECT v.time, v.preset, p.azimuth_deg, p.tilt_deg, p.roll_deg, p.status, p.reason "
        "FROM poses p JOIN views v ON v.id = p.view_id "
        "WHERE v.time BETWEEN ? AND ? ORDER BY v.time, v.preset"
    )
    for time, *rest in db.execute(sql, span.seconds):
        yield (iso(from_seconds(time)), *rest)
