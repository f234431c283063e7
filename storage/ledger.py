"""The list of all that was entered into the station, from which any of it can be taken back.

An entry holds claims: each value that it offered, even one that changed nothing, with what was
there before. A value is then whatever the claims in force make of it, taken in order. So undoing
any entry gives what the others alone would have given.
"""

import json
import secrets
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, is_dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from storage.database import Database, Row, to_json
from storage.formats.imagery.argus import anonymous
from storage.times import from_seconds, iso, now, to_seconds

# A key begins with its Unix time, or with 0.
Key = tuple[Any, ...]
Item = tuple[Key, Any, Any]
UNCHANGED, HELD = "unchanged", "held back"


@dataclass(frozen=True)
class Entry:
    """`changes` counts outcomes by subject. An undo or a redo names its `target`."""

    id: int
    time: datetime
    action: str
    file: str
    options: Mapping[str, Any]
    changes: Mapping[str, Mapping[str, int]]
    automatic: bool
    target: int | None
    undone_by: int | None


class Claim(NamedTuple):
    key: Key
    before: Any
    offered: Any
    entry_id: int
    in_force: bool


@dataclass
class _Recording:
    action: str
    file: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    automatic: bool = False
    # Identifies the entry in place of its row's id, which a rollback could hand to another entry.
    token: str = field(default_factory=lambda: secrets.token_hex(8))


_recordings: WeakKeyDictionary[Database, _Recording] = WeakKeyDictionary()


@contextmanager
def recording(
    db: Database,
    action: str,
    file: Path | str | None = None,
    options: Mapping[str, Any] | None = None,
    automatic: bool = False,
) -> Iterator[None]:
    """Make one entry of all that the block enters, in however many transactions.

    An inner recording joins the outer one. Nothing offered leaves no entry, and an `automatic`
    one keeps only what changed.
    """
    if db in _recordings:
        yield
        return
    name = str(file.absolute() if isinstance(file, Path) else file or "")
    # A file's name need not be valid UTF-8.
    name = anonymous(name.encode(errors="replace").decode())
    _recordings[db] = _Recording(action, name, _given(options or {}), automatic)
    try:
        yield
    finally:
        del _recordings[db]


def is_automatic(db: Database) -> bool:
    return db in _recordings and _recordings[db].automatic


def claim(db: Database, subject: str, items: Sequence[Item], outcomes: Mapping[str, int]) -> None:
    """Record the values that an entry offers. Call it in the transaction that stores them."""
    outcomes = +Counter(outcomes)
    if not items or (is_automatic(db) and outcomes.keys() <= {UNCHANGED}):
        return
    with db.transaction():
        entry_id = _entry_id(db, _recordings.get(db) or _Recording(f"store {words(subject)}"))
        times = [key[0] for key, _, _ in items]
        packed = zlib.compress(json.dumps(items, default=_encoded).encode(), 1)
        values = (entry_id, subject, min(times), max(times), packed)
        db.execute("INSERT INTO claims VALUES (NULL, ?, ?, ?, ?, ?)", values)
        changes = json.loads(db.value("SELECT changes FROM ledger WHERE id = ?", (entry_id,)))
        changes[subject] = outcomes + Counter(changes.get(subject, {}))
        db.execute("UPDATE ledger SET changes = ? WHERE id = ?", (to_json(changes), entry_id))


def outcome(before: Any, after: Any) -> str:
    if before == after:
        return UNCHANGED
    return "added" if before is None else "removed" if after is None else "replaced"


def words(subject: str) -> str:
    return subject.replace("_", " ")


def entries(db: Database, limit: int | None = None, automatic: bool = True) -> list[Entry]:
    """The latest entries, oldest first."""
    sql = "SELECT * FROM ledger WHERE automatic <= ? ORDER BY id DESC LIMIT ?"
    return [_entry(row) for row in reversed(db.rows(sql, (automatic, limit or -1)))]


def by_id(db: Database, entry_id: int) -> Entry | None:
    row = db.row("SELECT * FROM ledger WHERE id = ?", (min(max(entry_id, 0), 2**62),))
    return None if row is None else _entry(row)


def latest(db: Database) -> Entry | None:
    """The operator's last entry that is in force, but for one that was wholly held back.

    A tide file in the inbox counts, since someone put it there.
    """
    sql = "SELECT * FROM ledger WHERE NOT automatic OR action = 'import tides' ORDER BY id DESC"
    for entry in map(_entry, db.rows(sql)):
        entered = any(counts.keys() - {HELD} for counts in entry.changes.values())
        if entered and entry.target is None and entry.undone_by is None:
            return entry
    return None


