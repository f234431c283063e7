"""Which rounds a change of the settings, the calibrations or the water levels can reach.

Changes to a round's own views and poses list it by themselves: see `storage.unchecked`.
"""

import json
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

from station.folder import Station
from storage import backlog, facts, unchecked, water_levels
from storage.times import ALL_TIME
from storage.unchecked import RecordChange

_INPUTS = "inputs of the rounds"
_PREDICTED_TO = "predictions checked to"
_NETWORK = Path(__file__).parents[2] / "shoreline" / "network"
# No round's result depends on these.
_OPERATION = {"alerts", "retention", "schedule", "storm", "inbox", "dashboard", "runup"}
# Each sample from a feed moves every predicted level by a hair. They are made again only once the
# record has grown by a cycle of springs and neaps.
_REFIT_AFTER_S = 15 * 86400
# A view's level is that at the middle of its exposure, and the end of a record reaches a little on.
_MARGIN_S = 6 * 3600


def stamp(station: Station) -> str:
    """A digest of what all rounds share, made without loading the pipeline."""
    config = station.config.model_dump(mode="json", exclude=_OPERATION)
    # Installing another release writes this file anew.
    files = [Path(__file__), *_NETWORK.glob("*.onnx"), *station.root.glob("site-model*")]
    dates = sorted((path.name, path.stat().st_mtime_ns) for path in files)
    whole = [
        config,
        dates,
        backlog.shared_inputs(station.db),
        facts.get(station.db, facts.RUNUP_LIFT),
    ]
    return sha256(json.dumps(whole).encode()).hexdigest()


def shared_inputs_changed(station: Station) -> bool:
    """Whether any round may be out of date, besides those that are listed as unchecked."""
    return (facts.get(station.db, _INPUTS) or [None])[0] != stamp(station)


def list_changed_rounds(station: Station, inputs: list[str]) -> None:
    """Put all that a change has reached on the unchecked list. `inputs` begins with the `stamp`."""
    db, changes = station.db, unchecked.record_changes(station.db)
    everything = facts.get(db, _INPUTS) != inputs
    unreadable = unchecked.with_unreadable_files(db)
    if not (everything or changes or unreadable):
        return
    refit, record = everything or _refit_is_due(station, changes), water_levels.extent(db)
    relevelled = set() if everything else relevelled_rounds(station, changes)
    with db.transaction():
        if everything:
            unchecked.add_span(db, ALL_TIME)
            facts.put(db, _INPUTS, inputs)
        if refit:
            facts.put(db, _PREDICTED_TO, record and record[1])
        unchecked.add(db, unreadable)
        unchecked.add(db, relevelled, posed=True)
        unchecked.forget_record_changes(db, changes[-1].id if changes else 0)


def relevelled_rounds(station: Station, changes: Sequence[RecordChange]) -> set[int]:
    """The rounds that were processed with another water level than the record now gives."""
    reach_s = station.config.tide.max_gap_s + _MARGIN_S
    levels = {
        level
        for first, last in _merged([(c.first - reach_s, c.last + reach_s) for c in changes])
        for level in unchecked.levels_between(station.db, first, last)
    }
    if _refit_is_due(station, changes):
        levels.update(unchecked.ungauged_levels(station.db))
    if not levels:
        return set()
    from station.jobs.water import shore_levels

    level_at = shore_levels(station)
    found = ((known, level_at(known.second)) for known in levels)
    return {
        known.round_id
        for known, now in found
        if (known.level_m, known.basis) != (now.level_m, now.basis)
    }


def _refit_is_due(station: Station, changes: Sequence[RecordChange]) -> bool:
    checked = facts.get(station.db, _PREDICTED_TO)
    return any(
        not change.automatic
        or checked is None
        or max(checked - change.first, change.last - checked) > _REFIT_AFTER_S
        for change in changes
    )


def _merged(spans: list[tuple[float, float]]) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for first, last in sorted(spans):
        if merged and first <= merged[-1][1]:
            first, last = merged[-1][0], max(merged.pop()[1], last)
        merged.append((first, last))
    return merged
