"""Georeferenced rasters."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import Affine

from storage.files import atomic_path


def write_geotiff(
    path: Path,
    bands: np.ndarray,
    cell_matrix: np.ndarray,
    crs: str | None,
    *,
    valid: np.ndarray | None = None,
    tags: Mapping[str, str] | None = None,
    names: Sequence[str] = (),
) -> None:
    """Write (rows, columns, bands) without loss.

    `cell_matrix` takes (column, row, 1) of a cell's centre to the map, as `Grid.cell_matrix`.
    Float rasters mark no data with NaN; others with the mask `valid`.
    """
    rows, columns, count = bands.shape
    # GeoTIFF counts from the corner of the first cell.
    corner = cell_matrix @ (-0.5, -0.5, 1)
    floating = bands.dtype.kind == "f"
    profile = {
        "driver": "GTiff",
        "width": columns,
        "height": rows,
        "count": count,
        "dtype": bands.dtype,
        "crs": crs,
        "transform": Affine(*cell_matrix[0, :2], corner[0], *cell_matrix[1, :2], corner[1]),
        "nodata": np.nan if floating else None,
        "compress": "deflate",
        "predictor": 3 if floating else 2,
    }
    with (
        atomic_path(path) as partial,
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True),
        rasterio.open(partial, "w", **profile) as raster,
    ):
        raster.write(np.moveaxis(bands, -1, 0))
        raster.update_tags(**(tags or {}))
        for band, name in enumerate(names, start=1):
            raster.set_band_description(band, name)
        if valid is not None:
            raster.write_mask(valid)
