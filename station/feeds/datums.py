"""Whether a feed's levels are above the same datum as the site's heights."""

import re

from station.config.water import TideFeedConfig
from storage.errors import InputError

_GAUGE_ZERO = "stnd"
_SYNONYMS = {
    "navd": ("navd88", "navd1988", "northamericanverticaldatumof1988"),
    "igld": ("igld85", "igld1985"),
    "msl": ("meansealevel",),
    "mtl": ("meantidelevel",),
    "mhw": ("meanhighwater",),
    "mhhw": ("meanhigherhighwater",),
    "mlw": ("meanlowwater",),
    "mllw": ("meanlowerlowwater",),
    "cd": ("chartdatum", "acd", "admiraltychartdatum"),
    "odn": ("ordnancedatumnewlyn",),
    "ahd": ("australianheightdatum",),
    _GAUGE_ZERO: ("stationzero", "stationdatum", "gaugezero"),
}


def datum_doubt(feed: TideFeedConfig, site_datum: str, stated: str = "") -> str | None:
    """A warning if the two cannot be compared. Raises `InputError` if they differ.

    `stated` is the datum that the table itself names, if it does.
    """
    if feed.datum_offset_m is not None:
        return None
    uhslc = feed.service == "erddap" and not (feed.variables or feed.station_variable)
    theirs = feed.datum or stated or ("station zero" if uhslc else "")
    own = stated or "station zero" * uhslc
    if own and not same_datum(own, theirs):
        # The config may say what a gauge's zero or an unknown name is, but MLLW is never NAVD.
        if {_key(own), _key(theirs)} <= _SYNONYMS.keys() - {_GAUGE_ZERO}:
            raise InputError(
                f"the tide feed says that its levels are above {own}, not {theirs}; set "
                "tide.feed.datum_offset_m to the height of its zero above the site's"
            )
        if same_datum(theirs, site_datum or theirs):
            return (
                f"the feed's levels are above {own}, which is taken to be {site_datum or theirs}; "
                "if it is not, give tide.feed.datum_offset_m"
            )
    if site_datum and same_datum(theirs, site_datum):
        return None
    if not site_datum and not same_datum(theirs, _GAUGE_ZERO):
        return (
            f"the site's heights are taken to be above {theirs or 'the datum of the feed'}; "
            "say so with site.vertical_datum, or give tide.feed.datum_offset_m"
        )
    raise InputError(
        f"the tide feed's levels are above {theirs or 'a datum that it does not name'}, and the "
        f"site's heights above {site_datum or 'one that site.vertical_datum does not name'}; give "
        "both the same datum, or set tide.feed.datum_offset_m to the height of the feed's zero "
        "above the site's"
    )


def same_datum(one: str, other: str) -> bool:
    return _key(one) == _key(other)


def _key(name: str) -> str:
    plain = re.sub(r"[\W_]", "", re.sub(r"(?<=\S)\s*\(.*\)", "", name.casefold()))
    return next((key for key, others in _SYNONYMS.items() if plain in others), plain)
