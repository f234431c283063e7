"""Keeping every water level above one datum, that of the site's heights.

A level on another datum moves each shoreline by the difference over the beach's slope.
"""

import re
from pathlib import Path

from station.config.loader import line_of
from station.config.model import StationConfig
from storage import facts, water_levels
from storage.database import Database
from storage.errors import InputError

GAUGE_ZERO = "station zero"
UNCLEAR = "unclear"
"""What a reader gives for a file that speaks of its datum only in prose."""

_FACT = "vertical datum"
_SYNONYMS = {
    "navd": ("navd88", "navd1988", "northamericanverticaldatumof1988"),
    "ngvd": ("ngvd29", "ngvd1929"),
    "igld": ("igld85", "igld1985", "internationalgreatlakesdatum1985"),
    "msl": ("meansealevel", "lmsl"),
    "mtl": ("meantidelevel",),
    "mhw": ("meanhighwater",),
    "mhhw": ("meanhigherhighwater",),
    "mlw": ("meanlowwater",),
    "mllw": ("meanlowerlowwater",),
    "lat": ("lowestastronomicaltide",),
    "cd": ("chartdatum", "acd", "admiraltychartdatum"),
    "odn": ("ordnancedatumnewlyn", "newlyn"),
    "ahd": ("australianheightdatum", "ahd71"),
    "nap": ("normaalamsterdamspeil",),
    "stnd": ("stationzero", "stationdatum", "gaugezero"),
}


def same_datum(one: str, other: str) -> bool:
    return _key(one) == _key(other)


def in_use(config: StationConfig, db: Database) -> str:
    """The site's datum or, where it names none, the one that its stored levels declared."""
    return config.site.vertical_datum or _recorded(db)


def require_same(theirs: str, ours: str, option: str, path: Path | None = None) -> None:
    """Refuse levels above `theirs`, unless either has no name. `option` gives an offset."""
    if theirs and ours and not same_datum(theirs, ours):
        named = "a datum that it does not state plainly" if theirs == UNCLEAR else theirs
        raise InputError(
            f"its levels are above {named}, and the station's heights above {ours}; give {option}, "
            f"the height of their zero above {ours} in metres, or 0 if the two are the same",
            path,
        )


def require_recorded(db: Database, name: str, text: str, path: Path) -> None:
    """Refuse a config whose datum is not that of the levels. `text` and `path` are the config's."""
    if name and (recorded := _recorded(db)) and not same_datum(name, recorded):
        raise InputError(
            f"site.vertical_datum is {name}, but the station's water levels are above {recorded}, "
            "and would be relabelled, not converted. Put it back, or first undo their imports. If "
            "they were right all along and only the name was wrong, run `strandline accept datum`",
            path,
            line_of(text, ("site", "vertical_datum")),
        )


def record(db: Database, name: str) -> None:
    """Note the datum of the levels that are stored, or are about to be."""
    name = "" if name == UNCLEAR else name
    # A record that begins anew does not inherit the name of one that was undone.
    if name != (facts.get(db, _FACT) or "") and (name or not water_levels.extent(db)):
        facts.put(db, _FACT, name)


def _recorded(db: Database) -> str:
    return (facts.get(db, _FACT) or "") if water_levels.extent(db) else ""


def _key(name: str) -> str:
    plain = re.sub(r"[\W_]", "", re.sub(r"(?<=\S)\s*\(.*\)", "", name.casefold()))
    return next((key for key, others in _SYNONYMS.items() if plain in others), plain)
