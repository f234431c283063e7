"""[site] and [grid]: where the station is, and the map that it draws on."""

from typing import TYPE_CHECKING, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from station.config.section import Section
from storage.errors import InputError
from storage.times import parse_zone

if TYPE_CHECKING:
    from calibration.grid import Grid

MAX_CELLS = 60_000_000
MAX_CELLS_PER_SIDE = 32_000


class SiteConfig(Section):
    name: str = Field(min_length=1)
    """The station's name, which also goes into image names."""
    crs: str | None = None
    """The projected system, in metres, of all coordinates, such as "EPSG:3826". A grid needs it."""
    timezone: str = "UTC"
    """The zone of the schedule and the dashboard. Stored times are UTC."""
    latitude_deg: float | None = Field(default=None, ge=-90, le=90)
    """North is positive. With longitude_deg it places the sun; by default the grid's origin."""
    longitude_deg: float | None = Field(default=None, ge=-180, le=180)
    """East is positive."""
    vertical_datum: str = ""
    """The name of the datum of all heights, such as "NAVD88". Water levels must share it."""
    simulated: bool = False
    """Labels everything that the station shows as simulated."""

    @field_validator("crs", mode="before")
    @classmethod
    def _projected_metres(cls, value: object, info: ValidationInfo) -> str:
        text = f"EPSG:{value}" if isinstance(value, int) else str(value)
        if info.context and not info.context["check_crs"]:
            return text
        from storage.projections import parse_crs

        try:
            crs = parse_crs(text)
        except InputError as error:
            raise ValueError(error.cause) from None
        unit = crs.axis_info[0].unit_name
        if not crs.is_projected or unit != "metre":
            raise ValueError(
                f"{crs.name} is not a projected system in metres (its unit is the {unit}); "
                "use your UTM zone or national grid. Imports in degrees are reprojected to it"
            )
        return text

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            parse_zone(name)
        except InputError as error:
            raise ValueError(error.cause) from None
        return name


class GridConfig(Section):
    origin: tuple[float, float]
    """Easting and northing of the local frame's zero."""
    angle_deg: float = Field(default=0.0, ge=-360, le=360)
    """Counter-clockwise from east to local x, which should point offshore."""
    x_m: tuple[float, float]
    """The first and last cell centre across the shore."""
    y_m: tuple[float, float]
    """The first and last cell centre along the shore."""
    cell_m: float = Field(default=1.0, gt=0)
    """The side of a cell."""

    @field_validator("x_m", "y_m")
    @classmethod
    def _ascending(cls, limits: tuple[float, float]) -> tuple[float, float]:
        if limits[0] >= limits[1]:
            raise ValueError("the first limit must be below the second; write [low, high]")
        return limits

    @model_validator(mode="after")
    def _usable_size(self) -> Self:
        columns, rows = ((high - low) / self.cell_m + 1 for low, high in (self.x_m, self.y_m))
        if min(rows, columns) < 8:
            raise ValueError(f"cell_m = {self.cell_m:g} leaves under 8 cells a side; lower it")
        if rows * columns > MAX_CELLS or max(rows, columns) > MAX_CELLS_PER_SIDE:
            raise ValueError(
                f"{columns:,.0f} x {rows:,.0f} cells is over the limit of {MAX_CELLS:,} "
                f"({MAX_CELLS_PER_SIDE:,} a side); raise cell_m or narrow x_m and y_m"
            )
        return self

    def build(self) -> "Grid":
        from calibration.grid import Grid

        return Grid(self.origin, self.angle_deg, self.x_m, self.y_m, self.cell_m)
