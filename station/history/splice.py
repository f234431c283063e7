"""Mending one stretch of a line."""

from collections.abc import Sequence

import numpy as np
import shapely

from station.history.layout import join


def splice(parts: Sequence[np.ndarray], drawn: np.ndarray) -> list[np.ndarray]:
    """The parts, with `drawn` in place of all that lies between the points nearest its ends.

    It is joined to any part that it cuts. Other gaps stay gaps.
    """
    if not len(parts):
        return [drawn]
    whole = shapely.LineString(join(parts))
    start, end = shapely.line_locate_point(whole, shapely.points(drawn[[0, -1]]))
    if start > end:
        start, end, drawn = end, start, drawn[::-1]
    kept, head, tail = [], [], []
    for part in parts:
        along = shapely.line_locate_point(whole, shapely.points(part))
        if along[0] > along[-1]:
            part, along = part[::-1], along[::-1]
        if along[-1] < start or along[0] > end:
            kept.append(part)
        else:
            head.append(part[along < start])
            tail.append(part[along > end])
    return [*kept, np.concatenate([*head, drawn, *tail])]
