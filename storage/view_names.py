"""Renaming a view wherever it is filed. Archived files stay where they are."""

import json
import zlib
from typing import Any

from storage import facts
from storage.database import Database
from storage.sight import MEASURING


def in_use(db: Database, name: str) -> bool:
    """Whether any image or calibration is filed under the name, in any letter case."""
    sql = "SELECT 1 FROM {} WHERE preset = ? COLLATE NOCASE LIMIT 1"
    return any(db.value(sql.format(table), (name,)) for table in ("views", "calibrations"))


def rename(db: Database, old: str, new: str) -> None:
    """The ledger's claims are rewritten too, so that an earlier entry can still be undone."""
    sql = (
        "SELECT t.name FROM sqlite_master t, pragma_table_info(t.name) c "
        "WHERE t.type = 'table' AND c.name = 'preset'"
    )
    with db.transaction():
        tables = [table for (table,) in db.rows(sql)]
        for table in tables:
            db.execute(f"UPDATE OR REPLACE {table} SET preset = ? WHERE preset = ?", (new, old))
        if old in (measured := facts.get(db, MEASURING) or []):
            facts.put(db, MEASURING, sorted(new if name == old else name for name in measured))
        for id_, *texts in db.rows("SELECT shoreline_id, drawn, present FROM line_mappings"):
            renamed = [text and json.dumps(_renamed(json.loads(text), old, new)) for text in texts]
            sql = "UPDATE line_mappings SET drawn = ?, present = ? WHERE shoreline_id = ?"
            db.execute(sql, (*renamed, id_))
        for id_, subject in db.rows("SELECT id, subject FROM claims"):
            if subject in (*tables, "images"):
                _rename_claim(db, id_, old, new)


def _rename_claim(db: Database, claim_id: int, old: str, new: str) -> None:
    """A key is a time, and then the view's name if it has one."""
    packed = db.value("SELECT items FROM claims WHERE id = ?", (claim_id,))
    items = _renamed(json.loads(zlib.decompress(packed)), old, new)
    for key, _, _ in items:
        if key[1:2] == [old]:
            key[1] = new
    packed = zlib.compress(json.dumps(items).encode(), 1)
    db.execute("UPDATE claims SET items = ? WHERE id = ?", (packed, claim_id))


def _renamed(value: Any, old: str, new: str, names_a_view: bool = False) -> Any:
    if isinstance(value, dict):
        naming = ("preset", "companions", "round")
        return {key: _renamed(each, old, new, key in naming) for key, each in value.items()}
    if isinstance(value, list):
        return [_renamed(each, old, new, names_a_view) for each in value]
    return new if names_a_view and value == old else value
