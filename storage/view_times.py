"""When the archive's views were taken, for the records that must cover them."""

from storage.database import Database


def middles(db: Database) -> list[int]:
    """The Unix time of the middle of each exposure, oldest first."""
    sql = "SELECT DISTINCT time + CAST(duration_s / 2 AS INTEGER) FROM views ORDER BY 1"
    return [row[0] for row in db.rows(sql)]
