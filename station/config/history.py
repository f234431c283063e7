"""[history]: from lines to a series that can be compared through time."""

from pydantic import Field

from station.config.section import Section


class HistoryConfig(Section):
    reference_level_m: float = 0.0
    """The elevation that corrected positions refer to."""
    slope: float | None = Field(default=None, gt=0, le=1)
    """Rise over run of the beach face. Without it positions are not corrected."""
