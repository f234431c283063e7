"""`import coastsnap`: all that a site holds and the station does not yet."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np
import tomlkit

from station.config.editor import entries
from station.folder import Station
from station.jobs.calibrate.picks import store_points
from station.jobs.coastsnap.config import differences, prepare_station
from station.jobs.coastsnap.photographs import take_geometries, take_photographs
from station.jobs.coastsnap.report import SiteReport
from station.jobs.history import line_versions
from station.jobs.level_checks import admit_levels
from station.jobs.process.positions import update_positions
from station.jobs.progress import Progress, no_progress
from storage import calibrations, control_points, ledger, shorelines, transects, water_levels
from storage.errors import InputError
from storage.formats.beach.shorelines import read_shorelines
from storage.formats.beach.transects import read_transects
from storage.formats.cameras import coastsnap
from storage.formats.cameras.coastsnap_site import Site, locate, read_site
from storage.formats.cameras.gcps import ControlPoints
from storage.formats.imagery import argus
from storage.formats.tables.table import ReadOptions
from storage.formats.water.tides import read_tides
from storage.times import to_seconds


def import_coastsnap(
    folder: Path,
    root: Path,
    site_name: str | None = None,
    crs: str | None = None,
    progress: Progress = no_progress,
) -> SiteReport:
    """Make `folder` the site's station, or add what is new. No bad file stops the rest."""
    site = read_site(root, site_name)
    report = SiteReport(site.name, prepare_station(folder, site, crs), not_used=list(site.skipped))
    given = {"site": site.name, "crs": crs}
    with Station(folder) as station, ledger.recording(station.db, "import coastsnap", root, given):
        report.warnings += differences(station.config, site)
        _take_control_points(station, site, report)
        _take_named(station, site, report, "Tide Data", site.tide_file, _take_tides)
        transect_folder = "Shorelines/Transect Files"
        _take_named(station, site, report, transect_folder, site.transect_file, _take_transects)
        take_photographs(station, site, report, progress)
        take_geometries(station, site, report, progress)
        _take_shorelines(station, site, report, progress)
        update_positions(station, progress=progress)
        preset = station.preset(site.name).name
        report.calibrated = any(each.preset == preset for each in calibrations.history(station.db))
        report.next_steps = _next_steps(station, preset, report.calibrated)
    return report


def _take_control_points(station: Station, site: Site, report: SiteReport) -> None:
    known = set(control_points.points(station.db).values())
    if new := [(name, point) for name, point in site.control_points if point not in known]:
        names, world = zip(*new, strict=True)
        points = ControlPoints(names, np.array(world), np.full((len(new), 2), np.nan))
        report.added["control point"] = len(store_points(station, points, "CoastSnapDB.xlsx"))


def _take_named(
    station: Station,
    site: Site,
    report: SiteReport,
    folder: str,
    name: str,
    take: Callable[[Station, Site, SiteReport, Path], None],
) -> None:
    """A file that the site's sheet names, as MATLAB would find it."""
    if not name:
        report.not_used.append(f"{folder}: the site's sheet names no file there")
        return
    path = locate(site.root, f"{folder}/{name if Path(name).suffix else f'{name}.mat'}")
    try:
        if not path.is_file():
            raise InputError(f"the site's sheet names it, but it is not in {folder}")
        take(station, site, report, path)
    except InputError as error:
        report.leave(path, error.cause)


def _take_tides(station: Station, site: Site, report: SiteReport, path: Path) -> None:
    """Within the station's record, only a level of a better grade than the one there is new."""
    options = ReadOptions(site.timezone).noting()
    tides = read_tides(path, options)
    seconds, _, grades = water_levels.series(station.db)
    new = np.ones(len(tides.seconds), bool)
    if len(seconds):
        at = np.searchsorted(seconds, tides.seconds).clip(max=len(seconds) - 1)
        beyond = (tides.seconds < seconds[0]) | (tides.seconds > seconds[-1])
        new = beyond | ((seconds[at] == tides.seconds) & (grades[at] < tides.grades))
    try:
        if new.any():
            admit_levels(station, tides, path, None)
    except InputError as error:
        raise InputError(f"`strandline import tides` must take it: {error.cause}") from None
    samples = (tides.seconds[new], tides.levels_m[new])
    report.added["water level"] = water_levels.add(
        station.db, *samples, path.name, tides.grades[new]
    )
    if new.any():
        report.warnings += [f"{path.name}: {text}" for text in options.reading.warnings]


def _take_transects(station: Station, site: Site, report: SiteReport, path: Path) -> None:
    """Only into a station without any, since every position is measured along them."""
    options = ReadOptions(camera=site.position[:2]).noting()
    found, _ = read_transects(path, station.crs, options=options)
    known = transects.load(station.db)
    if not known:
        report.added["transect"] = transects.save(station.db, found)
        _take_zone(station, site, [transect.name for transect in found], report)
        report.warnings += [f"{path.name}: {text}" for text in options.reading.warnings]
    elif not {(t.start, t.end) for t in found} <= {(t.start, t.end) for t in known}:
        report.leave(path, "the station's transects differ; `import transects` would take these")


def _take_zone(station: Station, site: Site, names: list[str], report: SiteReport) -> None:
    """The transects that the toolbox averages for its beach width."""
    averaged = [names[number - 1] for number in site.averaged_transects if number <= len(names)]
    if beyond := len(site.averaged_transects) - len(averaged):
        report.not_used.append(f"{beyond} of the averaging region's transects: the file lacks them")
    if averaged and not station.config.zones:
        with station.editing() as document:
            document.add(tomlkit.nl())
            entries(document, "zones").append({"name": "Averaging region", "transects": averaged})
        report.added["zone"] = 1


def _take_shorelines(station: Station, site: Site, report: SiteReport, progress: Progress) -> None:
    """The toolbox saves each line as .mat and as .csv. The first that can be read is taken."""
    paths = site.files("Shorelines/{}", ".mat", ".csv")
    paths.sort(key=lambda path: (path.stem, not coastsnap.is_matlab(path)))
    options = ReadOptions(camera=site.position[:2])
    for done, path in enumerate(paths, start=1):
        name = argus.parse_name(path.name)
        if name is None:
            report.leave(path, "it has no CoastSnap name to give its time")
        elif not _is_settled(station, name.time):
            try:
                for line in read_shorelines(path, station.crs, options=options):
                    line_versions.store_line(station, line, None, path)
                    report.added["shoreline"] += 1
            except InputError as error:
                report.leave(path, error.cause)
        progress("Shorelines", done, len(paths))


def _is_settled(station: Station, time: datetime) -> bool:
    """Whether the toolbox's line of this time is there, or was withdrawn by an operator."""
    second = to_seconds(time)
    claims = ledger.claims(station.db, line_versions.SUBJECT, second, second)
    own = [each for each in claims if each.in_force and each.key[1] == coastsnap.SOURCE]
    return bool(own or shorelines.versions(station.db, coastsnap.SOURCE, time))


def _next_steps(station: Station, preset: str, calibrated: bool) -> list[str]:
    db = station.db
    wanted = {
        "Calibrate one sharp photograph: pick its control points under Set-up in the dashboard, "
        f"or run `strandline calibrate pose PICKS.csv --preset {preset} --image PHOTO`, "
        "with --pixel-origin 1 for pixels from MATLAB": not calibrated,
        "Add water levels with `strandline import tides`": not water_levels.extent(db),
        "Add transects with `strandline import transects`": not transects.load(db),
        "Run `strandline process` to solve the photographs and find their shorelines": True,
    }
    return [step for step, due in wanted.items() if due]
