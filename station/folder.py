"""A station: one folder with its config, database, archive and inbox."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from station.config.camera import PresetConfig
from station.config.loader import load_config
from station.config.model import StationConfig
from storage.database import Database
from storage.errors import InputError
from storage.file_moves import finish_moves

if TYPE_CHECKING:
    from calibration.grid import Grid

CONFIG_NAME = "station.toml"
DATABASE_NAME = "station.db"


class Station:
    """An open station folder, for one thread. Opening it validates the config.

    Work that needs no coordinates starts sooner without `check_crs`, which loads PROJ.
    """

    def __init__(self, root: str | Path, check_crs: bool = True) -> None:
        self.root = Path(root).resolve()
        self.config_path = Path(root) / CONFIG_NAME
        self.config = load_config(self.config_path, check_crs)
        self.db = Database(self.root / DATABASE_NAME)
        finish_moves(self.db, self.root)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.db.close()

    def use_config(self, config: StationConfig) -> None:
        self.config = config
        for derived in ("grid", "place"):
            self.__dict__.pop(derived, None)

    @contextmanager
    def editing(self) -> Iterator[Any]:
        """Yield station.toml as a document. It is saved, and takes effect, only if it is valid."""
        from station.config.editor import edited

        with edited(self.config_path) as document:
            yield document
        self.use_config(load_config(self.config_path))

    @property
    def crs(self) -> str:
        if self.config.site.crs is None:
            raise InputError(
                'this needs site.crs; add a line like crs = "EPSG:3826" to [site]', self.config_path
            )
        return self.config.site.crs

    @cached_property
    def grid(self) -> "Grid":
        if self.config.grid is None:
            raise InputError(
                "this needs a [grid] section with origin, angle_deg, x_m, y_m and cell_m",
                self.config_path,
            )
        return self.config.grid.build()

    @cached_property
    def place(self) -> tuple[float, float] | None:
        """Latitude and longitude in degrees, if the config tells where the station is."""
        site, grid = self.config.site, self.config.grid
        if site.latitude_deg is not None and site.longitude_deg is not None:
            return site.latitude_deg, site.longitude_deg
        if grid is None:
            return None
        from pyproj import Transformer

        longitude, latitude = Transformer.from_crs(self.crs, 4326, always_xy=True).transform(
            *grid.origin
        )
        return (latitude, longitude) if abs(latitude) <= 90 else None

    def preset(self, name: str) -> PresetConfig:
        """The preset of that name, in any letter case."""
        for preset in self.config.presets:
            if preset.name.casefold() == name.casefold():
                return preset
        known = ", ".join(preset.name for preset in self.config.presets) or "none"
        raise InputError(
            f"there is no preset {name!r} (it has: {known}); add it under [[presets]]",
            self.config_path,
        )
