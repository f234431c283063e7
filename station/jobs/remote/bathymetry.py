"""Depth maps from video, radar and satellite: keeping, merging and checking them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from station.folder import Station
from station.jobs.intake import at_site, writing
from station.jobs.provenance import cited
from station.jobs.water import tide_record
from station.waves.bed import BedEstimate, merge
from storage import archive, depths, ledger
from storage.depths import DepthMap
from storage.errors import InputError
from storage.files import checksum, read_bytes
from storage.formats.beach.surveys import read_survey
from storage.formats.maps.raster_files import read_raster, write_raster
from storage.formats.tables.table import NO_OPTIONS, ReadOptions
from storage.projections import reproject
from storage.rasters import Raster
from storage.times import ALL_TIME, Span, iso

CHANGE_M_PER_DAY = 0.03

# Runs this far back, or beyond this many of one source, have next to no weight left.
_MEMORY = timedelta(days=730)
_RUNS_PER_SOURCE = 60
_UNKNOWN_TIDE_M = 0.7
_MOST_CELLS = 1_000_000


@dataclass(frozen=True)
class Bed:
    """`elevation_m` and `elevation_error_m` on a north-up grid, at the time of the last run."""

    raster: Raster
    time: datetime
    runs: int
    runs_without_tide: int


@dataclass(frozen=True)
class SurveyComparison:
    """Bed minus survey at the surveyed points (n, 2) that the bed resolves."""

    points: np.ndarray
    difference_m: np.ndarray

    @property
    def bias_m(self) -> float | None:
        return float(self.difference_m.mean()) if len(self.points) else None

    @property
    def rmse_m(self) -> float | None:
        return float(np.sqrt((self.difference_m**2).mean())) if len(self.points) else None


def store_depth(
    station: Station, source: str, time: datetime, name: str, raster: Raster
) -> DepthMap:
    """Keep a raster with `depth_m` and `depth_error_m`, and any other bands, in any CRS."""
    path = archive.measurement_path(source, time, name, ".tif")
    write_raster(station.root / path, raster, {"source": source, "time": iso(time)})
    resolved = int(np.isfinite(raster.bands["depth_m"]).sum())
    record = DepthMap(time, source, name, path, checksum(read_bytes(station.root / path)), resolved)
    depths.save(station.db, record)
    return record


def bed_level(station: Station, span: Span = ALL_TIME, source: str | None = None) -> Bed | None:
    """Merge the good depth maps of a span, by their errors and tides. None if there is none."""
    runs = _recent(depths.trusted(station.db, span, source))
    if not runs:
        return None
    latest = {run.source: run for run in runs}
    grid = _common_grid(station, [read_raster(station.root / run.path) for run in latest.values()])
    centres, tide = grid.centres(), tide_record(station)
    levels = [tide.at(run.time.timestamp()).level_m for run in runs]

    def estimates() -> Iterator[BedEstimate]:
        for run, level in zip(runs, levels, strict=True):
            raster = read_raster(station.root / run.path)
            points = _moved(centres, station.crs, raster.crs)
            depth, error = (raster.sample(band, points) for band in ("depth_m", "depth_error_m"))
            if level is None:
                level, error = station.config.tide.default_level_m, np.hypot(error, _UNKNOWN_TIDE_M)
            yield BedEstimate(run.time.timestamp(), level - depth, error)

    merged = merge(estimates(), CHANGE_M_PER_DAY)
    assert merged is not None
    bands = {"elevation_m": merged.elevation_m, "elevation_error_m": merged.error_m}
    raster = Raster(bands, grid.cell_matrix, station.crs)
    return Bed(raster, runs[-1].time, len(runs), levels.count(None))


def export_bed(
    station: Station, path: Path, span: Span = ALL_TIME, source: str | None = None
) -> Bed:
    bed = bed_level(station, span, source)
    if bed is None:
        raise InputError(
            "there is no good depth map of that time and source to merge; `strandline export seas` "
            "gives each run's quality"
        )
    datum = station.config.site.vertical_datum
    tags = {"time": iso(bed.time), "source": source or "all", "vertical_datum": datum}
    write_raster(path, bed.raster, tags | cited(station, "Merged bed"))
    return bed


def import_survey(
    station: Station,
    path: Path,
    crs: str | None = None,
    options: ReadOptions = NO_OPTIONS,
    *,
    layer: str | None = None,
    dry_run: bool = False,
) -> int:
    """Keep a survey under its file's name, and count its points."""
    points = read_survey(path, station.crs, crs, at_site(station, options), layer)
    known = depths.survey(station.db, path.stem)
    if known is not None and not np.array_equal(known, points):
        raise InputError(f"another survey is named {path.stem!r}; rename this file", path)
    given = {"crs": crs, "layer": layer, "options": options}
    with writing(station, dry_run), ledger.recording(station.db, "import survey", path, given):
        depths.save_survey(station.db, path.stem, points)
    return len(points)


def compare_with_survey(station: Station, bed: Bed, name: str) -> SurveyComparison:
    survey = depths.survey(station.db, name)
    if survey is None:
        known = ", ".join(depths.survey_names(station.db)) or "none"
        raise InputError(f"there is no survey {name!r} (imported: {known})")
    difference = bed.raster.sample("elevation_m", survey[:, :2]) - survey[:, 2]
    resolved = np.isfinite(difference)
    return SurveyComparison(survey[resolved, :2], difference[resolved])


def _recent(runs: list[DepthMap]) -> list[DepthMap]:
    kept: dict[str, list[DepthMap]] = {}
    for run in runs:
        if runs[-1].time - run.time <= _MEMORY:
            kept.setdefault(run.source, []).append(run)
    chosen = (run for own in kept.values() for run in own[-_RUNS_PER_SOURCE:])
    return sorted(chosen, key=lambda run: run.time)


def _common_grid(station: Station, rasters: list[Raster]) -> Raster:
    """North up, around all that the rasters resolve, as fine as the finest if that fits."""
    points = np.concatenate(
        [_moved(r.centres()[np.isfinite(r.bands["depth_m"])], r.crs, station.crs) for r in rasters]
    )
    margin = max(raster.cell_m for raster in rasters)
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    finest = min(raster.cell_m for raster in rasters)
    cell = max(finest, float(np.sqrt(np.prod(high - low) / _MOST_CELLS)))
    columns, rows = np.rint((high - low) / cell).astype(int) + 1
    matrix = np.array([[cell, 0, low[0]], [0, -cell, high[1]]])
    return Raster({"empty": np.zeros((rows, columns), bool)}, matrix)


def _moved(points: np.ndarray, source: str | None, target: str | None) -> np.ndarray:
    """A raster that names no CRS is in the station's."""
    if source is None or target is None:
        return points
    return reproject(points.reshape(-1, 2), source, target).reshape(points.shape)
