"""How the camera's lines were made: by which method, and along which feature of the picture."""

import json
from collections import Counter, defaultdict

from storage.database import Database, to_json
from storage.times import Span

_DETECTED = "source = 'camera' AND origin = 'detected' AND has_line AND most_doubt IS NOT NULL"


def rounds_made_otherwise(db: Database, method: str, version: int, span: Span) -> set[int]:
    """The ids of the rounds whose detected line is not from this version of this method."""
    sql = (
        "SELECT round_id FROM shorelines WHERE origin = 'detected' AND round_id IS NOT NULL AND "
        "time BETWEEN ? AND ? AND (method, json_extract(settings, '$.version')) IS NOT (?, ?)"
    )
    return {row[0] for row in db.rows(sql, (*span.seconds, method, version))}


def flag_other_features(db: Database) -> Counter[str]:
    """Among the lines made with the same settings, flag those whose feature is not the commonest.

    Returns how many lines in force are flagged, by their feature. A tie goes to the one asked for.
    """
    sql = f"SELECT settings, count(*) FROM shorelines WHERE {_DETECTED} AND NOT undone GROUP BY 1"
    groups = defaultdict(list)
    for text, count in db.rows(sql):
        settings = json.loads(text)
        feature = settings.pop("feature", "")
        groups[to_json(settings)].append((count, feature == settings.get("follow"), text))
    others = [text for group in groups.values() for *_, text in sorted(group)[:-1]]
    other = "settings IN (SELECT value FROM json_each(?1))"
    changed = f"{_DETECTED} AND other_feature != ({other})"
    if db.value(f"SELECT 1 FROM shorelines WHERE {changed} LIMIT 1", (to_json(others),)):
        with db.transaction():
            sql = f"UPDATE shorelines SET other_feature = NOT other_feature WHERE {changed}"
            db.execute(sql, (to_json(others),))
    flagged = db.rows("SELECT settings FROM shorelines WHERE other_feature AND in_force")
    return Counter(json.loads(text).get("feature", "") for (text,) in flagged)
