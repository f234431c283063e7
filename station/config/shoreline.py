"""[shoreline]: how the line is found."""

from typing import Literal

from station.config.section import Section


class ShorelineConfig(Section):
    method: Literal["default"] = "default"
    """The detector."""
    sea: Literal["left", "right", "top", "bottom"] | None = None
    """The mosaic's seaward side. By default where the transects point, else right (local +x)."""
