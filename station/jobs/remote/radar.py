"""One radar sequence, from its file to everything that it shows."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from station.config.remote import RadarConfig
from station.folder import Station
from station.imaging.sea_chart import stretched
from station.jobs.inbox import InboxReport, empty_inbox
from station.jobs.parallel import run_tasks
from station.jobs.remote.findings import Findings, store_findings, write_findings
from station.radar.cartesian import to_grid
from station.radar.echoes import Echoes, levelled, summarise
from station.radar.shoreline import find_shore
from station.waves.cube import Cube
from station.waves.inversion import Settings, invert, unresolved
from station.waves.summary import summarise_sea, wave_height_m
from storage.errors import InputError
from storage.formats.maps.raster_files import write_raster
from storage.formats.radar.radar_scans import GridScan, PolarScan
from storage.formats.radar.sequences import read_radar
from storage.rasters import Raster
from storage.times import dated

# Waves this far above the noise are not hidden by rain, whatever the thresholds say.
_CLEAR_WAVES = 6.0
_NO_SHORE = "no shoreline: no sharp edge parts open sea from land that reaches the picture's edge"
_MOVING = (
    "moving: the radar was under way or turning, so there is no current, depth or shoreline, and "
    "the period is as it met the waves"
)
_RAIN = "rain: the echo is high and even, and hides the sea"


def load_scan(
    paths: Sequence[Path],
    config: RadarConfig,
    world: Path | None = None,
    rate_hz: float | None = None,
) -> GridScan:
    scan = read_radar(paths, world, rate_hz)
    if isinstance(scan, PolarScan):
        turned = replace(scan, bearings_deg=(scan.bearings_deg + config.heading_deg) % 360)
        scan = to_grid(turned, config.cell_m, config.range_m)
    if scan.valid.sum() < 64 or not scan.echo.any():
        raise InputError("it holds next to no echo; was the radar transmitting?", paths[0])
    return scan


def analyse_scan(scan: GridScan, config: RadarConfig) -> tuple[Findings, Echoes]:
    echoes = summarise(scan)
    shore = find_shore(scan, echoes, config.shoreline)
    cube = Cube(scan.echo, scan.times_s, scan.cell_matrix, shore.sea, scan.antenna, scan.delay_s)
    sea = invert(cube, Settings(config.method, config.mtf_exponent), run_tasks)
    rain = echoes.shows_rain(config.rain_level, config.rain_variation)
    parts = [np.insert(part, 2, 1, axis=1) @ scan.cell_matrix.T for part in shore.parts]
    if rain and not (sea.spectrum and sea.spectrum.clarity > _CLEAR_WAVES):
        sea, parts = unresolved(cube, _RAIN), []
    notes = [_NO_SHORE] * (not parts and not rain and not scan.moving)
    if scan.moving:
        bands = {
            name: band * (np.nan if name.startswith(("current_", "depth_")) else 1)
            for name, band in sea.maps.bands.items()
        }
        notes += [_MOVING] * bool(sea.reason)
        sea = replace(sea, maps=replace(sea.maps, bands=bands), reason=sea.reason or _MOVING)
        parts = []
    figures = summarise_sea(sea)
    summary = {
        **figures,
        "wave_height_m": wave_height_m(figures["snr"], config.height_calibration),
        "quality": sea.reason.partition(":")[0] or "good",
        "notes": [*filter(None, [sea.reason]), *sea.notes, *notes, *scan.notes],
        "frames": len(scan.echo),
        "method": config.method,
        "shoreline_method": shore.method if parts else None,
        "rain": sea.reason == _RAIN,
        "echo_level": echoes.level and round(echoes.level, 3),
        "echo_variation": round(echoes.variation, 3),
    }
    shown = {
        "mean": echoes.mean,
        "deviation": echoes.deviation,
        "snapshot": scan.echo[len(scan.echo) // 2],
    }
    pictures = {
        name: stretched(picture if name == "deviation" else levelled(picture, scan), scan.valid)
        for name, picture in shown.items()
        if picture is not None
    }
    maps, time, lines = (
        replace(sea.maps, crs=scan.crs),
        dated(scan.times_s[0]),
        {"shoreline": parts},
    )
    findings = Findings(
        "radar",
        time,
        summary,
        maps,
        pictures,
        scan.cell_matrix,
        lines,
        sea.spectrum,
        cube.cell_m / 2,
    )
    return findings, echoes


def write_radar(scan: GridScan, config: RadarConfig, folder: Path) -> Findings:
    findings, echoes = analyse_scan(scan, config)
    for name, picture in (("mean", echoes.mean), ("deviation", echoes.deviation)):
        if picture is not None:
            bands = {name: np.where(scan.valid, picture, np.nan)}
            write_raster(folder / f"{name}.tif", Raster(bands, scan.cell_matrix, scan.crs))
    write_findings(findings, folder)
    return findings


def store_radar(station: Station, paths: Sequence[Path]) -> Findings:
    config = station.config.radar
    scan = load_scan(paths, config)
    if config.position and scan.antenna:
        shift = np.column_stack([np.zeros((2, 2)), np.subtract(config.position, scan.antenna)])
        scan = replace(scan, cell_matrix=scan.cell_matrix + shift, crs=None)
    elif scan.crs is None and scan.antenna == (0, 0):
        raise InputError("it does not say where the antenna is; set radar.position", paths[0])
    scan = replace(scan, crs=scan.crs or station.crs, antenna=config.position or scan.antenna)
    if (time := dated(scan.times_s[0])) is None:
        raise InputError(
            "its frames have no date; name or stamp them with their UTC time", paths[0]
        )
    findings = analyse_scan(scan, config)[0]
    store_findings(station, findings, paths[0].name, time)
    return findings


def empty_radar_inbox(station: Station) -> InboxReport:
    return empty_inbox(
        station, "radar", station.config.radar.settle_s, lambda paths: store_radar(station, paths)
    )
