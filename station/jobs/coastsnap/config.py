"""The station.toml of a CoastSnap site. What an operator has set is never changed."""

import math
import re
from pathlib import Path
from typing import Any

import tomlkit
from pyproj import Transformer

from station.config.editor import edited, entries, set_keys
from station.config.loader import load_config, parse_config
from station.config.model import StationConfig
from station.config.site import GridConfig
from station.folder import CONFIG_NAME
from storage.errors import InputError
from storage.files import write_text
from storage.formats.cameras.coastsnap_site import WORKBOOK, Site
from storage.projections import parse_crs

_HEADING = "# A Strandline station, from a CoastSnap site. Every key is in docs/config.md.\n\n"
_SAME_PLACE_M = 0.01
# National grids are used somewhat beyond their stated area.
_MARGIN_DEG = 2


def prepare_station(folder: Path, site: Site, crs: str | None) -> bool:
    """Make the folder a station of the site, unless it is one. True if station.toml was written."""
    path = folder / CONFIG_NAME
    config = load_config(path) if path.exists() else None
    own = config and config.site.crs
    if crs and own and parse_crs(crs) != parse_crs(own):
        raise InputError(f"the station is in {own}, not {crs}; leave out --crs", path)
    if config and config.presets:
        _require_own_preset(config, site, path)
        return False
    crs = _checked_crs(own or crs, site)
    try:
        grid = GridConfig(origin=site.position[:2], x_m=site.x_m, y_m=site.y_m, cell_m=site.cell_m)
    except ValueError:
        cause = f"the limits and resolution in the sheet {site.name} make no usable grid"
        raise InputError(f"{cause}; correct them", site.root / WORKBOOK) from None
    if config is None:
        known = {"name": site.name, "timezone": site.timezone or "UTC", "crs": crs}
        text = _HEADING + tomlkit.dumps({"site": known})
        parse_config(text, path)
        write_text(path, text)
    with edited(path) as document:
        for section, values in _settings(site, crs, grid).items():
            given = document.get(section, {})
            set_keys(document, section, {k: v for k, v in values.items() if k not in given})
        preset = {"name": site.name, "handheld": True, "position": list(site.position)}
        document.add(tomlkit.nl())
        entries(document, "presets").append(preset)
    return True


def differences(config: StationConfig, site: Site) -> list[str]:
    """Where the workbook says one thing and station.toml another."""
    place = next(each.position for each in config.presets if _is_site(each.name, site))
    pairs = {
        "history.slope": (site.slope, config.history.slope),
        "tide.shore_offset_m": (site.tidal_offset_m, config.tide.shore_offset_m),
    }
    found = [(key, *pair) for key, pair in pairs.items() if pair[0] not in (None, pair[1])]
    texts = [f"{key} is {theirs} in the workbook and {ours} here" for key, theirs, ours in found]
    if place and math.dist(place, site.position) > _SAME_PLACE_M:
        texts.append(f"the camera is at {list(site.position)} in the workbook")
    return [f"{text}; station.toml stands, so edit it if the workbook is right" for text in texts]


def _settings(site: Site, crs: str, grid: GridConfig) -> dict[str, dict[str, Any]]:
    return {
        "site": {"crs": crs, "vertical_datum": site.datum or None},
        "grid": grid.model_dump(mode="json"),
        "tide": {"shore_offset_m": site.tidal_offset_m, "default_level_m": site.tidal_offset_m},
        "history": {"slope": site.slope},
    }


def _is_site(preset: str, site: Site) -> bool:
    return preset.casefold() == site.name.casefold()


def _require_own_preset(config: StationConfig, site: Site, path: Path) -> None:
    preset = next((each for each in config.presets if _is_site(each.name, site)), None)
    if preset is None:
        raise InputError(
            f"this station has other presets, and none named {site.name}; a site needs a station "
            "of its own, so name an empty folder with -C",
            path,
        )
    if not preset.handheld:
        raise InputError(f"add handheld = true to the preset {preset.name}", path)


def _checked_crs(crs: str | None, site: Site) -> str:
    """The workbook names its system only in words, but those can refute a wrong one."""
    said = f"the workbook says {site.zone_text!r}" if site.zone_text else "the workbook names none"
    if crs is None:
        raise InputError(f"give the site's coordinate system, like --crs EPSG:28356; {said}")
    system = parse_crs(crs)
    theirs, ours = (re.search(r"(?i)zone\s*(\d+)", text) for text in (site.zone_text, system.name))
    if not system.is_projected or (theirs and ours and int(theirs[1]) != int(ours[1])):
        raise InputError(f"{crs} is {system.name}, but {said}; check --crs")
    east, north = Transformer.from_crs(system, 4326, always_xy=True).transform(*site.position[:2])
    area = system.area_of_use
    if area and not area.south - _MARGIN_DEG <= north <= area.north + _MARGIN_DEG:
        raise InputError(
            f"{crs} would put the camera at latitude {north:.1f} and longitude {east:.1f}, "
            f"outside its own area, and {said}; check --crs"
        )
    return crs
