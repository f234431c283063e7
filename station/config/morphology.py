"""[morphology]: bars, rip channels, the intertidal map and wave crests."""

from typing import Self

from pydantic import Field, model_validator

from station.config.section import Section


class MorphologyConfig(Section):
    """What is measured on the mosaics and storm sequences besides the shoreline."""

    bars: bool = True
    """Look for bars and rip channels in every round."""
    bar_offshore_m: tuple[float, float] = (15.0, 500.0)
    """Bars are sought between these distances from the shoreline; nearer is the shore break."""
    bar_contrast: float = Field(default=0.08, gt=0, le=1)
    """How much brighter than the water on both sides foam must be to mark a bar; 0.08 is 8%."""
    intertidal_offset_m: float = Field(default=0.0, ge=-5, le=5)
    """How far above its water level the detected line lies, from a comparison with a survey."""
    sequence_cell_m: float = Field(default=2.0, ge=0.25, le=20)
    """The cell of a storm sequence's plan view. The shortest waves should span six or more."""

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        if not 0 <= self.bar_offshore_m[0] < self.bar_offshore_m[1]:
            raise ValueError("bar_offshore_m must be [nearest, farthest], such as [15, 500]")
        return self
