"""A station: one folder with its config, database, archive and inbox."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from station import coordinate_system, vertical_datum
from station.config import memory
from station.config.camera import PresetConfig
from station.config.loader import config_text, parse_config
from station.config.model import StationConfig
from storage import archive
from storage.backups import ReadOnlyDatabase, require_restored
from storage.database import Database
from storage.errors import InputError, StrandlineError
from storage.file_moves import finish_moves

if TYPE_CHECKING:
    from calibration.grid import Grid

CONFIG_NAME = "station.toml"
DATABASE_NAME = "station.db"


class LostDatabase(StrandlineError):
    """The archive holds images, and no database lists them."""

    def __init__(self, root: Path) -> None:
        super().__init__(
            f"{root / DATABASE_NAME} is missing or empty, though the archive holds images. Run "
            "`strandline restore` from a backup into a new folder. With no backup, move archive/ "
            "aside, `strandline ingest` it, and import the calibrations and records again"
        )


class Station:
    """An open station folder, for one thread. Use it in a `with` block, or `close` it.

    Its database is made on first use, and one of an older format is migrated.

    Args:
        root: The folder that holds station.toml.
        check_crs: Work that needs no coordinates starts sooner without it, as it loads PROJ.
        remembered: If station.toml is wrong, go on with the last valid one, and keep the fault
            in `config_error`.
        read_only: Write nothing in the folder, as for a backup.

    Attributes:
        root: The folder, as an absolute path.
        config: The settings of station.toml, by section.

    Raises:
        InputError: station.toml is missing or wrong, or the format is a newer release's.
        StrandlineError: station.db is damaged or lost, or a restore is unfinished.

    Example:
        >>> with Station("my-station") as station:
        ...     station.crs
        'EPSG:32631'
    """

    def __init__(
        self,
        root: str | Path,
        check_crs: bool = True,
        *,
        remembered: bool = False,
        read_only: bool = False,
    ) -> None:
        self.root = Path(root).resolve()
        self.config_path = Path(root) / CONFIG_NAME
        self.config_error: InputError | None = None
        self._read_only = read_only
        require_restored(self.root)
        valid = memory.recall(self.root)
        try:
            text = config_text(self.config_path)
            self._open(text, check_crs or text != valid)
        except InputError as error:
            if not remembered or valid is None or error.path != self.config_path:
                raise
            self.config_error = error
            self._open(valid, check_crs)
        else:
            if text != valid and not read_only:
                memory.remember(self.config_path, text)

    def _open(self, text: str, check_crs: bool) -> None:
        self.config, path = (
            parse_config(text, self.config_path, check_crs),
            self.root / DATABASE_NAME,
        )
        self.config_text = text
        there = path.exists() and path.stat().st_size > 0
        if not there and (self._read_only or archive.holds_originals(self.root)):
            raise LostDatabase(self.root)
        self.db = ReadOnlyDatabase(path) if self._read_only else Database(path)
        try:
            self._require_recorded(self.config, text)
            if not self._read_only:
                self._record()
                finish_moves(self.db, self.root)
        except BaseException:
            self.close()
            raise

    def _require_recorded(self, config: StationConfig, text: str) -> None:
        site, path = config.site, self.config_path
        coordinate_system.require_recorded(self.db, site.crs, text, path)
        vertical_datum.require_recorded(self.db, site.vertical_datum, text, path)

    def _record(self) -> None:
        coordinate_system.record(self.db, self.config.site.crs)
        if self.config.site.vertical_datum:
            vertical_datum.record(self.db, self.config.site.vertical_datum)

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

        def check(text: str) -> None:
            self._require_recorded(parse_config(text, self.config_path), text)

        with edited(self.config_path, check) as document:
            yield document
        text = config_text(self.config_path)
        self.use_config(parse_config(text, self.config_path))
        self._record()
        memory.remember(self.config_path, text)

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
