"""Which presets are views of one camera, and so share its position and its lenses."""

from calibration.lens import Lens
from station.config.camera import PresetConfig
from station.config.model import StationConfig
from station.folder import Station
from storage import control_points
from storage.errors import InputError


def camera_of(preset: PresetConfig) -> str | None:
    """The name that the preset's camera goes by, or None for the head of [camera]."""
    if preset.head:
        return f"the head {preset.head}"
    return None if preset.aimed else preset.name


def presets_by_camera(config: StationConfig) -> dict[str | None, list[str]]:
    cameras: dict[str | None, list[str]] = {}
    for preset in config.presets:
        cameras.setdefault(camera_of(preset), []).append(preset.name)
    return cameras


def shares_head(station: Station, preset: str) -> bool:
    return len(presets_by_camera(station.config)[camera_of(station.preset(preset))]) > 1


def kept_lens(station: Station, preset: str) -> Lens | None:
    """The lens of the preset's camera at its zoom. Each hand-held photograph has its own."""
    config = station.preset(preset)
    if config.handheld:
        return None
    lenses = control_points.lenses_at(station.db, camera_of(config), config.zoom)
    if len(presets_by_camera(station.config)) == 1:
        lenses += control_points.lenses_at(station.db, None, config.zoom)
    return lenses[0] if lenses else None


def unclaimed_lenses(station: Station, preset: str) -> list[Lens]:
    """Those imported for no camera, at a station with no head. Any may be this preset's."""
    config = station.preset(preset)
    if config.handheld or None in presets_by_camera(station.config):
        return []
    return list(dict.fromkeys(control_points.lenses_at(station.db, None, config.zoom)))


def keep_lens(
    station: Station, lens: Lens, origin: str, preset: str | None = None, zoom: float | None = None
) -> list[str]:
    """Keep a lens for the preset's camera, and name the presets that it now serves.

    With no preset it is for the head of [camera], or the station's only camera. Among several
    other cameras it is left unclaimed.
    """
    cameras = presets_by_camera(station.config)
    camera = next(iter(cameras)) if len(cameras) == 1 and not station.config.camera else None
    if preset:
        config = station.preset(preset)
        if config.handheld:
            raise InputError(f"{config.name} is hand-held, so each photograph has its own lens")
        camera, zoom = camera_of(config), zoom or config.zoom
    control_points.save_lens(station.db, camera, zoom or 1.0, lens, origin)
    return [name for name in cameras.get(camera, ()) if kept_lens(station, name) == lens]
