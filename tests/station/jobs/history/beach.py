"""A straight beach facing east, whose lines are stored as processing would store them."""

from datetime import UTC, datetime, timedelta

import numpy as np

from station.folder import Station
from station.jobs.process.positions import update_positions
from storage import images, shorelines, transects
from storage.records import Line, Transect
from storage.shorelines import Shoreline

START = datetime(2020, 1, 1, tzinfo=UTC)
EAST, NORTH = 160_000.0, 2_550_000.0
ALONG_M = np.arange(-10.0, 111, 5)
NAMES = ("A", "B", "C")


def configure(folder, history=""):
    folder.mkdir(exist_ok=True)
    (folder / "station.toml").write_text(
        '[site]\nname = "bay"\ncrs = "EPSG:3826"\ntimezone = "Asia/Taipei"\n'
        f'vertical_datum = "TWVD2001"\n[history]\n{history}\n'
    )
    return folder


def open_beach(folder, history="", names=NAMES):
    """Transects 200 m long and 50 m apart."""
    station = Station(configure(folder, history))
    station.db.execute("PRAGMA synchronous = OFF")
    ends = [((EAST, NORTH + 50 * i), (EAST + 200, NORTH + 50 * i)) for i in range(len(names))]
    transects.save(station.db, [Transect(n, *e) for n, e in zip(names, ends, strict=True)])
    return station


def points(across_m, along_m=ALONG_M):
    return np.column_stack(np.broadcast_arrays(EAST + across_m, NORTH + np.asarray(along_m)))


def doubtful_line(across_m):
    line = Line.from_parts([points(across_m)], 0.5, 0.5)
    line.vertices["confidence"] = 0.2
    return line


def at(hours):
    return START + timedelta(hours=float(hours))


def detect(station, hours, across_m, level_m=0.0, *, source="camera", line=None, update=True):
    """Store the line of a round, as often as it is processed. Returns its id."""
    db, time, round_id = station.db, at(hours), None
    if source == "camera":
        known = {round_.time: round_.id for round_ in images.rounds(db)}
        round_id = known.get(time) or images.add_round(db, time, "capture")
    line = line or Line.from_parts([points(across_m)], level_m, 0.5)
    stored = shorelines.save(db, Shoreline(time, source, line, "default", round_id=round_id))
    if update:
        update_positions(station)
    return stored


def record(station, hours, across_m, levels_m, source="radar"):
    with station.db.transaction():
        for hour, across, level in zip(hours, across_m, levels_m, strict=True):
            detect(station, hour, across, level, source=source, update=False)
    update_positions(station)


def tide(hours):
    return 0.8 * np.sin(2 * np.pi * np.asarray(hours) / 12.42)
