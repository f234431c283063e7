"""Exports of a station's radar, satellite and video analyses."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from station.folder import Station
from station.jobs.provenance import cited
from station.shoreline.detector.fields import runs
from station.waves.summary import KEYS, wave_height_m
from storage import depths, wave_runs
from storage.errors import InputError
from storage.files import safe_name
from storage.formats.exports.line_files import write_gis_lines
from storage.formats.exports.table_export import write_table
from storage.formats.maps.raster_files import read_raster, write_raster
from storage.rasters import Raster
from storage.times import ALL_TIME, Span, compact, iso
from storage.wave_runs import WaveRun

SOURCES = ("radar", "satellite", "video")
COLUMNS = ("time", "source", "name", "quality", "wave_height_m", *KEYS, "direction_ambiguous")


def run_rows(station: Station, found: list[WaveRun]) -> Iterator[tuple[Any, ...]]:
    """As `COLUMNS`. Heights follow the present calibration."""
    for run in found:
        calibration = station.config.radar.height_calibration if run.source == "radar" else None
        height_m = wave_height_m(run.summary.get("snr"), calibration)
        yield (
            iso(run.time),
            run.source,
            run.name,
            run.quality,
            height_m,
            *map(run.summary.get, KEYS),
            _ambiguous(run),
        )


def _ambiguous(run: WaveRun) -> int | None:
    """1 if the waves may come from the opposite direction. Motion leaves no such doubt."""
    if run.summary.get("peak_direction_deg") is None:
        return None
    return int(bool(run.summary.get("direction_ambiguous")))


def export_seas(
    station: Station, path: Path, span: Span = ALL_TIME, source: str | None = None
) -> int:
    rows = run_rows(station, _runs(station, span, source))
    return write_table(path, COLUMNS, rows, cited(station, "Sea states"))


def export_maps(
    station: Station, folder: Path, suffix: str, span: Span = ALL_TIME, source: str | None = None
) -> int:
    """Each run's maps as .tif or .nc, with a scene's crests and rays as GeoPackages."""
    written = 0
    for run in _runs(station, span, source):
        stem = f"{compact(run.time)}-{run.source}-{safe_name(run.name)}"
        if maps := run_maps(station, run):
            tags = {"time": iso(run.time), **cited(station, "Depth and current maps")}
            write_raster(folder / f"{stem}{suffix}", maps, tags)
            written += 1
        for kind, parts in run_lines(station, run).items():
            if kind != "shoreline":
                write_gis_lines(
                    folder / f"{stem}-{kind}.gpkg", parts, run.layers["crs"] or station.crs
                )
    return written


def run_maps(station: Station, run: WaveRun) -> Raster | None:
    kept = depths.between(station.db, Span(run.time, run.time), run.source)
    return next((read_raster(station.root / m.path) for m in kept if m.name == run.name), None)


def run_lines(station: Station, run: WaveRun) -> dict[str, list[np.ndarray]]:
    """Its shoreline, crests and rays, in the run's own CRS."""
    return {
        kind: [points[part] for part in runs(np.isfinite(points[:, 0]))]
        for kind, points in wave_runs.arrays(station.db, run.id).items()
        if kind in ("shoreline", "crests", "rays")
    }


def _runs(station: Station, span: Span, source: str | None) -> list[WaveRun]:
    if source and source not in SOURCES:
        raise InputError(f"the source cannot be {source!r}; use {', '.join(SOURCES)}")
    found = (
        run
        for each in ([source] if source else SOURCES)
        for run in wave_runs.between(station.db, each, span)
    )
    return sorted(found, key=lambda run: run.time)
