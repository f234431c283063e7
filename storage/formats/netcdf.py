"""What every NetCDF file that we write has in common: CF's global attributes and quality flags."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from storage.files import atomic_path
from storage.formats.maps.crs import parse_crs
from storage.quality import QUALITIES
from storage.times import iso, now

CONVENTIONS = "CF-1.10"
TIME = {
    "standard_name": "time",
    "units": "seconds since 1970-01-01 00:00:00",
    "calendar": "standard",
}


@contextmanager
def create(
    path: Path, title: str, about: Mapping[str, str | float], crs: str | None = None
) -> Iterator[Any]:
    """A new `netCDF4.Dataset`. With `crs` it has a grid mapping, in the variable `crs`."""
    import netCDF4

    history = f"{about.get('created', iso(now()))} written by {about.get('software', 'Strandline')}"
    stated = {name: value for name, value in about.items() if value != ""}
    with atomic_path(path) as partial, netCDF4.Dataset(partial, "w") as file:
        file.setncatts({"Conventions": CONVENTIONS, "title": title, **stated, "history": history})
        if crs:
            file.createVariable("crs", "i4").setncatts(parse_crs(crs).to_cf())
        yield file


def add_quality(file: Any, dimensions: tuple[str, ...], name: str = "quality") -> Any:
    """A flag variable, to be filled with `quality_code`s. It is -1 where nothing was measured."""
    variable = file.createVariable(name, "i2", dimensions, zlib=True, fill_value=-1)
    variable.long_name = "quality, or the reason for a gap"
    variable.flag_values = np.arange(len(QUALITIES), dtype="i2")
    variable.flag_meanings = " ".join(QUALITIES)
    return variable


def add_map_axis(file: Any, name: str, dimensions: tuple[str, ...], values: Any) -> None:
    """`x` or `y`, in metres. CF allows a coordinate no fill value."""
    variable = file.createVariable(name, "f8", dimensions)
    variable.setncatts({"standard_name": f"projection_{name}_coordinate", "units": "m"})
    variable.long_name, variable[:] = {"x": "easting", "y": "northing"}[name], values
    if dimensions == (name,):
        variable.axis = name.upper()
