"""A station: one folder with its config, database, archive and inbox."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from station.config.camera import PresetConfig
from station.config.loading import load_config
from storage.database import Database
from storage.errors import InputError

if TYPE_CHECKING:
    from calibration.grid import Grid

CONFIG_NAME = "station.toml"
DATABASE_NAME = "station.db"


class Station:
    """An open station folder, for one thread. Opening it validates the config."""

    def __init__(self, root: str | Path) -> None:
        self.root = Path(root).resolve()
        self.config_path = Path(root) / CONFIG_NAME
        self.config = load_config(self.config_path)
        self.db = Database(self.root / DATABASE_NAME)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.db.close()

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
