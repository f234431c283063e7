"""The job log: every round and background job, done or with its reason."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from storage.database import Database, Row
from storage.times import from_seconds, to_seconds

ROUNDS = ("round", "capture")


@dataclass(frozen=True)
class Job:
    kind: str
    due: datetime
    status: str
    reason: str = ""
    ended: datetime | None = None
    round_id: int | None = None


def record(db: Database, job: Job) -> None:
    """Add an entry, or replace the one of the same kind and time. A miss replaces nothing."""
    ended = job.ended and to_seconds(job.ended)
    db.execute(
        "INSERT INTO jobs VALUES (NULL, ?, ?, ?, ?, ?, ?) ON CONFLICT (kind, due) DO UPDATE SET "
        "(ended, status, reason, round_id) = (excluded.ended, excluded.status, excluded.reason, "
        "excluded.round_id) "
        "WHERE status = 'running' OR excluded.status NOT IN ('missed', 'skipped')",
        (job.kind, to_seconds(job.due), ended, job.status, job.reason, job.round_id),
    )


def attempted(db: Database, due: datetime) -> bool:
    """Whether the round of that time was begun, as it may have been if the clock went back."""
    sql = "SELECT status FROM jobs WHERE kind = 'round' AND due = ?"
    return db.value(sql, (to_seconds(due),)) not in (None, "missed", "skipped")


def mark_interrupted(db: Database) -> None:
    """Close what a scheduler that died left open."""
    db.execute(
        "UPDATE jobs SET status = 'interrupted', reason = 'the scheduler was killed or lost power' "
        "WHERE status = 'running'"
    )


def recent(
    db: Database,
    limit: int,
    kinds: Sequence[str] = (),
    statuses: Sequence[str] = (),
    until: datetime | None = None,
) -> list[Job]:
    """The newest first. An empty sequence selects all."""
    filters = {"kind": kinds, "status": statuses}
    where = "".join(f" AND {k} IN ({','.join('?' * len(v))})" for k, v in filters.items() if v)
    sql = f"SELECT * FROM jobs WHERE due <= ?{where} ORDER BY due DESC, id DESC LIMIT ?"
    last = to_seconds(until) if until else 2**62
    return list(map(_job, db.rows(sql, (last, *kinds, *statuses, limit))))


def forget_routine(db: Database, before: datetime) -> None:
    """Background jobs that went well are of no lasting interest; rounds and failures are."""
    sql = "DELETE FROM jobs WHERE due < ? AND status = 'done' AND kind NOT IN (?, ?)"
    db.execute(sql, (to_seconds(before), *ROUNDS))


def _job(row: Row) -> Job:
    ended = None if row["ended"] is None else from_seconds(row["ended"])
    due = from_seconds(row["due"])
    return Job(row["kind"], due, row["status"], row["reason"], ended, row["round_id"])
