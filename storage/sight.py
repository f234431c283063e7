"""What each preset has seen: its images, any repeats, and what each round got of it."""

from collections.abc import Iterator, Mapping
from contextlib import closing

from storage import facts
from storage.database import Database

MEASURED, COVERED = "measured", "covered"

MEASURING = "presets that have measured"


def note_scene(db: Database, sha256: str, scene: str) -> None:
    """Record a picture's `scene`, the digest of its pixels by which copies are known.

    Call it before the image is added. A picture that is archived already keeps the scene it has.
    """
    sql = """INSERT OR IGNORE INTO picture_scenes SELECT ?1, ?2
             WHERE NOT EXISTS (SELECT 1 FROM images WHERE sha256 = ?1)"""
    db.execute(sql, (sha256, scene))


def round_views(db: Database, round_id: int) -> list[tuple[int, str, str, bool]]:
    """Each processed view's id, preset, reason for being left out, and whether it is a repeat.

    A repeat shows the very scene of an earlier picture of its preset.
    """
    sql = """SELECT v.id, v.preset, m.reason, EXISTS (
                 SELECT 1 FROM image_scenes own
                 CROSS JOIN image_scenes earlier USING (preset, scene)
                 WHERE earlier.time < own.time AND own.image_id = (
                     SELECT id FROM images WHERE view_id = v.id AND kind IN ('timex', 'snap')
                     ORDER BY kind = 'snap' LIMIT 1))
             FROM views v JOIN mosaic_views m ON m.view_id = v.id WHERE v.round_id = ? ORDER BY 2"""
    return [(row[0], row[1], row[2], bool(row[3])) for row in db.rows(sql, (round_id,))]


def first_image(db: Database, preset: str) -> int | None:
    return db.value("SELECT min(time) FROM views WHERE preset = ?", (preset,))


def last_image(db: Database, preset: str) -> int | None:
    """The Unix time of a preset's latest view."""
    return db.value("SELECT max(time) FROM views WHERE preset = ?", (preset,))


def save_outcomes(db: Database, round_id: int, outcomes: Mapping[str, str]) -> None:
    db.execute("DELETE FROM view_outcomes WHERE round_id = ?", (round_id,))
    sql = "INSERT INTO view_outcomes SELECT id, ?, time, ? FROM rounds WHERE id = ?"
    db.execute_many(sql, [(*outcome, round_id) for outcome in outcomes.items()])
    known = have_measured(db)
    if new := {preset for preset, outcome in outcomes.items() if outcome == MEASURED} - known:
        facts.put(db, MEASURING, sorted(known | new))


def have_measured(db: Database) -> set[str]:
    """The presets that ever gave a position, even if processing again has since taken it away."""
    return set(facts.get(db, MEASURING) or ())


def last_outcome(db: Database, preset: str, outcome: str) -> int | None:
    """The Unix time of the preset's latest round with that outcome."""
    sql = "SELECT max(time) FROM view_outcomes WHERE preset = ? AND outcome = ?"
    return db.value(sql, (preset, outcome))


def outcomes_until(db: Database, preset: str, last: int, limit: int) -> list[str]:
    """The outcomes of the preset's latest rounds up to a Unix time, the newest first."""
    sql = """SELECT outcome FROM view_outcomes WHERE preset = ? AND time <= ?
             ORDER BY time DESC LIMIT ?"""
    return [outcome for (outcome,) in db.rows(sql, (preset, last, limit))]


def outcomes(
    db: Database, preset: str, after: int | None = None, newest_first: bool = True
) -> Iterator[tuple[int, str]]:
    """The Unix time and outcome of a preset's rounds, read lazily."""
    order = "DESC" if newest_first else "ASC"
    sql = (
        f"SELECT time, outcome FROM view_outcomes WHERE preset = ? AND time > ? ORDER BY 1 {order}"
    )
    rows = db.connection.execute(sql, (preset, -(2**62) if after is None else after))
    # A cursor that is left open holds its snapshot, and the next write would be refused.
    with closing(rows):
        yield from rows
