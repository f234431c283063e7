"""A picture from each end of a period, taken at a like tide."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

import cv2
import numpy as np

from station.folder import Station
from station.jobs.display.mosaic_pictures import mosaic_picture
from station.jobs.display.thumbnails import shrunk
from storage import mosaics, shorelines
from storage.errors import InputError
from storage.records import Selection
from storage.times import Span

# Each picture comes from this share of the pictured time, at its own end.
_END_SHARE, _MOST_AT_AN_END = 0.3, 150
# What a pair may give up of the period for each metre that its tides are closer.
_SHARE_A_METRE = 1.5
LIKE_TIDE_M = 0.3


@dataclass(frozen=True)
class Picture:
    """A mosaic. `level_m` is None where no tide is known."""

    time: datetime
    level_m: float | None
    image: np.ndarray
    cell_matrix: np.ndarray


def like_pair(station: Station, span: Span) -> tuple[Picture, Picture] | None:
    """Of rounds with a clear line, the two that best join a like tide with the longest time."""
    lines = shorelines.entries(station.db, Selection(span))
    lines = [
        each for each in lines if each.round_id and each.has_line and each.origin != "rejected"
    ]
    if len(lines) < 2:
        return None
    seconds = np.array([each.time.timestamp() for each in lines])
    when = (seconds - seconds[0]) / max(np.ptp(seconds), 1)
    early = np.flatnonzero(when <= _END_SHARE)[:_MOST_AT_AN_END]
    late = np.flatnonzero(when >= 1 - _END_SHARE)[-_MOST_AT_AN_END:]
    levels = {at: _level_m(station, lines[at].round_id or 0) for at in (*early, *late)}
    before, after = (np.array([levels[at] for at in end], float) for end in (early, late))
    apart = np.nan_to_num(abs(before[:, None] - after), nan=2)
    doubt = np.array([each.doubt for each in lines])
    cost = _SHARE_A_METRE * apart + (apart > LIKE_TIDE_M) + when[early, None] - when[late]
    cost += (doubt[early, None] + doubt[late]) / 2

    def picture(at: int) -> Picture:
        return Picture(
            lines[at].time, levels[at], *mosaic_picture(station, lines[at].round_id or 0)
        )

    for best in cost.argsort(axis=None)[:10]:
        with suppress(InputError):
            return picture(early[best // len(late)]), picture(late[best % len(late)])
    return None


def turned(picture: Picture, to_page: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The part between two corners of a map whose axes are the rows of `to_page`."""
    small = shrunk(picture.image, 3000)
    shrink = picture.image.shape[1] / small.shape[1]
    cell_m = float((high - low).max()) / 1500
    to_pixels = np.array([[1, 0, -low[0]], [0, -1, high[1]]]) / cell_m
    cells = np.vstack([picture.cell_matrix @ np.diag([shrink, shrink, 1]), (0, 0, 1)])
    page = np.block([[to_page, np.zeros((2, 1))], [0, 0, 1]])
    size = np.maximum((high - low) / cell_m, 1).round().astype(int).tolist()
    made = cv2.warpAffine(small, to_pixels @ page @ cells, size, flags=cv2.INTER_LINEAR)
    # Ground that no view saw is black in a mosaic, which would soak a printed page.
    unseen = cv2.morphologyEx((made.max(axis=2) < 12).astype("u1"), cv2.MORPH_OPEN, np.ones((7, 7)))
    made[cv2.dilate(unseen, np.ones((5, 5))) > 0] = (242, 245, 247)
    return made


def _level_m(station: Station, round_id: int) -> float | None:
    views = mosaics.views_of_round(station.db, round_id)
    known = [v.water_level_m for v in views if not v.reason and v.water_level_basis != "none"]
    levels = [level for level in known if level is not None]
    return float(np.mean(levels)) if levels else None
