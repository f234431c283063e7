"""The times that the tide and wave records must cover."""

from storage.database import Database


def middles(db: Database, *, imported: bool = False) -> list[int]:
    """The Unix time of each exposure's middle and each line that lacks a level, oldest first.

    Lines and positions from files count only with `imported`.
    """
    sql = """SELECT time + CAST(duration_s / 2 AS INTEGER) FROM views UNION
             SELECT time FROM shorelines
             WHERE in_force AND follows_tide AND (? OR method != 'file') ORDER BY 1"""
    return [row[0] for row in db.rows(sql, (imported,))]
