"""What a station's lines say of each other, which no single picture can."""

import json
from collections import Counter, defaultdict

import numpy as np

from station.shoreline.witnesses.tide import TIDE_S, ignores_tide
from storage import line_features, summaries, transects
from storage.database import Database, to_json
from storage.doubts import Doubt

# A line is judged by the tide as a whole, for which a few transects are enough.
_TIDE_TRANSECTS = 9


def object_to_other_features(db: Database) -> Counter[str]:
    """Among the lines made with the same settings, object to those not on the commonest feature.

    Returns how many lines in force that is, by their feature. A tie goes to the one asked for.
    """
    groups = defaultdict(list)
    for text, count in line_features.count_by_settings(db).items():
        settings = json.loads(text)
        feature = settings.pop("feature", "")
        groups[to_json(settings)].append((count, feature == settings.get("follow"), text))
    others = [text for group in groups.values() for *_, text in sorted(group)[:-1]]
    counts: Counter[str] = Counter()
    for text, count in line_features.object_to_settings(db, Doubt.OTHER_FEATURE, others).items():
        counts[json.loads(text).get("feature", "")] += count
    return counts


def object_to_lines_that_ignore_the_tide(db: Database) -> bool:
    """Weigh the camera's lines whose positions have changed, and those of the tide after them.

    Returns whether any objection was raised or dropped.
    """
    changed = np.sort(summaries.changed_times(db).get("camera", []))
    ids = sorted(transects.ids(db).values())
    if not len(changed) or not ids:
        return False
    ids, altered = ids[:: -(-len(ids) // _TIDE_TRANSECTS)], False
    for run in np.split(changed, np.flatnonzero(np.diff(changed) > 2 * TIDE_S) + 1):
        first, last = int(run[0]), int(run[-1]) + TIDE_S
        rows = line_features.sampled_positions(db, first - TIDE_S, last, ids)
        seconds, line = np.unique(rows[:, 0].astype(int), return_inverse=True)
        tables = np.full((2, len(seconds), len(ids)), np.nan)
        tables[:, line, np.searchsorted(ids, rows[:, 1])] = rows[:, 2:].T
        stuck = seconds[ignores_tide(seconds, *tables)].tolist()
        altered |= line_features.object_to_times(db, Doubt.IGNORES_TIDE, first, last, stuck)
    return altered
