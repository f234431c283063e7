"""The files that the database names, for checking them and for letting them go."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from storage import ledger_rows
from storage.database import Database, to_json
from storage.times import ALL_TIME, Span, now, to_seconds

_KEPT = """(i.id NOT IN (SELECT image_id FROM dropped_images)
            AND i.path NOT IN (SELECT path FROM written_off))"""
# A condition on `r.round_id`: the round cannot be processed again.
FROZEN = f"""EXISTS (SELECT 1 FROM views v CROSS JOIN images i ON i.view_id = v.id
    WHERE v.round_id = r.round_id AND NOT {_KEPT} AND (i.kind IN ('timex', 'var') OR i.kind = 'snap'
        AND NOT EXISTS (SELECT 1 FROM images WHERE view_id = v.id AND kind = 'timex')))"""


@dataclass(frozen=True)
class KeptFile:
    """`sha256` is None where only the file's presence can be checked."""

    path: str
    sha256: str | None


def kept_files(db: Database) -> Iterator[KeptFile]:
    """Every file that cannot be made again."""
    sql = f"""SELECT * FROM (SELECT path, sha256 FROM images i WHERE {_KEPT}
              UNION ALL SELECT path, sha256 FROM withdrawn_files
              UNION ALL SELECT path, sha256 FROM sequences
              UNION ALL SELECT path, sha256 FROM stacks
              UNION ALL SELECT path, sha256 FROM depth_maps
              UNION ALL SELECT DISTINCT reference_path, NULL FROM calibrations
                        WHERE reference_path IS NOT NULL
              UNION SELECT reference_path, NULL FROM poses
                    WHERE reference_path LIKE 'archive/references/%'
              UNION SELECT reference_path, NULL FROM pick_sets WHERE reference_path IS NOT NULL)
              WHERE path NOT IN (SELECT path FROM written_off)"""
    return (KeptFile(*row) for row in db.execute(sql))


def droppable_images(
    db: Database, kinds: Sequence[str], before: datetime, limit: int
) -> list[tuple[int, str]]:
    """Ids and paths, oldest first, of processed originals that no pose is measured from.

    A view that a mended set-up could still measure does not count as processed.
    """
    sql = f"""SELECT i.id, i.path FROM views v JOIN images i ON i.view_id = v.id
              JOIN mosaics m ON m.round_id = v.round_id
              JOIN mosaic_views used ON used.view_id = v.id AND used.calibration_id IS NOT NULL
              WHERE v.time < ? AND i.kind IN ({",".join("?" * len(kinds))}) AND {_KEPT}
              AND i.path NOT IN (SELECT reference_path FROM poses WHERE reference_path IS NOT NULL)
              AND v.round_id NOT IN (SELECT round_id FROM unchecked_rounds)
              AND substr(used.reason, 1, instr(used.reason, ':') - 1)
                  NOT IN ('misses_grid', 'wrong_size', 'pose_rejected', 'unposed')
              ORDER BY v.time LIMIT ?"""
    return [(row[0], row[1]) for row in db.rows(sql, (to_seconds(before), *kinds, limit))]


def mosaic_rounds(db: Database) -> dict[str, int]:
    """The id of each mosaic's round, by the mosaic's path."""
    return dict(db.connection.execute("SELECT path, round_id FROM mosaics WHERE path NOT NULL"))


def bytes_taken(db: Database, span: Span) -> int:
    """The size of the originals of the views in a span."""
    each = (
        f"(SELECT total(bytes) FROM views v CROSS JOIN {table} ON view_id = v.id "
        "WHERE v.time BETWEEN ?1 AND ?2)"
        for table in ("images", "sequences", "stacks")
    )
    return int(db.value(f"SELECT {' + '.join(each)}", span.seconds))


def mark_dropped(db: Database, image_id: int) -> None:
    db.execute("INSERT OR IGNORE INTO dropped_images VALUES (?, ?)", (image_id, to_seconds(now())))


def take_back(db: Database, path: str) -> bool:
    """An image's file is there again. False if it had been neither pruned nor written off."""
    sql = "DELETE FROM dropped_images WHERE image_id = (SELECT id FROM images WHERE path = ?)"
    pruned = db.execute(sql, (path,)).rowcount
    return bool(pruned + ledger_rows.remove(db, "written_off", "path = ?", (path,)))


def dropped_paths(db: Database) -> set[str]:
    return {
        row[0] for row in db.rows("SELECT path FROM dropped_images JOIN images ON id = image_id")
    }


def written_off(db: Database) -> list[str]:
    return [path for (path,) in db.rows("SELECT path FROM written_off ORDER BY path")]


def write_off(db: Database, lost: Sequence[str], found: Sequence[str]) -> None:
    second, listed = to_seconds(now()), "path IN (SELECT value FROM json_each(?))"
    with db.transaction():
        ledger_rows.put(db, "written_off", ({"path": path, "time": second} for path in lost))
        ledger_rows.remove(db, "written_off", listed, (to_json(found),))


def frozen_rounds(db: Database, span: Span = ALL_TIME) -> set[int]:
    """Of the rounds with a view in the span, those that have lost a picture to be measured on."""
    sql = f"SELECT DISTINCT round_id FROM views r WHERE time BETWEEN ? AND ? AND {FROZEN}"
    return {row[0] for row in db.rows(sql, span.seconds)}


def is_frozen(db: Database, round_id: int) -> bool:
    return bool(db.value(f"SELECT {FROZEN} FROM (SELECT ? AS round_id) r", (round_id,)))


def database_faults(db: Database) -> list[str]:
    faults = [row[0] for row in db.rows("PRAGMA integrity_check(20)") if row[0] != "ok"]
    broken = {
        f"rows of {row[0]} name missing {row[2]}" for row in db.rows("PRAGMA foreign_key_check")
    }
    return faults + sorted(broken)
