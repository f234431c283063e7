"""[drift]: keeping each view's pose true."""

from pydantic import Field, field_validator

from station.config.section import Section

Boxes = tuple[tuple[float, float, float, float], ...]


class DriftConfig(Section):
    enabled: bool = True
    """Measure each image's pose. A calibration with no reference image is checked, not moved."""
    max_error_deg: float = Field(default=0.04, gt=0, le=1)
    """The largest standard error of a pose that is called registered."""
    slip_deg: float = Field(default=1.5, gt=0, le=45)
    """A turn from the calibration beyond this is a slipped mount, and raises an alert."""
    moved_deg: float = Field(default=0.15, gt=0, le=45)
    """A view is rejected if it has turned this far from a fixed pose, or from a kept one."""
    confirm_views: int = Field(default=3, ge=1, le=1000)
    """How many registered views must agree after a slip before the preset is used again."""
    ignore: Boxes = ()
    """Printed text or logos, each as [left, top, right, bottom] in shares of the picture."""

    @field_validator("ignore")
    @classmethod
    def _inside_picture(cls, boxes: Boxes) -> Boxes:
        for left, top, right, bottom in boxes:
            if not (0 <= left < right <= 1 and 0 <= top < bottom <= 1):
                raise ValueError(
                    f"{[left, top, right, bottom]} is no part of a picture; write left, top, right "
                    "and bottom as shares from 0 to 1, like [0, 0, 0.4, 0.05]"
                )
        return boxes
