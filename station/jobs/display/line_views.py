"""A round's line where it lies in the pictures that it was found in."""

from dataclasses import dataclass

import numpy as np

from station.folder import Station
from station.jobs.process.mosaic import RoundReader
from storage import mosaics
from storage.images import Image, Round
from storage.records import Line


@dataclass(frozen=True)
class LineInView:
    """`pixels` are the line's (column, row) in `image`, with NaN between parts and out of view.

    `supplied` and `doubted` count the vertices that this view gave the line, and the doubtful.
    """

    preset: str
    image: Image
    pixels: np.ndarray
    doubtful: np.ndarray
    supplied: int
    doubted: int


def line_in_views(station: Station, round_: Round, line: Line) -> list[LineInView]:
    """Each view that has a pose. The one with most to doubt, then most of the line, is first."""
    if station.config.grid is None:
        return []
    left_out = {v.view_id for v in mosaics.views_of_round(station.db, round_.id) if v.reason}
    breaks = np.cumsum([len(part) for part in line.parts[:-1]], dtype=int)
    doubtful, found = line.doubtful, []
    for view in RoundReader(station).read(round_).views:
        if view.camera is None or view.record.view_id in left_out:
            continue
        own = line.vertices["view_id"] == view.record.view_id
        # The level that it was mapped at, which a later tide import does not change.
        levels = line.vertices["water_level_m"][own]
        level_m = levels[0] if len(levels) and np.isfinite(levels[0]) else view.level_m
        pixels = view.camera.project(np.insert(line.points, 2, level_m, axis=1))
        pixels[~view.camera.lens.contains(pixels)] = np.nan
        found.append(
            LineInView(
                view.preset,
                view.images.get("timex") or view.images["snap"],
                np.insert(pixels, breaks, np.nan, axis=0),
                np.insert(doubtful, breaks, False),
                int(own.sum()),
                int((own & doubtful).sum()),
            )
        )
    return sorted(found, key=lambda each: (-each.doubted, -each.supplied))
