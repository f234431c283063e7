"""[shoreline]: how the line is found."""

from typing import Literal

from pydantic import Field

from station.config.section import Section


class MaskConfig(Section):
    name: str = ""
    """What it hides, such as "pier"."""
    points: tuple[tuple[float, float], ...] = Field(min_length=3)
    """Its corners as [easting, northing] pairs."""


class ShorelineConfig(Section):
    method: Literal["default", "colour", "sobel", "ccd"] = "default"
    """The network with its witnesses, or one rule alone. A site model serves the first two."""
    follow: Literal["shore_break", "water_edge"] = "shore_break"
    """In mean images: the white band at the shore if most have one, or always the sand's edge."""
    masks: tuple[MaskConfig, ...] = ()
    """Areas in which no shoreline is sought."""
    quality_gate: bool = True
    """Leave out views for fog, glare, blur or a wet lens. Night is always left out."""
    sea: Literal["left", "right", "top", "bottom"] | None = None
    """The mosaic's seaward side. By default where the transects point, else right (local +x)."""
