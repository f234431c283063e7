"""`Raster` to and from GeoTIFF, and to CF NetCDF."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import rasterio
from rasterio.errors import RasterioIOError

from storage.errors import InputError
from storage.files import require_file
from storage.formats import netcdf
from storage.formats.maps.geotiff import write_geotiff
from storage.rasters import Raster

_UNITS = {"m": "m", "ms": "m s-1", "s": "s", "deg": "degree"}


def write_raster(path: Path, raster: Raster, tags: Mapping[str, str] | None = None) -> None:
    """Write the bands in order, in the format of the extension."""
    suffix = path.suffix.lower()
    if suffix in (".tif", ".tiff"):
        bands = np.dstack(list(raster.bands.values())).astype(np.float32)
        names = list(raster.bands)
        write_geotiff(path, bands, raster.cell_matrix, raster.crs, tags=tags, names=names)
    elif suffix == ".nc":
        _write_netcdf(path, raster, tags or {})
    else:
        raise InputError("this format cannot be written; use a name ending in .tif or .nc", path)


def read_raster(path: Path) -> Raster:
    """A GeoTIFF that `write_raster` wrote."""
    require_file(path)
    try:
        with rasterio.open(path) as file:
            matrix = np.reshape(file.transform[:6], (2, 3))
            matrix[:, 2] = matrix @ (0.5, 0.5, 1)
            bands = dict(zip(file.descriptions, file.read(), strict=True))
            return Raster(bands, matrix, file.crs.to_string() if file.crs else None)
    except RasterioIOError:
        raise InputError("the raster is damaged; restore it from a backup", path) from None


def _write_netcdf(path: Path, raster: Raster, tags: Mapping[str, str]) -> None:
    centres = raster.centres()
    # A turned grid has no one-dimensional coordinates.
    upright = not raster.cell_matrix[0, 1] and not raster.cell_matrix[1, 0]
    dimensions = ("y", "x") if upright else ("row", "column")
    with netcdf.create(path, f"Maps of {', '.join(raster.bands)}", tags, raster.crs) as file:
        if upright:
            netcdf.add_map_axis(file, "x", ("x",), centres[0, :, 0])
            netcdf.add_map_axis(file, "y", ("y",), centres[:, 0, 1])
        else:
            netcdf.add_map_axis(file, "x", dimensions, centres[..., 0])
            netcdf.add_map_axis(file, "y", dimensions, centres[..., 1])
        for name, values in raster.bands.items():
            unit = _UNITS.get(name.rpartition("_")[2])
            label = name.rpartition("_")[0] if unit else name
            band = netcdf.add(file, name, dimensions, values, "f4", fill_value=np.nan)
            band.long_name, band.units = label.replace("_", " "), unit or "1"
            if raster.crs:
                band.grid_mapping = "crs"
            if not upright:
                band.coordinates = "x y"
