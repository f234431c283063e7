"""Taking images and lines out of the record, with all that was derived from them."""

import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePosixPath

from storage import ledger_rows, shorelines
from storage.archive import WITHDRAWN
from storage.database import Database, to_json
from storage.files import atomic_path
from storage.images import Image, free_second, move_round, outdate_round
from storage.times import Span

# `shorelines.undone` is 1 for a decision that the operator took back, and else one of these.
_LINE_WITHDRAWN, _ROUND_WITHDRAWN = 2, 3
_AT = "time = ? AND source = ?"


def kept_path(image: Image) -> str:
    """Where an original lies while it is not in the record."""
    return str(WITHDRAWN / image.sha256[:16] / PurePosixPath(image.path).name)


def note_kept(db: Database, image: Image) -> None:
    db.put("withdrawn_files", {"path": kept_path(image), "sha256": image.sha256})


def take_out(db: Database, root: Path, image: Image) -> None:
    """Copy an original apart and delete its row. `finish_moves` then deletes its file."""
    if (root / image.path).exists():
        _copy(root / image.path, root / kept_path(image))
        note_kept(db, image)
    image_id, view_id = db.rows("SELECT id, view_id FROM images WHERE path = ?", (image.path,))[0]
    ledger_rows.delete_dependants(db, "images", image_id)
    db.execute("DELETE FROM images WHERE id = ?", (image_id,))
    # The picture that replaces a lost one has the same path.
    db.execute("DELETE FROM written_off WHERE path = ?", (image.path,))
    db.put("file_moves", {"path": image.path, "source": None})
    outdate_round(db, view_id)


def bring_back(db: Database, root: Path, image: Image) -> bool:
    """Have `finish_moves` put a withdrawn original back. False if it was lost before."""
    if not (root / kept_path(image)).exists():
        return False
    db.put("file_moves", {"path": image.path, "source": kept_path(image)})
    db.execute("DELETE FROM withdrawn_files WHERE path = ?", (kept_path(image),))
    return True


def delete_view(db: Database, view_id: int) -> None:
    """Delete a view that has no image, unless a storm sequence or a timestack was taken in it."""
    sql = "SELECT 1 FROM sequences WHERE view_id = ?1 UNION SELECT 1 FROM stacks WHERE view_id = ?1"
    if not db.value(sql, (view_id,)):
        outdate_round(db, view_id)
        db.execute(
            "UPDATE positions SET view_id = NULL WHERE view_id = ?1 AND shoreline_id IN (SELECT "
            "s.id FROM views v JOIN shorelines s ON s.round_id = v.round_id WHERE v.id = ?1)",
            (view_id,),
        )
        ledger_rows.delete_dependants(db, "views", view_id)
        db.execute("DELETE FROM views WHERE id = ?", (view_id,))


def settle_round(db: Database, round_id: int, frozen: bool) -> None:
    """Date a round by its first view, or delete it if it has none left.

    The decisions on a deleted round's line are shelved: kept, but out of force. If the round is
    `frozen`, having lost the pictures to find its line again, that line is shelved too.
    """
    first = db.value("SELECT min(time) FROM views WHERE round_id = ?", (round_id,))
    if first is not None:
        move_round(db, round_id, first := free_second(db, first, round_id))
        if db.execute(
            "UPDATE shorelines SET undone = 0, round_id = ? "
            f"WHERE {_AT} AND undone = {_ROUND_WITHDRAWN} AND (decided IS NOT NULL OR ?)",
            (round_id, first, "camera", frozen),
        ).rowcount:
            shorelines.settle(db, "camera", first)
        return
    own = (round_id,)
    lines = db.rows("SELECT DISTINCT source, time FROM shorelines WHERE round_id = ?", own)
    standing = "WHERE round_id = ? AND NOT undone"
    if not frozen:
        db.execute(f"DELETE FROM shorelines {standing} AND origin = 'detected'", own)
    db.execute(f"UPDATE shorelines SET undone = {_ROUND_WITHDRAWN} {standing}", own)
    for table in ("shorelines", "jobs"):
        db.execute(f"UPDATE {table} SET round_id = NULL WHERE round_id = ?", own)
    for source, second in lines:
        shorelines.settle(db, source, second)
    for (path,) in db.rows("SELECT path FROM mosaics WHERE round_id = ? AND path NOT NULL", own):
        db.put("file_moves", {"path": path, "source": None})
    ledger_rows.delete_dependants(db, "rounds", round_id)
    db.execute("DELETE FROM rounds WHERE id = ?", own)


def outdate_unmapped_rounds(db: Database) -> None:
    """Mark as out of date the rounds with a view whose calibration has gone."""
    db.execute(
        "UPDATE mosaics SET fingerprint = '' WHERE round_id IN "
        "(SELECT round_id FROM views WHERE id NOT IN (SELECT view_id FROM mosaic_views))"
    )


def reserve_line_id(db: Database) -> int:
    """An id above every line's, which nothing else will be given."""
    if not db.execute(
        "UPDATE sqlite_sequence SET seq = seq + 1 WHERE name = 'shorelines'"
    ).rowcount:
        db.execute("INSERT INTO sqlite_sequence VALUES ('shorelines', 1)")
    return int(db.value("SELECT seq FROM sqlite_sequence WHERE name = 'shorelines'"))


def file_lines(db: Database, span: Span, sources: Sequence[str]) -> list[tuple[int, str]]:
    """The time and source of each line that came from a file."""
    sql = (
        "SELECT DISTINCT time, source FROM shorelines WHERE method = 'file' AND NOT undone "
        "AND origin IN ('imported', 'edited') AND time BETWEEN ?1 AND ?2 "
        "AND (?3 = '[]' OR source IN (SELECT value FROM json_each(?3)))"
    )
    return [(row[0], row[1]) for row in db.rows(sql, (*span.seconds, to_json(sources)))]


def reset_line(db: Database, second: int, source: str, ids: Iterable[int]) -> None:
    """Delete these versions of a line, and bring back those that were shelved with them."""
    db.execute_many("DELETE FROM shorelines WHERE id = ?", [(each,) for each in ids])
    sql = f"UPDATE shorelines SET undone = 0 WHERE {_AT} AND undone = {_LINE_WITHDRAWN}"
    db.execute(sql, (second, source))
    shorelines.settle(db, source, second)


def first_file_version(db: Database, second: int, source: str) -> int:
    sql = (
        f"SELECT min(id) FROM shorelines WHERE {_AT} AND method = 'file' AND origin != 'tabulated'"
    )
    return int(db.value(sql, (second, source)) or 2**62)


def shelve_versions(db: Database, second: int, source: str, first: int, last: int) -> None:
    """Put a line's imported versions and decisions with ids in this range out of force."""
    db.execute(
        f"UPDATE shorelines SET undone = {_LINE_WITHDRAWN} WHERE {_AT} AND id BETWEEN ? AND ? "
        "AND NOT undone AND origin NOT IN ('detected', 'tabulated')",
        (second, source, first, last),
    )
    shorelines.settle(db, source, second)


def _copy(source: Path, target: Path) -> None:
    with atomic_path(target) as partial:
        try:
            partial.hardlink_to(source)
        except OSError:
            shutil.copy2(source, partial)
