"""`check`: will the station work, and if not, what must change?"""

import math
import tempfile
from collections.abc import Iterator

from station.coordinate_system import scale_fault
from station.folder import Station
from station.jobs import clock_check, locks
from station.jobs.capture.controls import Finding, check_camera, check_settings
from station.jobs.capture.rounds import aimed_presets, round_duration_s
from station.jobs.estimate.direction import direction_fault
from station.jobs.maintenance import disk
from station.jobs.scheduler import health
from station.jobs.scheduler.camera_requests import CAMERA_BUSY, scheduler_runs
from station.timetable import Timetable
from storage import overview
from storage.errors import InputError, StrandlineError
from storage.times import iso, now

_ROUND_INTERVALS_S = (60, 120, 300, 600, 900, 1200, 1800, 3600, 7200, 10800, 14400, 21600, 43200)


def timetable(station: Station) -> Timetable:
    config = station.config
    return Timetable(config.schedule, config.site.timezone, station.place, round_duration_s(config))


def misfit(station: Station) -> str | None:
    """Why a round cannot end before the next begins, with schedules that would do."""
    config, count = station.config, max(len(aimed_presets(station.config)), 1)
    if not config.takes_rounds:
        return None
    gap_s, need_s = timetable(station).shortest_gap_s(now()), round_duration_s(config)
    if gap_s is None:
        return "schedule.cron names no time that comes; correct its day and month"
    if need_s <= gap_s:
        return None
    every_s = next(
        (s for s in _ROUND_INTERVALS_S if s >= need_s), math.ceil(need_s / 86400) * 86400
    )
    exposure_s = config.capture.exposure_s - (need_s - 0.97 * gap_s) / count
    shorter = f", or exposure_s = {exposure_s // 10 * 10:.0f} under [capture]" * (exposure_s >= 10)
    size = f" of {count} presets" * (count > 1)
    return (
        f"a round{size} takes {need_s / 60:.1f} min, but rounds are "
        f"{gap_s / 60:g} min apart. Set every_s = {every_s} under [schedule]{shorter}"
    )


def require_fit(station: Station) -> None:
    if reason := misfit(station):
        raise InputError(reason, station.config_path)


def check(station: Station) -> list[Finding]:
    """The camera is tested without moving it, and left alone if the scheduler has it."""
    findings = [Finding("config", "ok", f"{station.config_path} is valid"), *_schedule(station)]
    if station.config.has_cameras and scheduler_runs(station):
        findings += check_settings(station)
        camera = health.health(station).camera
        fine = camera in ("answering", "not tried yet")
        findings.append(
            Finding("camera", "ok" if fine else "error", f"the scheduler has it: {camera}")
        )
    elif station.config.has_cameras:
        with locks.held(station.root, "camera", CAMERA_BUSY):
            findings += check_camera(station)
    return [
        *findings,
        *(finding for record in station.config.feeds for finding in _feed(station, record)),
        _disk(station),
        *_clock_and_scale(station),
        *(Finding("set-up", "warning", s) for s in next_steps(station)),
    ]


def next_steps(station: Station) -> list[str]:
    """What is still missing on the way to a shoreline history, in order."""
    config, held = station.config, overview.overview(station.db)
    bare = [preset.name for preset in config.presets if preset.name not in held.calibrated_presets]
    tides = "fetch" if config.tide.feed else "import tides"
    propose = "`strandline init --propose`"
    wanted = {
        "there is no preset; add one under [[presets]]": not config.presets,
        f"not calibrated: {', '.join(bare)}; run `strandline calibrate`": bool(bare),
        f"there is no [grid], so nothing is mapped; calibrate, then run {propose}": not config.grid,
        f"there is no transect; run `strandline import transects` or {propose}": not held.transects,
        f"there is no water level; run `strandline {tides}`": not held.last_water_level,
    }
    return [step for step, missing in wanted.items() if missing]


def _schedule(station: Station) -> Iterator[Finding]:
    if not station.config.takes_rounds:
        return
    if reason := misfit(station):
        yield Finding("schedule", "error", reason)
    elif coming := timetable(station).next_round(now()):
        minutes = round_duration_s(station.config) / 60
        yield Finding("schedule", "ok", f"a round takes {minutes:.1f} min; next at {iso(coming)}")
    else:
        yield Finding("schedule", "warning", "no coming round is in daylight; lower min_sun_deg")
    if station.place is None and station.config.schedule.min_sun_deg > -90:
        why = "rounds run at night too; give site.latitude_deg and site.longitude_deg"
        yield Finding("schedule", "warning", why)


def _feed(station: Station, record: str) -> list[Finding]:
    """Asks once for the last few days, and stores nothing."""
    from station.jobs.feeds.fetch import RECENT
    from station.jobs.feeds.source import Source

    end = now().replace(microsecond=0)
    try:
        source = Source(station, record, patient=False)
        latest = source.service.stretches([(end - RECENT, end)])[0]
        count = sum(len(piece.rows) for piece in source.pieces(latest))
    except StrandlineError as error:
        return [Finding(record, "error", f"the feed fails: {error}")]
    name = source.service.name
    found = Finding(record, "ok", f"{name} gives {count:,} samples")
    silent = f"{name} answers, but has nothing of the last {RECENT.days} days"
    doubts = (Finding(record, "warning", warning) for warning in source.warnings)
    return [found if count else Finding(record, "warning", silent), *doubts]


def _clock_and_scale(station: Station) -> Iterator[Finding]:
    if station.config.has_cameras and (doubt := clock_check.doubt(station)):
        yield Finding("clock", "error", doubt)
    if fault := scale_fault(station.config, station.db):
        yield Finding("crs", "error", fault)
    if fault := direction_fault(station):
        yield Finding("directions", "error", fault)


def _disk(station: Station) -> Finding:
    try:
        with tempfile.TemporaryFile(dir=station.root, buffering=0) as file:
            file.write(bytes(4096))
    except OSError as error:
        return Finding("disk", "error", f"{station.root} cannot be written ({error.strerror})")
    free = disk.free_gb(station)
    low = free < station.config.alerts.low_disk_gb
    return Finding("disk", "warning" if low else "ok", f"{free:.1f} GB is free")
