"""`export intertidal`: the beach's elevation as a GeoTIFF."""

from pathlib import Path

import numpy as np

from station.folder import Station
from station.jobs.morphology.provenance import describe_morphology
from station.jobs.process.intertidal import IntertidalSummary, intertidal_map
from storage.formats.exports.table_export import require_suffix
from storage.times import ALL_TIME, Span


def export_intertidal(
    station: Station,
    path: Path,
    span: Span = ALL_TIME,
    sources: tuple[str, ...] = (),
    offset_m: float | None = None,
) -> IntertidalSummary:
    """A GeoTIFF: band 1 is elevation and band 2 its standard error."""
    from storage.formats.maps.geotiff import write_geotiff

    require_suffix(path, (".tif", ".tiff"))
    found, summary = intertidal_map(station, span, sources, offset_m)
    about = describe_morphology("Intertidal elevation", station, Span(summary.since, summary.until))
    about |= {"bands": "elevation, its standard error", "units": "m", "lines": summary.lines}
    about |= {"offset_m": summary.offset_m, "sources": ", ".join(sources or ("camera",))}
    # The last profile comes first, so that the usual map lies as the mosaic does.
    bands = np.dstack([found.elevation_m, found.uncertainty_m])[::-1]
    matrix = found.cell_matrix @ [[1, 0, 0], [0, -1, len(bands) - 1], [0, 0, 1]]
    write_geotiff(path, bands, matrix, station.crs, tags={k: str(v) for k, v in about.items()})
    return summary
