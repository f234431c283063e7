"""Column titles as keys and as words, and the quantities that such words name."""

import re
import unicodedata
from functools import lru_cache

_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_ACCENTS = re.compile("[\u0300-\u036f]")


def _any(words: str) -> re.Pattern[str]:
    """Whole words, but for Chinese and Japanese, which are written without spaces."""
    return re.compile(rf"(?<![a-z])(?:{words})(?![a-z])")


LEVEL = _any(
    r"(?<!confidence )levels?|(?:water|sea) ?(?:levels?|lvl)|s?wl|slev(?:el)?|ssh|tides?|tidal"
    r"|stage|gau?ge height|(?:water|sea) surface (?:height|elevation|above)|niveau|nivel|livello"
    r"|maree|marea|hauteur d eau|waterhoogte|waterstand|wathte|getijden|wasserstand"
    r"|pegel\w*|vannstand|vandstand|havsvattenstand|潮位|潮高|水位|天文潮"
)
WAVE = _any(
    r"waves?|swell|hs|hsig|hm ?0|hmax|wvht|swh|vhm0|tp|tz|oleaje|houle|vagues?|golf\w*|wellen\w*"
    r"|波高|浪高"
)
PLAN = _any(r"coordinates?|eastings?|northings?|horizontal|x|y|xy|xyz")
HEIGHT = _any(r"elevations?|heights?|depths?|vertical|altitudes?|z|xyz|soundings?")
DISTANCE = _any(r"positions?|distances?|chainages?|shorelines?")
WEATHER = _any(
    r"rain\w*|precip\w*|snow\w*|wind|gusts?|visibility|air|temp\w*|sst|salinity|psal|pres"
    r"|pressure|baro\w*|atm\w*|bat|batt\w*|volt\w*|discharge|flow|currents?|humidity|viento|雨量"
    r"|wnd|vbat\w*|supply|signal"
)
FLAG = _any(r"(?:q[ac]?)?flags?|qc|qf|qa|quality|qartod|kwaliteit\w*|qualite|calidad|品管|品質")
SPREAD = _any(r"sigma|std\w*|sd|err|errors?|accuracy|precision|resolution|uncertaint\w*|rms\w*")
UNIT = _any(r"units?|uom|eenheid|unidad|unite|einheit|enhet|單位")
IDENTIFIER = re.compile(r"(?:^| )(?:id|no|nr|num|number|name|naam|nom|nombre|label)$")


@lru_cache(maxsize=4096)
def key(title: str) -> str:
    """A title without its case, marks, and whatever is in brackets."""
    return re.sub(r"[\W_]", "", _BRACKETS.sub("", plain(title))).casefold()


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Lower-case words between single spaces, also those of camelCase and of brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain(text))
    return " ".join(re.findall(r"[^\W_]+", spaced)).casefold()


def bare_words(title: str) -> str:
    return words(_BRACKETS.sub(" ", plain(title)))


def plain(text: str) -> str:
    """Without accents and full-width forms."""
    if text.isascii():
        return text
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    return unicodedata.normalize("NFC", bare).replace("\u2212", "-")
