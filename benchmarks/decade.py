"""A station with ten years of simulated lines and no images, for benchmarks of scale.

python -m benchmarks.decade DIR [ROUNDS]
"""

import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from station.folder import Station
from station.jobs.history.change import add_event
from station.jobs.process.positions import update_positions
from storage import images, shorelines, transects
from storage.events import Event
from storage.records import Line, Transect
from storage.shorelines import Shoreline

ROUNDS = 40_000
TRANSECTS = 200
START = datetime(2015, 1, 1, tzinfo=UTC)
ORIGIN = np.array([160_000.0, 2_550_000.0])
SLOPE = 0.08
STORM = Event("Typhoon", START + timedelta(days=200), START + timedelta(days=201))

_SPACING_M = 10
_ROUNDS_A_DAY = 11
_CONFIG = """\
[site]
name = "decade"
crs = "EPSG:3826"
timezone = "Asia/Taipei"
simulated = true

[grid]
origin = [160000, 2550000]
x_m = [0, 300]
y_m = [-10, 2000]
cell_m = 2

[[presets]]
name = "c1"
"""


def true_rates(along_m: np.ndarray) -> np.ndarray:
    """Metres a year, apart from the seasons and the storm."""
    return 2 * np.cos(along_m / 400) - 0.5


def build(folder: Path, rounds: int = ROUNDS) -> Path:
    """Store the lines as processing would, and measure them. A finished folder is kept as it is."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "station.toml").write_text(_CONFIG)
    with Station(folder) as station:
        if not transects.load(station.db):
            with station.db.transaction():
                _fill(station, rounds)
        update_positions(station)
    return folder


def round_time(number: int) -> datetime:
    day, hour = divmod(number, _ROUNDS_A_DAY)
    return START + timedelta(days=day, hours=hour)


def line_at(time: datetime, random: np.random.Generator, view_id: int = 0) -> Line:
    """A trend, seasons, a storm that heals, the tide, noise, and now and then a false stretch."""
    along = np.arange(-5.0, TRANSECTS * _SPACING_M, 5)
    days = (time - START) / timedelta(days=1)
    level = 0.7 * np.sin(2 * np.pi * days / 0.5175) + 0.3 * np.sin(2 * np.pi * days / 0.9973)
    across = 120 + true_rates(along) * days / 365.25 + 4 * np.sin(2 * np.pi * days / 365.25)
    if time > STORM.start:
        across -= 30 * np.exp((STORM.start - time) / timedelta(days=90))
    across += random.normal(0, 1, len(along)) - level / SLOPE
    if random.random() < 0.02:
        across[random.integers(len(along)) :][:40] += 25
    line = Line.from_parts([ORIGIN + np.column_stack([across, along])], level, 1.0)
    line.vertices["uncertainty_m"] = 0.5 + along / 1000
    line.vertices["view_id"] = view_id
    return line


def _fill(station: Station, rounds: int) -> None:
    db, random, (east, north) = station.db, np.random.default_rng(0), ORIGIN.tolist()
    along = range(0, TRANSECTS * _SPACING_M, _SPACING_M)
    transects.save(
        db, [Transect(f"y{y:04}", (east, north + y), (east + 300, north + y)) for y in along]
    )
    add_event(station, STORM)
    for time in map(round_time, range(rounds)):
        add_round(station, time, random)


def add_round(station: Station, time: datetime, random: np.random.Generator) -> None:
    db = station.db
    round_id = images.add_round(db, time, "capture")
    line = line_at(time, random, images.add_view(db, round_id, images.Exposure("c1", time)))
    shorelines.save(db, Shoreline(time, "camera", line, "simulated", round_id=round_id))


if __name__ == "__main__":
    build(Path(sys.argv[1]), *map(int, sys.argv[2:]))
