"""[history]: from lines to a series that can be compared through time."""

from pydantic import Field

from station.config.section import Section


class HistoryConfig(Section):
    reference_level_m: float = 0.0
    """The elevation that corrected positions refer to."""
    slope: float | None = Field(default=None, gt=0, le=1)
    """Rise over run of the beach face, for every transect that was not given its own."""
    estimate_slope: bool = True
    """Where no slope is given, estimate each transect's from how its line moves with the tide."""
    outlier_sigmas: float = Field(default=5.0, ge=2)
    """An outlier lies this many standard errors from what the lines around it predict."""
    outlier_least_m: float = Field(default=5.0, ge=0)
    """A position nearer than this to what they predict is never an outlier."""
