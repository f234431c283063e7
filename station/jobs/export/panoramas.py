"""The panorama of a round: made when first asked for, and kept among the derived files."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from calibration.camera import Camera
from station.folder import Station
from station.imaging.panorama import panorama_grid, stitch
from station.jobs.fingerprint import fingerprint
from station.jobs.ingest.originals import read_original
from station.jobs.parallel import run_tasks
from station.jobs.process.mosaic import RoundInput, RoundReader, ViewInput
from station.jobs.progress import Progress, no_progress
from storage import archive, images
from storage.errors import InputError
from storage.files import read_bytes, write_bytes
from storage.formats.imagery.pictures import write_picture
from storage.images import Image, Round
from storage.times import ALL_TIME, Span, compact, iso

# Raise it when the same inputs would give another result.
VERSION = 1

_QUALITY = 90


@dataclass(frozen=True)
class Panorama:
    """A JPEG, or None if no view could be used, and by preset why any was left out.

    The angles are those of its first and last column, and of its bottom and top row.
    """

    path: Path | None
    left_out: dict[str, str]
    azimuth_deg: tuple[float, float] = (0, 0)
    elevation_deg: tuple[float, float] = (0, 0)


@dataclass
class PanoramaExport:
    """The files written, and by time why any other round has none."""

    written: list[Path] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)


def panorama(station: Station, round_: Round) -> Panorama:
    """The round's views stitched at their poses. It is made again when one of those changes."""
    return _panorama(station.root, RoundReader(station).read(round_))


def export_panoramas(
    station: Station, folder: Path, span: Span = ALL_TIME, progress: Progress = no_progress
) -> PanoramaExport:
    rounds = images.rounds(station.db, span)
    if not rounds:
        raise InputError("there is no round in that time; run `strandline ingest` or `capture`")
    root, report = station.root, PanoramaExport()
    made = run_tasks(lambda source: _panorama(root, source), map(RoundReader(station).read, rounds))
    for done, (round_, result) in enumerate(zip(rounds, made, strict=True), start=1):
        if result.path:
            report.written.append(folder / f"{compact(round_.time)}.jpg")
            write_bytes(report.written[-1], read_bytes(result.path))
        else:
            report.skipped[iso(round_.time)] = "; ".join(dict.fromkeys(result.left_out.values()))
        progress("Exporting panoramas", done, len(rounds))
    return report


def _panorama(root: Path, source: RoundInput) -> Panorama:
    left_out = {view.preset: view.record.reason for view in source.views if view.record.reason}
    views = [view for view in source.views if view.camera and not view.record.reason]
    if not views:
        return Panorama(None, left_out)
    cameras: list[Camera] = [view.camera for view in views if view.camera]
    level_m = round(float(np.mean([view.level_m for view in views])), 1)
    match = source.settings.match_exposure
    digest = fingerprint(
        "panorama",
        {"stitch": VERSION},
        cameras=cameras,
        images=[_image(view).sha256 for view in views],
        level_m=level_m,
        match_exposure=match,
    )
    path = root / archive.derived_path("panoramas", source.round.time, f".{digest}.jpg")
    if not path.exists():
        pictures = []
        for view, camera in zip(views, cameras, strict=True):
            try:
                pictures.append(read_original(root, _image(view).path, camera.lens.size))
            except InputError as error:
                without = view.left_out(f"unreadable: {error.cause}")
                rest = tuple(without if other is view else other for other in source.views)
                return _panorama(root, replace(source, views=rest))
        write_picture(path, stitch(cameras, pictures, level_m, match), _QUALITY)
        for older in set(path.parent.glob(f"{compact(source.round.time)}.*")) - {path}:
            older.unlink(missing_ok=True)
    grid = panorama_grid(cameras)
    return Panorama(path, left_out, grid.x_m, grid.y_m)


def _image(view: ViewInput) -> Image:
    return view.images.get("timex") or view.images["snap"]
