"""[camera], [capture] and [[presets]]."""

from typing import Literal

from pydantic import Field

from station.config.section import Section


class CameraConfig(Section):
    model: str = "evi-d70"
    """The camera's model profile."""
    control: str
    """Where VISCA commands go: serial:///dev/ttyUSB0 or tcp://HOST:PORT."""
    video: str
    """A device such as /dev/video0, an RTSP or HTTP URL, or a file or folder to replay."""


class CaptureConfig(Section):
    exposure_s: float = Field(default=600, gt=0, le=7200)
    """How long each preset is watched."""
    rate_hz: float = Field(default=2, gt=0, le=120)
    """Frames used per second."""
    image_format: Literal["png", "jpg"] = "png"
    """PNG is exact; JPEG needs about a fifth of the disk."""


class PresetConfig(Section):
    name: str = Field(min_length=1, max_length=60)
    """The view's name. Calibrations and images are filed under it, so keep it."""
    number: int | None = Field(default=None, ge=0)
    """N of cN in Argus names. By default N of a name like "c3", else the place in the list."""
    pan_deg: float | None = Field(default=None, ge=-180, le=180)
    """Right of the head's home position. A station that only ingests needs none."""
    tilt_deg: float | None = Field(default=None, ge=-90, le=90)
    """Above level, so a beach view is negative."""
    zoom: float = Field(default=1, ge=1)
    """Optical magnification."""
