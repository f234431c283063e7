"""Quick questions on how processing is keeping up."""

from storage.database import Database
from storage.inventory import FROZEN

_UNCHECKED = f"(SELECT DISTINCT round_id FROM unchecked_rounds) r WHERE NOT {FROZEN}"


def waiting_rounds(db: Database) -> set[int]:
    """Rounds that were never processed, or whose views have changed since."""
    sql = f"""SELECT round_id FROM {_UNCHECKED} AND (
                  EXISTS (SELECT 1 FROM views WHERE round_id = r.round_id
                          AND id NOT IN (SELECT view_id FROM mosaic_views))
                  OR (SELECT fingerprint FROM mosaics WHERE round_id = r.round_id) = '')"""
    return {round_id for (round_id,) in db.connection.execute(sql)}


def waiting_since(db: Database) -> int | None:
    """The Unix time since which some round has been waiting to be processed at all."""
    sql = f"""SELECT min(CASE origin WHEN 'capture' THEN time ELSE (
                  SELECT max(e.time) FROM ledger e WHERE target IS NOT NULL OR EXISTS
                  (SELECT 1 FROM claims WHERE entry_id = e.id AND subject = 'images')) END)
              FROM rounds WHERE id IN (SELECT round_id FROM {_UNCHECKED})
              AND id NOT IN (SELECT round_id FROM mosaics)
              AND EXISTS (SELECT 1 FROM views WHERE round_id = rounds.id)"""
    return db.value(sql)


def shared_inputs(db: Database) -> list[list[object]]:
    """The rows that every round depends on: the calibrations, and the transects' ends.

    The transects count because they say on which side the sea is.
    """
    transects = "SELECT start_x, start_y, end_x, end_y FROM transects WHERE start_x NOT NULL"
    tables = (
        db.rows("SELECT * FROM calibrations ORDER BY id"),
        db.rows(f"{transects} ORDER BY id"),
    )
    return [list(row) for rows in tables for row in rows]


def latest_gaps(db: Database, limit: int) -> list[tuple[int, str]]:
    """The Unix time of the latest daylight rounds, with why each has no position, if so."""
    sql = """SELECT time, CASE WHEN NOT has_line THEN ifnull(nullif(reason, ''), 'no_line')
                 WHEN NOT found AND EXISTS (SELECT 1 FROM positions WHERE shoreline_id = s.id)
                 THEN 'misses_transects' ELSE '' END
             FROM shorelines s WHERE source = 'camera' AND origin = 'detected' AND reason != 'night'
             AND NOT undone ORDER BY time DESC LIMIT ?"""
    return [(second, reason) for second, reason in db.rows(sql, (limit,))]


def last_camera_position(db: Database) -> int | None:
    sql = "SELECT time FROM shorelines WHERE source = 'camera' AND in_force AND found"
    return db.value(f"{sql} ORDER BY time DESC LIMIT 1")


def last_needing_tide(db: Database) -> int | None:
    """The Unix time of the latest view, or of a later line that takes its level from the record."""
    sql = """SELECT max(time) FROM (SELECT max(time) AS time FROM views UNION ALL SELECT * FROM (
                 SELECT time FROM shorelines WHERE in_force AND follows_tide AND source IN
                 ('radar', 'satellite') ORDER BY time DESC LIMIT 1))"""
    return db.value(sql)


def last_upload(db: Database, preset: str, within_s: int) -> int | None:
    """The Unix time of a preset's latest view, if it came by upload.

    It counts as an upload if inbox/images took a file within `within_s` after it.
    """
    sql = """SELECT latest FROM (SELECT max(time) AS latest FROM views WHERE preset = ?)
             WHERE EXISTS (SELECT 1 FROM inbox_items WHERE source = 'images' AND status = 'done'
                           AND time BETWEEN latest AND latest + ?)"""
    return db.value(sql, (preset, within_s))
