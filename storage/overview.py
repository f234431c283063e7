"""How much a station holds, in a few quick queries."""

from dataclasses import dataclass
from datetime import datetime

from storage.database import Database
from storage.times import from_seconds


@dataclass(frozen=True)
class Overview:
    rounds: int
    unprocessed_rounds: int
    transects: int
    files_set_aside: int
    calibrated_presets: tuple[str, ...]
    last_image: datetime | None
    last_shoreline: datetime | None
    last_water_level: datetime | None


def overview(db: Database) -> Overview:
    def count(table: str) -> int:
        return int(db.value(f"SELECT count(*) FROM {table}"))

    def last(source: str) -> datetime | None:
        seconds = db.value(f"SELECT time FROM {source} ORDER BY time DESC LIMIT 1")
        return None if seconds is None else from_seconds(seconds)

    return Overview(
        count("rounds"),
        count("rounds") - count("mosaics"),
        count("transects"),
        count("set_aside"),
        tuple(row[0] for row in db.rows("SELECT DISTINCT preset FROM calibrations ORDER BY 1")),
        last("views"),
        last("shorelines WHERE has_line"),
        last("water_levels"),
    )
