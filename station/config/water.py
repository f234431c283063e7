"""[tide]: the water level at an image's time."""

from typing import Literal

from pydantic import Field

from station.config.section import Section


class TideConfig(Section):
    default_level_m: float = 0.0
    """The level that views are mapped at when the record has none. Their lines stay uncorrected."""
    max_gap_s: float = Field(default=3 * 3600, gt=0)
    """The longest gap in the record that is interpolated across."""
    predict: bool = True
    """Fill longer gaps with the astronomical tide, once the record covers 15 days."""
    wave_lift: Literal["none", "setup", "runup"] = "none"
    """What the waves add to the level of the line. It needs a wave record and history.slope."""
