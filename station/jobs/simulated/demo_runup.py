"""The demo's timestacks. Its rounds take too few frames, so each stack is drawn by itself."""

from collections.abc import Mapping
from datetime import datetime

import numpy as np

from station.folder import Station
from station.jobs.simulated.demo_site import TRANSECT_START_X_M, TRANSECTS
from station.jobs.stack_cutting import plan_stacks, write_stack
from station.jobs.water import wave_record
from station.simulation.beach import Beach
from station.simulation.optics import Optics
from station.simulation.scene import View
from station.simulation.swash import Swash
from storage import images, ledger, profiles, stacks
from storage.profiles import Profile

TRANSECT = "T18"
ROW_TIMES_S = np.arange(0, 300, 0.5)
# The berm's upper face stands in for a dune.
_DUNE = {"transect": TRANSECT, "toe_m": 1.5, "crest_m": 2.2}


def add_stacks(station: Station, aims: Mapping[int, Optics]) -> None:
    """One for each round, with a survey on each day. `aims` are the true ones, by Unix second."""
    with station.editing() as document:
        document["runup"] = {"transects": [TRANSECT], "dunes": [_DUNE]}
    rounds, waves = images.rounds(station.db), wave_record(station)
    with ledger.recording(station.db, "import profiles", "simulated"):
        days = {each.time.date(): each.time for each in rounds}
        profiles.add(station.db, map(_survey, days.values()), "simulated")
    for round_ in rounds:
        plan = plan_stacks(station, round_.time)
        for view in images.views_of_round(station.db, round_.id):
            preset, time = view.exposure.preset, view.exposure.time
            for line in plan.lines.get(preset, ()):
                beach, seconds = Beach(time.timestamp()), time.timestamp() + ROW_TIMES_S
                height_m, _ = waves.at(beach.seconds) or (beach.wave_height_m, None)
                scene = View(aims[int(beach.seconds)], beach, Swash(height_m))
                picture = scene.timestack(line.pixels, seconds)
                file = write_stack(station, preset, time, line, picture, seconds)
                stacks.add(station.db, view.id, file)


def _survey(time: datetime) -> Profile:
    distance_m = np.arange(0.0, 80)
    z_m = Beach(time.timestamp()).bed_m(TRANSECT_START_X_M + distance_m, TRANSECTS[TRANSECT])
    return Profile(TRANSECT, time, "survey", distance_m, z_m.round(3))
