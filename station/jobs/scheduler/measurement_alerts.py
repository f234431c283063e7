"""The ways in which a station can go on taking pictures and stop measuring."""

from datetime import datetime

from station.folder import Station
from storage import backlog, calibrations, water_levels
from storage.times import from_seconds, iso, to_seconds

# No weather explains these, so one round is enough.
_SET_UP = {
    "misses_grid": "the views see none of the grid; check grid.origin and grid.angle_deg",
    "wrong_size": "the pictures are not the size that was calibrated",
}
_ADVICE = _SET_UP | {
    "misses_transects": "the line crosses no transect; check the transects and the grid",
    "no_line": "none was found in the mosaic; check that the grid covers the shore",
}
# Pictures that reach the inbox later than this after they were taken are an archive, not a camera.
_LIVE_S = 6 * 3600


def measurement_troubles(station: Station, time: datetime) -> dict[str, str]:
    found = {
        "shorelines_stopped": _no_lines(station),
        "processing_behind": _behind(station, time),
        "tide_record_ended": _tide_ended(station),
        "uploads_stopped": _no_uploads(station, time),
    }
    return {kind: message for kind, message in found.items() if message}


def _no_lines(station: Station) -> str | None:
    least = station.config.alerts.rounds_without_line
    latest = backlog.latest_gaps(station.db, least) if least else []
    if not latest or not calibrations.history(station.db):
        return None
    reason = latest[0][1]
    if reason not in _SET_UP and (len(latest) < least or not all(why for _, why in latest)):
        return None
    why = f"{reason}: {_ADVICE[reason]}" if reason in _ADVICE else reason
    last = backlog.last_camera_position(station.db)
    when = "yet" if last is None else f"since {iso(from_seconds(last))}"
    return f"daylight rounds have given no shoreline {when} ({why})"


def _behind(station: Station, time: datetime) -> str | None:
    most_s = station.config.alerts.processing_lag_s
    since = backlog.waiting_since(station.db) if station.config.grid and most_s else None
    if since is None or to_seconds(time) - since <= most_s:
        return None
    return (
        f"rounds have waited to be processed since {iso(from_seconds(since))}; see "
        "`strandline log`, and run `strandline process`"
    )


def _tide_ended(station: Station) -> str | None:
    most_s, record = station.config.alerts.tide_lag_s, water_levels.extent(station.db)
    needed = backlog.last_needing_tide(station.db) if record and most_s else None
    if record is None or needed is None or needed - record[1] <= most_s:
        return None
    fix = "see why `strandline fetch` gets none" if station.config.tide.feed else "import more"
    return (
        f"the tide record ends at {iso(from_seconds(record[1]))}, so later shorelines have a "
        f"predicted water level or none; {fix}"
    )


def _no_uploads(station: Station, time: datetime) -> str | None:
    most_s = station.config.alerts.upload_gap_s
    silent = [
        f"{preset.name} since {iso(from_seconds(last))}"
        for preset in station.config.presets
        if most_s
        and not (preset.aimed or preset.video or preset.handheld)
        and (last := backlog.last_upload(station.db, preset.name, _LIVE_S))
        and to_seconds(time) - last > most_s
    ]
    if not silent:
        return None
    return (
        f"no image has been uploaded of {', '.join(silent)}; check the camera, its link and "
        "inbox/images/failed, or raise alerts.upload_gap_s"
    )
