"""The stretches of beach that someone looks after, and what their widths count from."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from shapely import Polygon

from station.config.editor import entries
from station.config.outlook import ZoneConfig
from station.folder import Station
from station.history.change import TransectChange
from station.history.layout import alongshore
from station.jobs.back import back_positions, counted_from
from station.jobs.history.change import Change
from station.outlook.width import change_polygons
from storage import transects
from storage.errors import InputError

WHOLE_BEACH = "Whole beach"


@dataclass(frozen=True)
class Zone:
    """`back_m` holds the transects that count, each with what its width is measured from.

    That is the back of the beach if `from_back`, and else the transect's start. `fault` says why
    no transect counts.
    """

    name: str
    back_m: dict[str, float]
    from_back: bool
    left_out: int = 0
    trigger_m: float | None = None
    berm_height_m: float | None = None
    fault: str = ""


def shore_order(station: Station) -> list[str]:
    """Every transect: those on the map along the shore, and then the rest as they came."""
    return list({**alongshore(transects.load(station.db)), **transects.ids(station.db)})


def list_zones(station: Station) -> list[Zone]:
    """Those of the config, or else the whole beach as one."""
    if not station.config.zones:
        return [whole_beach(station)]
    order, back_m = shore_order(station), back_positions(station)
    return [_resolved(zone, order, back_m) for zone in station.config.zones]


def whole_beach(station: Station) -> Zone:
    return Zone(WHOLE_BEACH, *_counted(shore_order(station), back_positions(station)))


def moved_ground(station: Station, change: Change) -> list[tuple[Polygon, list[TransectChange]]]:
    """Each stretch that was lost or gained, with the changes of its transects along the shore."""
    changes = {each.transect: each for each in change.transects}
    placed = {each.name: each for each in transects.load(station.db) if each.name in changes}
    if len(placed) < 2:
        raise InputError(
            "polygons need two transects with a place on the map; run `strandline import transects`"
        )
    own = [changes[name] for name in alongshore(list(placed.values()))]
    sides = np.array([(each.before_m, each.after_m) for each in own], float).T
    found = change_polygons([placed[each.transect] for each in own], *sides)
    return [(polygon, [own[at] for at in run]) for polygon, run in found]


def save_zone(station: Station, values: Mapping[str, object], replacing: str | None = None) -> None:
    """Add a zone to station.toml, or put it in the place of the one of that name."""
    values = {key: value for key, value in values.items() if value is not None}
    with station.editing() as document:
        if replacing is None:
            entries(document, "zones").append(values)
        else:
            document["zones"][_place(station, replacing)] = values


def remove_zone(station: Station, name: str) -> None:
    with station.editing() as document:
        del document["zones"][_place(station, name)]


def _place(station: Station, name: str) -> int:
    if name not in (names := [zone.name for zone in station.config.zones]):
        raise InputError(f"there is no zone {name!r} (there are: {', '.join(names) or 'none'})")
    return names.index(name)


def _resolved(zone: ZoneConfig, order: list[str], back_m: dict[str, float]) -> Zone:
    named = list(dict.fromkeys(zone.transects)) or [zone.first or "", zone.last or ""]
    if unknown := [name for name in named if name not in order]:
        fault = f"the zone {zone.name!r} names the transect {unknown[0]!r}, which the station lacks"
        return Zone(zone.name, {}, False, 0, zone.trigger_m, fault=fault)
    places = sorted(map(order.index, named))
    names = [order[at] for at in (places if zone.transects else range(places[0], places[1] + 1))]
    return Zone(zone.name, *_counted(names, back_m), zone.trigger_m, zone.berm_height_m)


def _counted(names: list[str], back_m: dict[str, float]) -> tuple[dict[str, float], bool, int]:
    own, from_back = counted_from(names, back_m)
    return own, from_back, len(names) - len(own)
