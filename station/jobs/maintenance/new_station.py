"""`init`, whose config explains itself, and `accept crs`."""

import json
from pathlib import Path

from station import coordinate_system, vertical_datum
from station.config.loader import load_config, parse_config
from station.folder import CONFIG_NAME, Station
from storage.backups import require_restored
from storage.errors import InputError
from storage.files import write_text
from storage.projections import scale_fault

_TEMPLATE = """\
# A Strandline station. Remove the # before what you need, then run `strandline check`.
# Every key is described in docs/config.md.

[site]
name = {name}
timezone = {timezone}  # of the schedule and the dashboard; stored times are UTC
{crs}  # a projected system in metres, such as your UTM zone
# vertical_datum = "TWVD2001"

# The map that views are drawn on. Local x points offshore and y alongshore.
# Leave it out, and `strandline process` works one out from the calibrated views.
# [grid]
# origin = [174482.0, 2502947.0]  # easting and northing
# angle_deg = -152  # 90 minus the bearing that the beach faces
# x_m = [0, 400]
# y_m = [-500, 500]
# cell_m = 1

# A pan-tilt camera. Fixed cameras and ingested images need only their [[presets]].
# [camera]
# model = "evi-d70"  # `strandline camera models` lists the others
# control = "serial:///dev/ttyUSB0"  # or visca-ip://HOST, tcp://HOST:PORT, udp://HOST:PORT
# video = "/dev/video0"  # or "rtsp://admin:${{CAMERA_PASSWORD}}@HOST/stream1"

# [capture]
# exposure_s = 600  # per preset
# rate_hz = 2

# [schedule]
# every_s = 3600  # or cron = "0 6-18 * * *"
# min_sun_deg = 3

# [storm]
# wave_height_m = 2.5  # above this, every frame is kept too

# Water levels that the station fetches by itself.
# [tide.feed]
# service = "noaa"  # or "erddap", or "table" with a url
# station = "8651370"
# datum = "NAVD"  # that of site.vertical_datum, or else add datum_offset_m

# [alerts]
# webhook = "${{STRANDLINE_WEBHOOK}}"
# heartbeat = "${{STRANDLINE_HEARTBEAT}}"  # a dead-man service's address

# [retention]
# min_free_gb = 5  # below this, files that can be made again are deleted

# One entry per view. `strandline camera save NAME` adds the camera's present aim.
# [[presets]]
# name = "north"
# pan_deg = -40
# tilt_deg = -12
# zoom = 1

# A fixed camera is a view with a video of its own: a stream, or an address that gives one JPEG.
# [[presets]]
# name = "c1"
# video = "rtsp://viewer:${{CAMERA_PASSWORD}}@HOST/stream1"
"""


def found_station(
    folder: Path, name: str | None = None, timezone: str = "UTC", crs: str | None = None
) -> Path:
    """Write station.toml, named after its folder by default, and return its path."""
    path = folder / CONFIG_NAME
    require_restored(folder)
    if path.exists():
        raise InputError(
            "it exists already; edit it, name another folder with -C, or fill in its grid and "
            "transects with --propose",
            path,
        )
    text = _TEMPLATE.format(
        name=_quoted(name or folder.resolve().name or "station"),
        timezone=_quoted(timezone),
        crs=f"crs = {_quoted(crs)}" if crs else '# crs = "EPSG:3826"',
    )
    try:
        parse_config(text, path)
    except InputError as error:
        raise InputError(error.cause) from None
    if crs and (fault := scale_fault(crs, None)):
        raise InputError(fault)
    for source in ("images", "tides", "radar", "satellite"):
        (folder / "inbox" / source).mkdir(parents=True, exist_ok=True)
    write_text(path, text)
    return path


def relabel_crs(folder: Path) -> str:
    """Record station.toml's system as that of the data, and return it."""
    path = folder / CONFIG_NAME
    crs = load_config(path).site.crs
    if crs is None:
        raise InputError("site.crs is missing; add it", path)
    with Station(folder, remembered=True) as station:
        coordinate_system.record(station.db, crs, relabel=True)
    Station(folder).close()
    return crs


def relabel_datum(folder: Path) -> str:
    """Record station.toml's vertical datum as that of the water levels, and return it."""
    path = folder / CONFIG_NAME
    if not (name := load_config(path).site.vertical_datum):
        raise InputError("site.vertical_datum is missing; add it", path)
    with Station(folder, remembered=True) as station:
        vertical_datum.record(station.db, name)
    Station(folder).close()
    return name


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
