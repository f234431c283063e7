"""Tables of entered rows, written so that the ledger can take any write back.

In a keyed table a row replaces the one of its key. A versioned table only grows, and its newest
row of a kind is the one in use.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from storage import ledger
from storage.database import Database, to_json
from storage.ledger import Key

Record = Mapping[str, Any]

_BATCH = 20_000
# The tables that decide water levels. `process` checks the rounds that a change can reach.
_GIVE_LEVELS = ("water_levels", "waves")
_NATURAL_KEYS = {"bed_surveys": ["name"]}
# Columns that say where a row came from, and are ignored when two rows are compared.
_INCIDENTAL = ("origin", "created", "rms_px", "angle_error_deg")
# Defaults for columns that were added later, for the ledger's older rows that lack them.
_ADDED_COLUMNS = {"waves": {"period_kind": 0}}
# The columns that a newer version must share with an older one to outrank it.
VERSIONED = {
    "calibrations": ("preset", "valid_from"),
    "lenses": ("camera", "zoom"),
    "pick_sets": ("preset",),
}


def put(db: Database, table: str, records: Iterable[Record]) -> int:
    """Offer rows to a keyed table, and count those that were new or changed."""
    columns = _key_columns(db, table)
    return _offer(db, table, ((_key(columns, record), dict(record)) for record in records))


def remove(db: Database, table: str, condition: str, parameters: Sequence[Any]) -> int:
    """Take rows out of a keyed table, and count them."""
    columns = _key_columns(db, table)
    with db.transaction():
        rows = db.rows(f"SELECT {', '.join(columns)} FROM {table} WHERE {condition}", parameters)
        return _offer(db, table, ((_key(columns, dict(row)), None) for row in rows))


def replay(db: Database, table: str, keys: set[Key]) -> None:
    """Make these rows of a keyed table what the claims in force make them."""
    state: dict[Key, Record | None] = {}
    for claim in ledger.claims_on(db, table, keys):
        state.setdefault(claim.key, claim.before)
        if claim.in_force:
            state[claim.key] = _winner(state[claim.key], claim.offered)
    _write(db, table, state)


def add_version(db: Database, table: str, record: Record) -> int:
    """Offer a row to a versioned table, and return its id. A repeat of the newest adds nothing."""
    with db.transaction():
        known = _versions(db, table)
        repeated = _repeated(table, list(known.values()), record)
        outcome = "added" if repeated is None else ledger.UNCHANGED
        _claim_version(db, table, {"add": dict(record)}, outcome)
        return _insert(db, table, record) if repeated is None else list(known)[repeated]


def remove_versions(db: Database, table: str, ids: Sequence[int]) -> None:
    with db.transaction():
        known = _versions(db, table)
        for version_id in ids:
            _claim_version(db, table, {"remove": known[version_id]}, "removed")
        if ids:
            replay_versions(db, table)


def replay_versions(db: Database, table: str) -> None:
    """Make a versioned table, ids and all, what the claims in force make it.

    Rows that refer to a version follow it to its new id, or go with it.
    """
    claims = list(ledger.claims(db, table))
    wanted: list[Record] = claims[0].before
    for offered in (claim.offered for claim in claims if claim.in_force):
        if "remove" in offered:
            wanted = [row for row in wanted if not _same(row, offered["remove"])]
        elif _repeated(table, wanted, offered["add"]) is None:
            wanted.append(offered["add"])
    known, moves = _versions(db, table), {}
    for new_id, record in enumerate(wanted, start=1):
        if old_id := next((i for i, row in known.items() if _holds(row, record)), None):
            moves[old_id] = new_id
            del known[old_id]
    db.execute("PRAGMA defer_foreign_keys = ON")
    for gone in known:
        delete_dependants(db, table, gone)
    for child, column in _references(db, table):
        db.execute(
            f"UPDATE {child} SET {column} = json_extract(?1, '$.' || {column}) "
            f"WHERE {column} != json_extract(?1, '$.' || {column})",
            (to_json(moves),),
        )
    db.execute(f"DELETE FROM {table}")
    for new_id, record in enumerate(wanted, start=1):
        _insert(db, table, {**record, "id": new_id})


def delete_dependants(db: Database, table: str, row_id: int) -> None:
    """Delete the rows of every table that refer to this one."""
    for child, column in _references(db, table):
        db.execute(f"DELETE FROM {child} WHERE {column} = ?", (row_id,))


def _offer(db: Database, table: str, offers: Iterable[tuple[Key, Record | None]]) -> int:
    changed, offers, automatic = 0, iter(offers), ledger.is_automatic(db)
    with db.transaction():
        while batch := list(islice(offers, _BATCH)):
            state = _read(db, table, [key for key, _ in batch])
            items, outcomes, new = [], Counter[str](), {}
            for key, offered in batch:
                before = state.get(key)
                after = state[key] = _winner(before, offered)
                if after is not before:
                    new[key], changed = after, changed + 1
                elif automatic:
                    continue
                items.append((key, before, offered))
                outcomes[ledger.outcome(before, after)] += 1
            ledger.claim(db, table, items, outcomes)
            _write(db, table, new)
    return changed


def _winner(before: Record | None, offered: Record | None) -> Record | None:
    """The newer of two rows, unless it holds the same values or has a lower `grade`."""
    if before is None or offered is None:
        return offered
    outranked = offered.get("grade", 0) < before.get("grade", 0)
    return before if outranked or _same(before, offered) else offered


def _same(known: Record, offered: Record) -> bool:
    return all(known.get(name) == offered[name] for name in offered if name not in _INCIDENTAL)


def _holds(known: Record, record: Record) -> bool:
    return all(known.get(name) == record[name] for name in record if name != "created")


def _key_columns(db: Database, table: str) -> list[str]:
    sql = "SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY name != 'time', pk"
    return _NATURAL_KEYS.get(table) or [name for (name,) in db.rows(sql, (table,))]


def _key(columns: Sequence[str], record: Record) -> Key:
    values = tuple(record[name] for name in columns)
    return values if columns[0] == "time" else (0, *values)


def _read(db: Database, table: str, keys: list[Key]) -> dict[Key, Record | None]:
    columns = _key_columns(db, table)
    firsts = to_json([key[-len(columns)] for key in keys])
    sql = f"SELECT * FROM {table} WHERE {columns[0]} IN (SELECT value FROM json_each(?))"
    records = (_without_id(row) for row in db.execute(sql, (firsts,)))
    return {_key(columns, record): record for record in records}


def _write(db: Database, table: str, state: Mapping[Key, Record | None]) -> None:
    columns = _key_columns(db, table)
    if table in _GIVE_LEVELS and state:
        times = (min(state)[0], max(state)[0], ledger.is_automatic(db))
        db.execute("INSERT INTO changed_records VALUES (NULL, ?, ?, ?)", times)
    gone = (key[-len(columns) :] for key, record in state.items() if record is None)
    db.execute_many(f"DELETE FROM {table} WHERE {' AND '.join(f'{c} = ?' for c in columns)}", gone)
    by_columns: dict[tuple[str, ...], list[tuple[Any, ...]]] = {}
    added = _ADDED_COLUMNS.get(table)
    for record in filter(None, state.values()):
        record = {**added, **record} if added else record
        by_columns.setdefault(tuple(record), []).append(tuple(record.values()))
    for names, rows in by_columns.items():
        listed, new = ", ".join(names), ", ".join(f"excluded.{name}" for name in names)
        db.execute_many(
            f"INSERT INTO {table} ({listed}) VALUES ({', '.join('?' * len(names))}) "
            f"ON CONFLICT ({', '.join(columns)}) DO UPDATE SET ({listed}) = ({new})",
            rows,
        )


def _versions(db: Database, table: str) -> dict[int, Record]:
    return {row["id"]: _without_id(row) for row in db.rows(f"SELECT * FROM {table} ORDER BY id")}


def _without_id(row: Any) -> Record:
    return {name: value for name, value in dict(row).items() if name != "id"}


def _repeated(table: str, known: Sequence[Record], record: Record) -> int | None:
    """The index of the newest version of the record's kind, if it says the same."""
    for index in reversed(range(len(known))):
        if all(known[index].get(name) == record.get(name) for name in VERSIONED[table]):
            return index if _same(known[index], record) else None
    return None


def _claim_version(db: Database, table: str, offered: Record, outcome: str) -> None:
    before = None if ledger.has_claims(db, table) else list(_versions(db, table).values())
    ledger.claim(db, table, [((0,), before, offered)], {outcome: 1})


def _insert(db: Database, table: str, record: Record) -> int:
    sql = f"INSERT INTO {table} ({', '.join(record)}) VALUES ({', '.join('?' * len(record))})"
    return int(db.execute(sql, tuple(record.values())).lastrowid or 0)


def _references(db: Database, table: str) -> list[tuple[str, str]]:
    sql = (
        'SELECT t.name, k."from" FROM sqlite_master t, pragma_foreign_key_list(t.name) k '
        "WHERE t.type = 'table' AND k.\"table\" = ?"
    )
    return [(child, column) for child, column in db.rows(sql, (table,))]
