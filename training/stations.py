"""The stations whose mosaics are trained on, built with Strandline's own commands."""

import subprocess
import sys
import tempfile
from pathlib import Path

from station.jobs.simulated.demo import build_demo

_DEMO_DAYS = (72, 140, 202, 209)
_CAMERAS = range(1, 7)
# The epochs of the rounds that are also mapped from each camera alone.
_SINGLE_ROUNDS = (1444314601, 1444325401, 1444336201, 1444341601)


def _run(station: Path, *arguments: object) -> None:
    command = [sys.executable, "-m", "station", "-C", str(station), *map(str, arguments)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def _export(station: Path, out: Path) -> None:
    """Neither the network nor its line is needed, so the quickest method serves."""
    with (station / "station.toml").open("a", encoding="utf-8") as file:
        file.write('\n[shoreline]\nmethod = "sobel"\n')
    _run(station, "process")
    _run(station, "export", "mosaics", "--out", out)


def _duck(duck: Path, station: Path, pictures: list[Path], out: Path) -> None:
    station.mkdir()
    (station / "station.toml").write_bytes((duck / "station.toml").read_bytes())
    for number in _CAMERAS:
        camera = duck / "cameras" / f"C{number}_FixedMultiCamDemo.mat"
        _run(station, "calibrate", "import", f"c{number}", camera)
    _run(station, "import", "tides", duck / "tide.csv")
    _run(station, "ingest", *pictures)
    _export(station, out)


def manly_mosaics(coastsnap: Path, station: Path, out: Path) -> None:
    station.mkdir(parents=True)
    root, first = coastsnap / "CoastSnap", "1495147020"
    _run(station, "import", "coastsnap", root, "--site", "manly", "--crs", "EPSG:28356")
    photograph = next(root.glob(f"Images/manly/Processed/**/{first}.*.jpg"))
    picks = (coastsnap / f"picks-{first}.csv", "--pixel-origin", 1, "--size", "2048x1536")
    _run(station, "calibrate", "pose", *picks, "--preset", "manly", "--image", photograph)
    _export(station, out)


def make_mosaics(field: Path, out: Path) -> None:
    """Fill the folders `duck` (with one inside it for each camera), `manly` and `simulated`."""
    duck = field / "duck"
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        _duck(duck, scratch / "duck", [duck / "images"], out / "duck")
        for number in _CAMERAS:
            own = [p for t in _SINGLE_ROUNDS for p in duck.glob(f"images/{t}.*.c{number}.*")]
            _duck(duck, scratch / f"c{number}", own, out / "duck" / f"c{number}")
        manly_mosaics(field / "coastsnap", scratch / "manly", out / "manly")
        demo = build_demo(scratch / "demo", days=_DEMO_DAYS, instruments=False)
        _run(demo.folder, "export", "mosaics", "--out", out / "simulated")
