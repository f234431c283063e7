"""`export timelapse`: a preset's images, or the mosaics, as a film."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from station.folder import Station
from station.jobs.display.thumbnails import thumbnail
from station.jobs.progress import Progress, no_progress
from storage import navigation
from storage.errors import InputError
from storage.formats.exports.table_export import require_suffix
from storage.formats.imagery.movie import write_movie
from storage.times import ALL_TIME, Span, from_seconds, parse_zone

_LONGEST_PX = 1280


@dataclass(frozen=True)
class Film:
    """With no `preset` it shows the mosaics. Over `most_frames`, pictures are skipped evenly."""

    preset: str | None = None
    kind: str = "timex"
    most_frames: int = 600
    rate_hz: int = 8


def export_timelapse(
    station: Station,
    path: Path,
    film: Film,
    span: Span = ALL_TIME,
    progress: Progress = no_progress,
) -> int:
    """Write an MP4 with each frame's local time on it, and count the frames."""
    require_suffix(path, (".mp4",))
    frames = _frames(station, film_pictures(station, film, span), progress)
    if count := write_movie(path, frames, film.rate_hz):
        return count
    what = f"{film.kind} image of {film.preset}" if film.preset else "mosaic"
    raise InputError(f"there is no readable {what} in that span; choose other dates")


def film_pictures(station: Station, film: Film, span: Span) -> list[tuple[int, str]]:
    """The Unix time and path of each picture that the film shows."""
    if film.preset is None:
        found = navigation.mosaic_paths(station.db, span)
    else:
        name = station.preset(film.preset).name
        found = navigation.picture_paths(station.db, span, name, film.kind)
    places = np.linspace(0, len(found) - 1, min(len(found), film.most_frames)).round()
    return [found[int(place)] for place in places]


def _frames(
    station: Station, chosen: list[tuple[int, str]], progress: Progress
) -> Iterator[np.ndarray]:
    zone = parse_zone(station.config.site.timezone)
    for done, (seconds, path) in enumerate(chosen, start=1):
        progress("Time-lapse", done, len(chosen))
        try:
            frame = thumbnail(station.root, path, _LONGEST_PX).copy()
        except InputError:
            continue
        label = f"{from_seconds(seconds).astimezone(zone):%Y-%m-%d %H:%M %Z}"
        scale = min(frame.shape[1] / 700, 0.9)
        (width, height), below = cv2.getTextSize(label, cv2.FONT_HERSHEY_SIMPLEX, scale, 1)
        frame[: height + below + 8, : width + 12] //= 3
        place, white = (6, height + 5), (255, 255, 255)
        cv2.putText(frame, label, place, cv2.FONT_HERSHEY_SIMPLEX, scale, white, 1, cv2.LINE_AA)
        yield frame