def reverse(db: Database, entry: Entry) -> Entry:
    """Add the entry that undoes this one. Undoing an undo puts its target in force again."""
    target = entry.target or entry.id
    undoing = entry.action != "undo"
    new = _entry_id(db, _Recording("undo" if undoing else "redo"))
    db.execute("UPDATE ledger SET target = ? WHERE id = ?", (target, new))
    # Each undo or redo of one entry supersedes the one before it.
    sql = "UPDATE ledger SET undone_by = ?1 WHERE target = ?2 AND id < ?1 AND undone_by IS NULL"
    db.execute(sql, (new, target))
    db.execute("UPDATE ledger SET undone_by = ? WHERE id = ?", (new if undoing else None, target))
    return _entry(db.rows("SELECT * FROM ledger WHERE id = ?", (new,))[0])


def keys_of(db: Database, entry_id: int) -> dict[str, set[Key]]:
    """By subject, all that an entry made a claim on."""
    found: dict[str, set[Key]] = {}
    sql = "SELECT subject, items FROM claims WHERE entry_id = ?"
    for subject, packed in db.execute(sql, (entry_id,)):
        found.setdefault(subject, set()).update(tuple(key) for key, _, _ in _items(packed))
    return found


def claims(db: Database, subject: str, first: int = 0, last: int = 0) -> Iterator[Claim]:
    """Every claim on a subject between two Unix times, in the order in which they were made."""
    sql = (
        "SELECT c.id, entry_id, undone_by IS NULL FROM claims c JOIN ledger e ON e.id = entry_id "
        "WHERE subject = ? AND last_time >= ? AND first_time <= ? ORDER BY c.id"
    )
    for claim_id, entry_id, in_force in db.rows(sql, (subject, first, last)):
        packed = db.value("SELECT items FROM claims WHERE id = ?", (claim_id,))
        for key, before, offered in _items(packed):
            if first <= key[0] <= last:
                yield Claim(tuple(key), before, offered, entry_id, bool(in_force))


def claims_on(db: Database, subject: str, keys: set[Key]) -> Iterator[Claim]:
    found = claims(db, subject, min(key[0] for key in keys), max(key[0] for key in keys))
    return (each for each in found if each.key in keys)


def extent(db: Database, subject: str, first: int, last: int) -> list[int]:
    """The first and last time of a subject's claims between two times; empty if it has none."""
    sql = (
        "SELECT min(first_time), max(last_time) FROM claims "
        "WHERE subject = ? AND last_time BETWEEN ? AND ?"
    )
    return [second for second in db.rows(sql, (subject, first, last))[0] if second is not None]


def has_claims(db: Database, subject: str) -> bool:
    return bool(db.value("SELECT 1 FROM claims WHERE subject = ? LIMIT 1", (subject,)))


def _entry_id(db: Database, made: _Recording) -> int:
    db.execute(
        "INSERT OR IGNORE INTO ledger (token, time, action, file, options, automatic) "
        "VALUES (?, ?, ?, ?, ?, ?)",
        (
            made.token,
            to_seconds(now()),
            made.action,
            made.file,
            anonymous(json.dumps(made.options)),
            made.automatic,
        ),
    )
    return int(db.value("SELECT id FROM ledger WHERE token = ?", (made.token,)))


def _entry(row: Row) -> Entry:
    return Entry(
        row["id"],
        from_seconds(row["time"]),
        row["action"],
        row["file"],
        json.loads(row["options"]),
        json.loads(row["changes"]),
        bool(row["automatic"]),
        row["target"],
        row["undone_by"],
    )


def _given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were set, with those inside a dataclass under their own names."""
    given: dict[str, Any] = {}
    for name, value in options.items():
        if is_dataclass(value):
            own = {f.name: getattr(value, f.name) for f in fields(value)}
            own = {f.name: own[f.name] for f in fields(value) if own[f.name] is not f.default}
            given |= _given({key: each for key, each in own.items() if not is_dataclass(each)})
        elif isinstance(value, datetime):
            given[name] = iso(value)
        elif isinstance(value, str | int | float) and value:
            given[name] = value
        elif isinstance(value, Path | tuple | list) and value:
            given[name] = json.loads(json.dumps(value, default=str))
    return given


def _encoded(value: Any) -> Any:
    return {"hex": value.hex()} if isinstance(value, bytes) else value.tolist()


def _items(packed: bytes) -> list[Any]:
    def decoded(value: dict[str, Any]) -> Any:
        return bytes.fromhex(value["hex"]) if value.keys() == {"hex"} else value

    return list(json.loads(zlib.decompress(packed), object_hook=decoded))
