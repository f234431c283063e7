"""One round: every preset watched, reduced and archived."""

from dataclasses import dataclass

from station.camera.driver import Aim, ViscaCamera
from station.camera.video import VideoSource
from station.clock import Clock
from station.folder import Station
from station.imaging.reduction import Reducer
from station.jobs.archiving import write_original
from storage import images
from storage.formats.pictures import encode_picture
from storage.images import Exposure


@dataclass(frozen=True)
class Rig:
    """The open camera."""

    head: ViscaCamera
    video: VideoSource
    clock: Clock


def capture_round(station: Station, rig: Rig) -> int:
    """Capture each preset now, and return the round's id."""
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
    return round_id
