"""Where the back of the beach crosses each transect, and how a zone stands against its trigger."""

from collections.abc import Sequence

import numpy as np
import shapely

from station.history.layout import point_at
from storage.records import Transect

# A transect may begin on the sand, so it is followed this far landward of its start.
LANDWARD_M = 300.0


def crossings(lines: Sequence[np.ndarray], transects: Sequence[Transect]) -> dict[str, float]:
    """Metres seaward of each transect's start, of the most seaward crossing that it has."""
    back, found = shapely.MultiLineString(list(lines)), {}
    for transect in transects if len(lines) else ():
        # A centimetre's margin lets a line end on the first and last transect.
        path = shapely.LineString([point_at(transect, -LANDWARD_M), transect.end])
        met = shapely.get_coordinates(back.intersection(path))
        if not len(met) and back.distance(path) < 0.01:
            met = shapely.get_coordinates(shapely.shortest_line(path, back))[:1]
        if len(met):
            along_m = shapely.line_locate_point(path, shapely.points(met)).max()
            found[transect.name] = round(float(along_m) - LANDWARD_M, 3)
    return found
