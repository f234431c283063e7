"""What the demo's beach manager brings: years of surveys and waves, the sea wall, and zones."""

from datetime import timedelta
from pathlib import Path

import numpy as np

from station.folder import Station
from station.jobs.back import import_back_of_beach
from station.jobs.history.imports import Description, import_positions
from station.jobs.outlook.zones import save_zone
from station.jobs.simulated.demo_site import TRANSECT_START_X_M, TRANSECTS
from station.jobs.water import import_waves
from station.simulation import beach, landmarks, past
from storage import ledger, profiles
from storage.formats.exports.table_export import write_table
from storage.profiles import Profile
from storage.times import from_seconds, iso

_SURVEY_ERROR_M, _SURVEY_EVERY_S = 0.5, 21 * 86400
_ZONES = (
    ("North end", "T01", "T12", 35),
    ("Surf club", "T13", "T23", 38),
    ("South end", "T24", "T35", 45),
)


def bring_the_past(station: Station, folder: Path) -> None:
    rows = ((iso(from_seconds(time)), *np.round(rest, 2)) for time, *rest in past.waves())
    write_table(folder / "waves.csv", ("time", "wave_height_m", "period_s", "direction_deg"), rows)
    import_waves(station, folder / "waves.csv")
    _write_surveys(folder / "surveys.csv")
    import_positions(station, folder / "surveys.csv", Description("survey", _SURVEY_ERROR_M, True))
    _add_profiles(station)
    wall = beach.to_world(landmarks.SEAWALL_X_M, [-350, 350]).round(2).tolist()
    write_table(folder / "sea-wall.csv", ("x", "y"), wall)
    import_back_of_beach(station, folder / "sea-wall.csv")
    for name, first, last, trigger_m in _ZONES:
        zone = {"name": name, "first": first, "last": last, "trigger_m": trigger_m}
        save_zone(station, zone | {"berm_height_m": beach.BERM_M})
    with station.editing() as document:
        document["report"] = {}
        document["citation"] = {"title": "Simulated shorelines", "licence": "CC0-1.0"}


def _write_surveys(path: Path) -> None:
    first, last = (time.timestamp() for time in beach.EROSION)
    seconds = np.arange(first + 2 * 3600, last + 355 * 86400, _SURVEY_EVERY_S)
    positions_m = past.datum_x(seconds, np.array([*TRANSECTS.values()])) - TRANSECT_START_X_M
    positions_m += np.random.default_rng(0).normal(0, _SURVEY_ERROR_M, positions_m.shape)
    rows = (
        (iso(from_seconds(second)), name, position_m)
        for second, own in zip(seconds, positions_m.round(2).tolist(), strict=True)
        for name, position_m in zip(TRANSECTS, own, strict=True)
    )
    write_table(path, ("time", "transect", "position_m"), rows)


def _add_profiles(station: Station) -> None:
    """The middle zone was profiled on either side of the typhoon."""
    distance_m, (_, first, last, _) = np.arange(0.0, 70), _ZONES[1]
    times = beach.TYPHOON[0] - timedelta(days=3), beach.TYPHOON[1] + timedelta(days=2)
    found = []
    for time in times:
        for name in (name for name in TRANSECTS if first <= name <= last):
            bed_m = beach.Beach(time.timestamp()).bed_m(
                TRANSECT_START_X_M + distance_m, TRANSECTS[name]
            )
            found.append(Profile(name, time, "survey", distance_m, bed_m.round(3)))
    with ledger.recording(station.db, "import profiles", "simulated"):
        profiles.add(station.db, found, "simulated")
