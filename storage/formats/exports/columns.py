"""The columns of the history's exports: their types, units and meanings, defined once."""

from collections.abc import Mapping
from dataclasses import dataclass

About = Mapping[str, str | float]
"""An export's provenance: its site, coordinate system, datum, filters and so on."""


@dataclass(frozen=True)
class Column:
    """`short` is the name in a Shapefile, which allows ten characters."""

    kind: type
    meaning: str
    units: str = ""
    short: str = ""


_RATE = "m Julian_year-1"

COLUMNS = {
    "time": Column(str, "time in UTC"),
    "transect": Column(str, "name of the transect"),
    "name": Column(str, "name of the transect"),
    "source": Column(str, "instrument or imported data set"),
    "position_m": Column(float, "shoreline position, seaward of the transect's start", "m"),
    "water_level_m": Column(float, "water level above the vertical datum", "m", "level_m"),
    "corrected_m": Column(float, "shoreline position at the reference level", "m", "corr_m"),
    "uncertainty_m": Column(float, "standard uncertainty of the position", "m", "UNCY"),
    "corrected_uncertainty_m": Column(
        float, "standard uncertainty of the position at the reference level", "m", "corr_unc_m"
    ),
    "quality": Column(str, "quality, or the reason for a gap"),
    "reason": Column(str, "why it is doubtful; for a whole line, its commonest reason"),
    "origin": Column(str, "whether detected, imported, tabulated, accepted, edited or rejected"),
    "method": Column(str, "detector, or the imported file"),
    "corrected": Column(int, "1 if the line was moved to the reference level"),
    "signature": Column(str, "length and centre as exported, which tell an edit on import"),
    "feature": Column(str, "what a camera's line follows: shore_break or water_edge"),
    "doubtful_vertices": Column(
        str, "the doubtful vertices, counted from 1 through all parts", short="doubtful"
    ),
    "vertex_uncertainty_m": Column(float, "standard uncertainty of this vertex", "m"),
    "line_quality": Column(str, "quality of the line as a whole"),
    "part": Column(int, "number of the unbroken part"),
    "x": Column(float, "easting", "m"),
    "y": Column(float, "northing", "m"),
    "NSM": Column(float, "net shoreline movement", "m"),
    "SCE": Column(float, "shoreline change envelope", "m"),
    "EPR": Column(float, "end point rate", _RATE),
    "EPRunc": Column(float, "uncertainty of the end point rate", _RATE),
    "LRR": Column(float, "linear regression rate", _RATE),
    "LR2": Column(float, "R squared of the linear regression", "1"),
    "LCI": Column(float, "confidence interval of LRR, half-width", _RATE),
    "LSE": Column(float, "scatter about the regression line", "m"),
    "WLR": Column(float, "weighted linear regression rate", _RATE),
    "WR2": Column(float, "R squared of the weighted regression", "1"),
    "WCI": Column(float, "confidence interval of WLR, half-width", _RATE),
    "WSE": Column(float, "weighted scatter about the weighted regression line", "1"),
    "count": Column(int, "number of positions used"),
    "corrected_count": Column(int, "how many of them were tide-corrected", short="corr_count"),
    "first_time": Column(str, "time of the first position used"),
    "last_time": Column(str, "time of the last position used"),
    "confidence": Column(float, "confidence level of LCI and WCI", "percent"),
    "slope": Column(float, "beach face slope given with the transect", "1"),
    "slope_used": Column(float, "beach face slope used for the correction", "1"),
    "slope_basis": Column(str, "where the slope came from", short="slope_from"),
    "basis": Column(str, "whether the positions used are corrected for the tide, or raw"),
    "left_out": Column(int, "number of positions left out as they are not known on that basis"),
    "verdict": Column(str, "eroding, accreting, no clear trend, or too short"),
    "slope_uncertainty": Column(
        float, "standard uncertainty of an estimated slope", "1", "slope_unc"
    ),
    "before_source": Column(str, "source of the position before", short="before_src"),
    "after_source": Column(str, "source of the position after", short="after_src"),
    "before_m": Column(float, "shoreline position before", "m"),
    "after_m": Column(float, "shoreline position after", "m"),
    "change_m": Column(float, "seaward movement", "m"),
    "kind": Column(str, "erosion or accretion"),
    "area_m2": Column(float, "area between the two shorelines", "m2"),
    "clear": Column(int, "1 if the mean change lies outside its 90% interval"),
    "first": Column(str, "the transect at one end"),
    "last": Column(str, "the transect at the other end"),
    "before_time": Column(str, "time of the position before", short="before"),
    "after_time": Column(str, "time of the position after", short="after"),
}
