"""What radar, video and satellite analyses have in common: their result, as files or in
a station.
"""

import json
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from station.folder import Station
from station.imaging.sea_chart import north_up, sea_chart
from station.jobs.process.positions import update_positions
from station.jobs.remote.bathymetry import store_depth
from station.shoreline.mapping import outline
from station.waves.spectrum import Spectrum
from storage import archive, shorelines, wave_runs
from storage.files import checksum, write_text
from storage.formats.exports.line_files import write_lines
from storage.formats.imagery.pictures import write_picture
from storage.formats.maps.raster_files import write_raster
from storage.formats.radar.spectrum_netcdf import write_spectrum
from storage.projections import reproject
from storage.rasters import Raster
from storage.records import Line
from storage.shorelines import Shoreline
from storage.times import Span, iso
from storage.wave_runs import WaveRun

_GROUPS = {"depth": "depth_", "current": "current_", "waves": "peak_"}


@dataclass(frozen=True)
class Findings:
    """`pictures` are 8-bit grey on `cell_matrix`, the main one first, and black where unseen.

    `lines` are parts of map (x, y) under `shoreline`, `crests` or `rays`, in the CRS of `maps`.
    `summary` has `quality`, which is `good` or a short reason, and `notes`.
    """

    source: str
    time: datetime | None
    summary: dict[str, Any]
    maps: Raster
    pictures: dict[str, np.ndarray]
    cell_matrix: np.ndarray
    lines: dict[str, list[np.ndarray]] = field(default_factory=dict)
    spectrum: Spectrum | None = None
    shoreline_error_m: float = 0.0


def write_findings(findings: Findings, folder: Path, shoreline_name: str = "shoreline") -> None:
    maps, tags = findings.maps, {"time": iso(findings.time)} if findings.time else {}
    for name, prefix in _GROUPS.items():
        if bands := {key: band for key, band in maps.bands.items() if key.startswith(prefix)}:
            write_raster(folder / f"{name}.tif", replace(maps, bands=bands), tags)
    write_raster(folder / "maps.nc", maps, tags)
    for name, parts in findings.lines.items():
        write_lines(folder / (shoreline_name if name == "shoreline" else name), parts, maps.crs)
    if spectrum := findings.spectrum:
        write_spectrum(folder / "spectrum.nc", spectrum.frequency_hz, spectrum.density)
    grey = next(iter(findings.pictures.values()))
    write_picture(
        folder / "overview.png", sea_chart(grey, findings.cell_matrix, maps, findings.lines)
    )
    write_text(folder / "summary.json", json.dumps(tags | findings.summary, indent=2) + "\n")


def store_findings(station: Station, findings: Findings, name: str, time: datetime) -> None:
    """Keep the maps, the summary and any shoreline. Doing it again replaces them."""
    source, crs = findings.source, findings.maps.crs

    def ours(points: np.ndarray) -> np.ndarray:
        return reproject(points, crs, station.crs) if crs else points

    paths, matrix = {}, findings.cell_matrix
    for kind, picture in findings.pictures.items():
        upright, matrix = north_up(picture, findings.cell_matrix, min(max(picture.shape), 1400))
        paths[kind] = archive.derived_path(
            source, time, f"-{checksum(name.encode())[:6]}-{kind}.jpg"
        )
        write_picture(station.root / paths[kind], upright, 85)
    arrays = {
        kind: np.vstack([np.vstack([part, (np.nan, np.nan)]) for part in parts]).round(1)
        for kind, parts in findings.lines.items()
        if parts
    }
    if spectrum := findings.spectrum:
        arrays |= {"frequency_hz": spectrum.frequency_hz, "density": spectrum.density.astype("f2")}
    layers = {"pictures": paths, "cell_matrix": matrix.tolist(), "crs": crs}
    run = WaveRun(time, source, name, findings.summary["quality"], findings.summary, layers)
    with station.db.transaction():
        if any(np.isfinite(band).any() for band in findings.maps.bands.values()):
            store_depth(station, source, time, name, findings.maps)
        wave_runs.save(station.db, run, arrays)
        if "shoreline" in findings.lines:
            line = Line.from_parts(
                list(map(ours, findings.lines["shoreline"])), np.nan, findings.shoreline_error_m
            )
            seen = outline(next(iter(findings.pictures.values())) > 0, findings.cell_matrix)
            line = replace(line, seen=None if seen.is_empty else shapely.transform(seen, ours))
            reason = run.quality if run.quality in ("rain", "cloud") and not line.parts else ""
            method = findings.summary.get("shoreline_method") or "none"
            time = _own_second(station, source, time, name)
            shorelines.save(
                station.db, Shoreline(time, source, line, method, {"file": name}, reason)
            )
    update_positions(station, Span(time, time))


def _own_second(station: Station, source: str, time: datetime, name: str) -> datetime:
    """A line is named by its time, which two tiles of one pass share. The later takes the next."""
    while any(
        version.origin == "detected" and version.settings.get("file", name) != name
        for version in shorelines.versions(station.db, source, time)
    ):
        time += timedelta(seconds=1)
    return time
