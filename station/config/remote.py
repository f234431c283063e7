"""[radar] and [satellite]: the jobs on the two inboxes."""

from typing import Literal

from pydantic import Field

from station.config.section import Section


class RadarConfig(Section):
    settle_s: float = Field(default=60, ge=0)
    """A file in the inbox counts as complete once it has not changed for this long."""
    position: tuple[float, float] | None = None
    """The antenna's easting and northing, for files that do not say. It outranks what they say."""
    heading_deg: float = Field(default=0, ge=-360, le=360)
    """Added to every bearing in a polar file, to turn the radar's zero to north."""
    cell_m: float | None = Field(default=None, ge=1, le=100)
    """The grid for polar files; by default 7.5 m."""
    range_m: float | None = Field(default=None, gt=0)
    """How far out a polar file is used; by default all of it."""
    method: Literal["morlet", "inverse_fft"] = "morlet"
    """Measure local wavenumbers by Morlet wavelet, or by inverse FFT."""
    shoreline: Literal["auto", "mean", "deviation"] = "auto"
    """The image that the shoreline is found in; auto goes by the sea state."""
    mtf_exponent: float = Field(default=1.2, ge=0, le=4)
    """b of the k^-b that turns the image's spectrum into the waves'."""
    rain_level: float = Field(default=0.35, ge=0, le=1)
    """A sequence is rainy if its mean echo is over this share of full scale; see rain_variation."""
    rain_variation: float = Field(default=0.2, ge=0)
    """A sequence is rainy only if its echo's coefficient of variation is also under this."""
    height_calibration: tuple[float, float] | None = None
    """A and B of Hs = A + B sqrt(SNR), from `calibrate radar`. Without it there is no height."""
    height_error_m: float | None = Field(default=None, ge=0)
    """The standard error of those heights, which `calibrate radar` also sets."""


class SatelliteConfig(Section):
    settle_s: float = Field(default=60, ge=0)
    """A scene in the inbox counts as complete once it has not changed for this long."""
    area: tuple[float, float, float, float] | None = None
    """West, south, east and north of what is read; by default 3 km around the grid."""
    mask: str | None = None
    """A GIS file, relative to the station, of polygons that are not sea."""
    method: Literal["default", "thesis"] = "default"
    """Measure wavelengths from the swell's phase, or by Ke's (2012) thesis."""
    record_period_error_s: float | None = Field(default=None, ge=0, le=5)
    """The standard error of the wave record's period, if that is always the pictured swell's."""
