"""The alert that the sea has reached a dune."""

from datetime import datetime, timedelta

from station.folder import Station
from storage import stacks
from storage.times import Span, iso

# It outlasts a low tide, so that one storm raises one alert.
_LASTS = timedelta(hours=13)


def dune_troubles(station: Station, time: datetime) -> dict[str, str]:
    """One for each transect whose toe was reached in the last tide."""
    record = stacks.extent(station.db)
    if not (record and record.until and record.until > time - _LASTS - stacks.STANDS_FOR):
        return {}
    from station.jobs.runup.levels import total_water_levels

    found = {}
    for each in total_water_levels(station, Span(time - _LASTS, time)):
        if each.regime not in ("collision", "overwash"):
            continue
        part, height = ("crest", each.crest_m) if each.regime == "overwash" else ("toe", each.toe_m)
        verb = "is predicted to have reached" if each.quality == "predicted" else "reached"
        level = "at least " * (each.total_water_level_m is None) + f"{each.reached_m:.2f}"
        found[f"dune_reached:{each.transect}"] = (
            f"the sea {verb} the {part} on {each.transect} at {iso(each.time)}, with a total water "
            f"level of {level} m against {height:.2f} m; look at the dune for erosion"
        )
    return found
