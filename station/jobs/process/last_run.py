"""The inputs that `process` last finished with. While they stand, no round can be out of date."""

import json
from hashlib import sha256
from pathlib import Path
from typing import Any

from station.folder import Station
from storage import facts

_FACT = "processed"


def finished_with(station: Station) -> dict[str, Any]:
    """The `inputs` of the last whole run, or nothing."""
    return facts.get(station.db, _FACT) or {}


def inputs(station: Station) -> dict[str, Any]:
    """Values that change whenever a processed round may have gone out of date."""
    config = station.config.model_dump(mode="json", exclude={"alerts", "retention", "schedule"})
    # Installing another release writes this file anew.
    files = [Path(__file__), *sorted(station.root.glob("site-model*"))]
    stamps = [(path.name, path.stat().st_mtime_ns) for path in files]
    return {
        "entry": facts.last_id(station.db, "ledger"),
        "rest": sha256(json.dumps([config, stamps]).encode()).hexdigest(),
    }


def note_begun(station: Station) -> dict[str, Any]:
    """Return the present `inputs`. Going back to earlier ones will no longer prove anything."""
    known, state = facts.get(station.db, _FACT), inputs(station)
    if known and known["rest"] not in (state["rest"], ""):
        facts.put(station.db, _FACT, known | {"rest": ""})
    return state


def note_processed(station: Station, began_with: dict[str, Any]) -> None:
    """Every round is up to date with these `inputs`."""
    if facts.get(station.db, _FACT) != began_with:
        facts.put(station.db, _FACT, began_with)
