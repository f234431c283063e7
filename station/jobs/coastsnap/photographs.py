"""A site's photographs, and the geometries that the toolbox saved for them."""

from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from calibration.adjustment import Adjusted
from calibration.camera import Camera
from calibration.plausibility import most_miss_px
from calibration.pose import PoseFit
from station.folder import Station
from station.jobs.calibrate.versions import store_calibration
from station.jobs.coastsnap.report import SiteReport
from station.jobs.ingest import placement
from station.jobs.ingest.identity import Hints
from station.jobs.ingest.run import ingest
from station.jobs.progress import Progress
from storage import calibrations, images, ledger, view_cameras
from storage.calibrations import Calibration
from storage.errors import InputError
from storage.formats.cameras import coastsnap
from storage.formats.cameras.coastsnap_site import Site
from storage.formats.imagery import argus
from storage.formats.imagery.pictures import SUFFIXES
from storage.formats.tables.reading import listed
from storage.images import View
from storage.times import ALL_TIME, Span, iso
from storage.view_cameras import ViewCamera

# Photographs of one minute are filed a second apart.
_MINUTE = timedelta(seconds=59)
_TOOLBOX_UNKNOWNS = ("azimuth", "tilt", "roll", "focal")
_OTHER_PLACE_M = 1.0


def take_photographs(station: Station, site: Site, report: SiteReport, progress: Progress) -> None:
    """One that is there at its time with its length in bytes is not read again."""
    preset, new = station.preset(site.name).name, []
    for path in site.files("Images/{}/Processed", *SUFFIXES, ".heic"):
        name = argus.parse_name(path.name)
        if name is None:
            # Such a name may be anything, a person's too.
            where = path.parent.relative_to(site.root)
            report.not_used.append(
                f"a picture in {where}: it has no CoastSnap name to give its time"
            )
        elif name.site.casefold() != site.name.casefold():
            report.leave(path, f"its name is of the site {name.site}")
        elif _filed_as(station, preset, name.time, path):
            report.photographs_present += 1
        elif _was_withdrawn(station, name.time, path):
            report.leave(path, "it was withdrawn; `strandline ingest` would take it again")
        else:
            new.append(path)
    if new:
        taken = ingest(station, new, Hints(preset), progress)
        report.added["photograph"] = taken.added
        report.photographs_present += taken.already_present
        for file, why in taken.set_aside.items():
            report.leave(Path(file), why)
    if raw := site.files("Images/{}/Raw", *SUFFIXES, ".heic"):
        report.not_used.append(f"{len(raw):,} in Raw: the toolbox has not yet given them a time")
    _compare_with_database(station, site, preset, report)


def take_geometries(station: Station, site: Site, report: SiteReport, progress: Progress) -> None:
    """Each serves its own photograph. The best is the calibration, if there is none yet."""
    preset, paths = station.preset(site.name).name, site.files("Images/{}/Rectified", ".mat")
    photographs = {_identity(path): path for path in site.files("Images/{}/Processed", *SUFFIXES)}
    taken: list[tuple[PoseFit, View]] = []
    for done, path in enumerate(paths, start=1):
        try:
            view = _photograph_of(station, preset, path, photographs.get(_identity(path)))
            if view_cameras.of_view(station.db, preset, view.exposure.time) is None:
                fit = _saved_fit(path, site, view)
                entered = ViewCamera(fit.camera, fit.angle_error_deg, "toolbox")
                view_cameras.save(station.db, preset, view.exposure.time, entered)
                taken.append((fit, view))
        except InputError as error:
            report.leave(path, error.cause)
        progress("Geometries", done, len(paths))
    report.added["geometry"] = len(taken)
    if taken and all(version.preset != preset for version in calibrations.history(station.db)):
        # Three points leave too little over for their stated error to mean much.
        fit, view = min(
            taken, key=lambda each: (len(each[0].seen.world) < 5, each[0].angle_error_deg)
        )
        assert view.main_image is not None
        version = Calibration(
            preset, fit.camera, "toolbox", None, fit.rms_px, None, fit.angle_error_deg
        )
        store_calibration(station, version, station.root / view.main_image.path)


def _identity(path: Path) -> tuple[str, ...]:
    """The epoch and the user, which a plan view shares with its photograph."""
    fields = path.stem.split(".")
    return fields[0], *fields[8:]


def _views_at(station: Station, preset: str, time: datetime) -> list[View]:
    return list(images.views_between(station.db, Span(time, time + _MINUTE), preset))


def _filed_as(station: Station, preset: str, time: datetime, path: Path) -> View | None:
    length, views = path.stat().st_size, _views_at(station, preset, time)
    return next((v for v in views if any(i.bytes == length for i in v.images.values())), None)


def _was_withdrawn(station: Station, time: datetime, path: Path) -> bool:
    claims = ledger.claims(station.db, placement.SUBJECT, *Span(time, time + _MINUTE).seconds)
    gone = (each.before for each in claims if each.in_force and each.offered is None)
    return any(before["image"]["bytes"] == path.stat().st_size for before in gone)


def _photograph_of(station: Station, preset: str, plan: Path, photograph: Path | None) -> View:
    if (name := argus.parse_name(plan.name)) is None:
        raise InputError("it has no CoastSnap name to tell its photograph by")
    if photograph and (view := _filed_as(station, preset, name.time, photograph)):
        return view
    views = _views_at(station, preset, name.time)
    if len(views) > 1:
        raise InputError("several photographs have its time, and none has its name")
    if not views or views[0].exposure.time != name.time:
        raise InputError("the photograph that this geometry belongs to is not there")
    return views[0]


def _saved_fit(path: Path, site: Site, view: View) -> PoseFit:
    """The toolbox's camera, judged by the control points that it was solved from."""
    saved, image = coastsnap.read_geometry(path, site.position[:2]), view.main_image
    camera, seen = saved.camera, saved.seen
    if image is None or Calibration("", camera, "").shape_mismatch((image.width, image.height)):
        raise InputError("it was solved for a picture of another shape than the photograph's")
    if np.linalg.norm(np.subtract(camera.pose.position, site.position)) > _OTHER_PLACE_M:
        raise InputError("its camera is not at the place that the workbook gives")
    size = (image.width, image.height)
    pixels = (seen.pixels + 0.5) * np.divide(size, camera.lens.size) - 0.5
    camera, seen = Camera(camera.lens.resized(size), camera.pose), replace(seen, pixels=pixels)
    misses = seen.misfit(camera)
    solution = Adjusted(camera, _TOOLBOX_UNKNOWNS, float(misses @ misses), len(misses) - 4)
    fit = PoseFit(camera, seen, solution)
    if solution.redundancy < 1:
        raise InputError("it rests on fewer than three control points, so nothing checks it")
    if not fit.rms_px <= most_miss_px(size, handheld=True):
        raise InputError(f"it misses its own control points by {fit.rms_px:.0f} px RMS")
    return fit


def _compare_with_database(station: Station, site: Site, preset: str, report: SiteReport) -> None:
    filed = {view.exposure.time for view in images.views_between(station.db, ALL_TIME, preset)}
    if missing := sum(row.time not in filed for row in site.listed):
        report.not_used.append(f"{missing:,} of the workbook's rows: no photograph has their time")
    if doubtful := [iso(row.time) for row in site.listed if row.doubtful and row.time in filed]:
        report.warnings.append(
            "the workbook gives these photographs' times its worst quality, so their water levels "
            f"may be wrong: {listed(doubtful)}. `strandline withdraw images --time` takes one out"
        )
