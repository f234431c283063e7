"""What a station's lines say of each other, which no single picture can."""

import json
from collections import Counter, defaultdict

from storage import line_features
from storage.database import Database, to_json
from storage.doubts import Doubt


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
