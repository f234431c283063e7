"""Random things that an operator enters, made to collide, and all that a station then exports."""

import json
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest.mock import patch

from station.folder import Station
from storage import ledger
from storage.database import Database
from storage.times import from_seconds, iso
from tests import stations
from tests.commands import read_csv, run
from tests.stations import CAMERA_Y, EAST, NOON, NORTH, picture, save

CONFIG = stations.CONFIG + "[history]\nslope = 0.1\n[morphology]\nbars = false\n"
EXPORTS = ("positions", "shorelines", "rates", "tides", "poses", "transects", "series")
_DAYS = (0, 86400, 2 * 86400)
_NAMES = {"south": 30, "middle": 100, "north": 170}


def new_station(folder):
    folder.mkdir()
    (folder / "station.toml").write_text(CONFIG)
    return folder


def command(rng, folder):
    """The arguments of one command, whose files are written into a new `folder`."""
    folder.mkdir()
    makers = (_tides, _positions, _transects, _lines, _calibration, _images, _images, _withdrawal)
    return rng.choice(makers)(rng, folder)


def beginning(rng, folder):
    """Commands that leave the station something to measure."""
    folder.mkdir()
    cameras = [_calibration(rng, folder, preset) for preset in CAMERA_Y]
    return [*cameras, _transects(rng, folder), _images(rng, folder)]


def attempt(folder, *arguments):
    """Run a command that may be refused, and return the id of the entry that it left, if any."""
    before = len(entries(folder))
    run("-C", folder, *arguments, status=(0, 1, 2))
    return next((entry.id for entry in entries(folder)[before:]), None)


def entries(folder):
    with Station(folder, check_crs=False) as station:
        return ledger.entries(station.db)


def exports(folder):
    run("-C", folder, "process")
    found = {}
    for what in EXPORTS:
        path = folder.with_name(f"{folder.name}-{what}.csv")
        done = run("-C", folder, "export", what, "--out", path, status=(0, 2))
        found[what] = done.status or read_csv(path)
    with Station(folder) as station:
        archived = station.db.rows("SELECT * FROM image_catalog ORDER BY path")
    return found | {"images": [tuple(row) for row in archived]}


class Killed(BaseException):
    pass


@contextmanager
def killed_after(steps):
    """End the block at its nth statement or change to a file, as a power cut would."""

    def counted(function):
        def step(*arguments, **options):
            nonlocal steps
            steps -= 1
            if steps < 0:
                raise Killed
            return function(*arguments, **options)

        return step

    with (
        suppress(Killed),
        patch.object(Database, "execute", counted(Database.execute)),
        patch.object(Path, "replace", counted(Path.replace)),
    ):
        yield


def _time(seconds):
    return iso(from_seconds(NOON + seconds))


def _table(folder, name, header, rows):
    (folder / name).write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return folder / name


def _features(folder, name, features):
    listed = [
        {"type": "Feature", "properties": p, "geometry": {"type": "LineString", "coordinates": c}}
        for p, c in features
    ]
    (folder / name).write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
    return folder / name, "--crs", "EPSG:32631"


def _tides(rng, folder):
    times = [day + s for day in rng.sample(_DAYS, 2) for s in (-1800, rng.choice((0, 900)), 1800)]
    grade = rng.choice(("predicted", "measured", "verified"))
    rows = [(_time(t), rng.choice((0.2, 0.9)), grade) for t in sorted(times)]
    return "import", "tides", _table(folder, "tide.csv", "time,water_level_m,grade", rows)


def _positions(rng, folder):
    names, days = rng.sample([*_NAMES, "far"], 2), rng.sample(_DAYS, 2)
    rows = [(name, _time(day), rng.choice((50, 70))) for day in days for name in names]
    path = _table(folder, "positions.csv", "transect,time,position_m", rows)
    return "import", "positions", path, "--replace", "--source", rng.choice(("gps", "survey"))


def _transects(rng, folder):
    x = EAST + rng.choice((0, 5))
    ends = {name: [[x, NORTH + y], [x + 110, NORTH + y]] for name, y in _NAMES.items()}
    features = [({"name": name}, ends[name]) for name in rng.sample(list(ends), 2)]
    return "import", "transects", *_features(folder, "transects.geojson", features)


def _lines(rng, folder):
    features = []
    for day in rng.sample(_DAYS, 2):
        x = EAST + rng.choice((55, 65))
        features.append(({"time": _time(day)}, [[x, NORTH], [x, NORTH + 200]]))
    options = "--replace", "--source", rng.choice(("gps", "drone"))
    return "import", "shorelines", *_features(folder, "lines.geojson", features), *options


def _calibration(rng, folder, preset=None):
    dated = ("--valid-from", _time(80_000) if not preset and rng.random() < 0.4 else "all")
    preset = preset or rng.choice(list(CAMERA_Y))
    path = stations.camera_file(folder, preset, EAST + rng.choice((60, 63)))
    return "calibrate", "import", preset, path, *dated


def _images(rng, folder):
    for _ in range(rng.randint(1, 4)):
        time = NOON + rng.choice(_DAYS[:2]) + rng.choice((0, 0, 5, 600, 1200))
        preset, kind = rng.choice(list(CAMERA_Y)), rng.choice(("timex", "timex", "snap"))
        save(folder / "in", picture(rng.choice((50, 70))), preset, time, kind)
    return "ingest", folder / "in"


def _withdrawal(rng, folder):
    kind = rng.choice(("images", "timex", "tides", "positions", "shorelines"))
    day = rng.choice(_DAYS[:2])
    return "withdraw", kind, "--since", _time(day - 60), "--until", _time(day + 700)


def play(rng, folder, steps, interrupted=killed_after):
    """A station that lived through mistakes, undos and kills, and one that never made them."""
    lived, made = new_station(folder / "lived"), {}
    for arguments in beginning(rng, folder / "first"):
        made[attempt(lived, *arguments)] = arguments
    for step in range(steps):
        chance, known = rng.random(), entries(lived)
        if chance < 0.3:
            # A withdrawal names what was there at the time, so only later entries may change.
            floor = max((e.id for e in known if _withdraws(e) and not e.undone_by), default=0)
            open_ = [e for e in known if not e.undone_by and (e.target or e.id) >= floor]
            open_ = [
                e for e in open_ if not (e.action == "undo" and _withdraws(known[e.target - 1]))
            ]
            open_ = [e for e in open_ if (e.target or e.id) in made]
            with interrupted(rng.choice((rng.randint(5, 150), 10**9))):
                run("-C", lived, "undo", rng.choice(open_).id) if open_ else None
        elif chance < 0.45:
            with interrupted(rng.choice((rng.randint(5, 150), 10**9))):
                run("-C", lived, "process")
        elif chance < 0.55:
            arguments = command(rng, folder / f"files-{step}")
            with interrupted(rng.randint(5, 60)):
                run("-C", lived, *arguments, status=(0, 1, 2))
            if entries(lived)[len(known) :]:
                run("-C", lived, "undo", len(known) + 1)
        else:
            arguments = command(rng, folder / f"files-{step}")
            made[attempt(lived, *arguments)] = arguments
    clean = new_station(folder / "clean")
    for entry in entries(lived):
        if entry.id in made and not entry.undone_by:
            attempt(clean, *made[entry.id])
    return lived, clean


def _withdraws(entry):
    return entry.action.startswith("withdraw")
