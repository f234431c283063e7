"""[inbox]: what `ingest` and `import tides` would be told by their options."""

from typing import Literal

from pydantic import Field

from station.config.section import Section, Zone


class InboxConfig(Section):
    settle_s: float = Field(default=15, ge=0)
    """A picture or tide file is looked at once it has not changed for this long."""
    image_timezone: Zone | None = None
    """The zone of the cameras' clocks, for times in names and EXIF that name none."""
    tide_timezone: Zone | None = None
    """The zone of tide files whose times name none."""
    tide_units: Literal["m", "cm", "mm", "ft"] | None = None
    """The unit of tide files that name none."""
    tide_datum_offset_m: float | None = Field(default=None, gt=-10_000, lt=10_000)
    """Added to their levels. Without it, a file on another datum than the site's is set aside."""
