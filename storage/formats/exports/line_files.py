"""Plain lines on the map, for people and for a GIS."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from storage.formats.exports.gis_export import Layer, write_layer
from storage.formats.exports.table_export import write_table


def write_lines(stem: Path, parts: Sequence[np.ndarray], crs: str | None) -> None:
    """`<stem>.csv` with x, y and part; and `<stem>.geojson` if the lines have a place on Earth."""
    rows = ((*point, n) for n, part in enumerate(parts, 1) for point in part.round(2).tolist())
    write_table(stem.with_suffix(".csv"), ("x", "y", "part"), rows)
    if crs:
        write_gis_lines(stem.with_suffix(".geojson"), parts, crs)


def write_gis_lines(path: Path, parts: Sequence[np.ndarray], crs: str) -> int:
    rows = [(str(n), shapely.LineString(part)) for n, part in enumerate(parts, 1)]
    return write_layer(path, Layer(path.stem, "LineString", crs, ("name",), rows), {})
