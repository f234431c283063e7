"""One round: every preset watched, reduced and archived."""

from collections.abc import Callable
from dataclasses import dataclass, field

from station.camera.driver import Aim
from station.config.model import StationConfig
from station.folder import Station
from station.imaging.reduction import Reducer
from station.jobs.archiving import write_original
from station.jobs.progress import Progress, no_progress
from station.jobs.rig import Rig
from storage import images
from storage.formats.pictures import encode_picture
from storage.images import Exposure


@dataclass(frozen=True)
class CaptureReport:
    """`failed` gives the reason for each preset that was not stored."""

    round_id: int | None
    captured: list[str]
    failed: dict[str, str]
    warnings: list[str] = field(default_factory=list)


def round_duration_s(config: StationConfig) -> float:
    """How long a round takes, with its moves and settling."""
    return len(config.presets) * (config.capture.exposure_s + 12)


def capture_round(
    station: Station,
    rig: Rig,
    *,
    keep_sequence: bool = False,
    should_stop: Callable[[], bool] = lambda: False,
    progress: Progress = no_progress,
) -> CaptureReport:
    """Capture each preset now."""
    config, db = station.config.capture, station.db
    expected = max(1, round(config.exposure_s * config.rate_hz))
    suffix = f".{config.image_format}"
    round_id = 0
    for preset in station.config.presets:
        aim = rig.head.move(Aim(preset.pan_deg or 0, preset.tilt_deg or 0, preset.zoom))
        frames = rig.video.frames(expected, config.rate_hz)
        first = next(frames)
        reducer = Reducer(first.picture)
        for frame in frames:
            reducer.add(frame.picture)
        exposure = Exposure(
            preset.name, first.time, config.exposure_s, expected, reducer.count, **vars(aim)
        )
        size = (reducer.shape[1], reducer.shape[0])
        written = [
            write_original(station, exposure, kind, suffix, encode_picture(picture, suffix), size)
            for kind, picture in reducer.products().items()
        ]
        with db.transaction():
            round_id = round_id or images.add_round(db, first.time, "capture")
            view_id = images.add_view(db, round_id, exposure)
            for image in written:
                images.add_image(db, view_id, image)
    return CaptureReport(round_id or None, [p.name for p in station.config.presets], {})
