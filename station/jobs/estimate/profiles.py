"""What surveyed profiles give at the reference level: their contours, and each transect's slope."""

from dataclasses import replace

import numpy as np

from station.folder import Station
from station.history.contours import contour_m, face_slope
from storage import facts, profiles, tabulated
from storage.profiles import Profile
from storage.records import Slope

# Triggers delete it when a profile changes.
_FACT = "profile faces"


def follow_profiles(station: Station) -> dict[str, Slope]:
    """Bring the contours to the reference level, and return the slopes of surveyed transects."""
    db, level_m = station.db, station.config.history.reference_level_m
    known = facts.get(db, _FACT)
    if not known or known["level_m"] != level_m:
        known = {"level_m": level_m, "slopes": {}}
        if names := profiles.transect_names(db):
            with db.transaction():
                for name in names:
                    known["slopes"][name] = _follow(
                        station, profiles.of_transect(db, name), level_m
                    )
                facts.put(db, _FACT, known)
    return {name: Slope(own[0], "profiles", own[1]) for name, own in known["slopes"].items() if own}


def _follow(station: Station, own: list[Profile], level_m: float) -> list[float | None]:
    """The median slope of one transect's profiles, and how much they differ; empty with none."""
    for each in own:
        stored = tabulated.stored(station.db, each.source, each.time).get(each.transect)
        if stored and stored.water_level_m not in (None, level_m):
            found = contour_m(each.distance_m, each.elevation_m, level_m)
            place, quality = (None, "no_line") if np.isnan(found) else (round(found, 3), "good")
            moved = replace(stored, position_m=place, corrected_m=place, water_level_m=level_m)
            tabulated.revise(station.db, each.source, each.time, replace(moved, quality=quality))
    slopes = np.array([face_slope(each.distance_m, each.elevation_m, level_m) for each in own])
    if not len(slopes := slopes[slopes <= 1]):
        return []
    spread = round(float(np.std(slopes, ddof=1)), 4) if len(slopes) > 2 else None
    return [round(float(np.median(slopes)), 4), spread]
