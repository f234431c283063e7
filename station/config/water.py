"""[tide] and [waves]: the water level at an image's time, and the feeds that supply it."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from station.config.section import Section
from station.config.tables import TableConfig

_NOAA_DATUMS = ("NAVD", "MSL", "MTL", "MHHW", "MHW", "MLW", "MLLW", "STND", "IGLD", "LWD", "CRD")
_OWN_KEYS = {
    "product": "noaa",
    "dataset": "erddap",
    "variables": "erddap",
    "station_variable": "erddap",
    **dict.fromkeys(TableConfig.model_fields.keys() - {"units", "where", "duplicates"}, "table"),
}


class FeedConfig(TableConfig):
    service: str
    station: str | int | None = None
    """The gauge's or buoy's id with the service, such as "8651370"."""
    url: str | None = Field(default=None, repr=False)
    """Replaces the service's usual address, up to its query. A table's is its whole address.

    ${NAME} is filled from the environment.
    """
    dataset: str | None = Field(default=None, pattern=r"^[\w-]+$")
    """The ERDDAP data set, if url does not name it. UHSLC's global_hourly_fast by default."""
    variables: tuple[str, ...] | None = Field(default=None, min_length=1, max_length=3)
    """ERDDAP's names for the level, or for height, period and direction.

    By default ["sea_level"] for tides and ["wvht", "dpd", "mwd"] for waves.
    """
    station_variable: str | None = None
    """The ERDDAP variable that holds the id: uhslc_id for tides and station for waves."""
    every_s: int = Field(default=3600, ge=1)
    """Seconds between the scheduler's fetches."""
    timeout_s: float = Field(default=30, gt=0, le=600)
    """How long the service may stay silent before it is asked again."""

    @field_validator("url")
    @classmethod
    def _web_address(cls, address: str) -> str:
        if not address.lower().startswith(("http://", "https://", "${")):
            raise ValueError("it must begin with https:// or http://; files go in inbox/tides")
        return address

    @model_validator(mode="after")
    def _suits_the_service(self) -> Self:
        for key in sorted(self.model_fields_set & _OWN_KEYS.keys()):
            if _OWN_KEYS[key] != self.service:
                raise ValueError(f'{key} is for service = "{_OWN_KEYS[key]}"; remove it')
        if self.service == "table" and not self.url:
            raise ValueError("a table needs its address; add url")
        if self.service != "table" and "?" in (self.url or ""):
            raise ValueError('end url before its "?", or fetch it whole with service = "table"')
        return self


class TideFeedConfig(FeedConfig):
    service: Literal["noaa", "erddap", "table"]
    """NOAA CO-OPS, an ERDDAP server such as UHSLC's, or any address that gives a tide table."""
    datum: str = ""
    """What the levels are above. NOAA needs one of its own, such as "NAVD" or "MSL"."""
    datum_offset_m: float | None = Field(default=None, gt=-10_000, lt=10_000)
    """Added to every level. It is needed unless datum agrees with site.vertical_datum."""
    product: Literal["water_level", "hourly_height", "predictions"] = "water_level"
    """NOAA's six-minute levels, its verified hourly ones, or its astronomical tide."""

    @property
    def noaa_datum(self) -> str:
        """NOAA leaves out the year, as of NAVD88."""
        return self.datum.upper().rstrip("0123456789 -")

    @model_validator(mode="after")
    def _names_a_gauge(self) -> Self:
        own_data_set = self.service == "erddap" and self.url and self.variables
        if self.service != "table" and self.station in (None, "") and not own_data_set:
            raise ValueError('station is missing; add the gauge\'s id, as in station = "8651370"')
        if self.service == "noaa" and self.noaa_datum not in _NOAA_DATUMS:
            raise ValueError(f"NOAA needs a datum; use one of {', '.join(_NOAA_DATUMS)}")
        if len(self.variables or ()) > 1:
            raise ValueError('variables takes only the level, as in variables = ["sea_level"]')
        return self


class WaveFeedConfig(FeedConfig):
    service: Literal["erddap", "table"]
    """An ERDDAP server, or any address that gives a wave table, such as NDBC's."""
    ahead_days: float = Field(default=0, ge=0, le=366)
    """How far past the present to ask for, if the service forecasts the waves."""

    @model_validator(mode="after")
    def _names_a_server(self) -> Self:
        if not self.url:
            raise ValueError("url is missing; add the address of the ERDDAP data set")
        return self


class WavesConfig(Section):
    feed: WaveFeedConfig | None = None
    """Where the wave record is fetched from."""


class TideConfig(Section):
    default_level_m: float = 0.0
    """The level that views are mapped at when the record has none. Their lines stay uncorrected."""
    max_gap_s: float = Field(default=3 * 3600, gt=0)
    """The longest gap in the record that is interpolated across."""
    predict: bool = True
    """Fill longer gaps with the astronomical tide, once the record covers 15 days."""
    wave_lift: Literal["none", "setup", "runup"] = "none"
    """What the waves add to the level of the line. It needs a wave record and history.slope."""
    shore_offset_m: float = Field(default=0.0, ge=-5, le=5)
    """A constant height of the line above the tide, for set-up and swash, as in CoastSnap."""
    feed: TideFeedConfig | None = None
    """Where water levels are fetched from. Without it, no address is contacted."""
