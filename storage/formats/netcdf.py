"""What NetCDF files have in common: global attributes, variables, quality flags and times."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from storage.files import atomic_path
from storage.projections import parse_crs
from storage.quality import QUALITIES
from storage.times import from_seconds, iso, now

CONVENTIONS = "CF-1.10, ACDD-1.3"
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
        file.setncatts(_discovery(title, stated))
        if crs:
            file.createVariable("crs", "i4").setncatts(parse_crs(crs).to_cf())
        yield file
        time = file.variables.get("time")
        if time is not None and time.size and getattr(time, "units", "") == TIME["units"]:
            file.time_coverage_start = iso(from_seconds(float(time[:].min())))
            file.time_coverage_end = iso(from_seconds(float(time[:].max())))


def _discovery(title: str, about: Mapping[str, str | float]) -> dict[str, str | float]:
    """The attributes by which ACDD lets a catalogue find and cite a file."""
    found = {
        "summary": about.get(
            "summary", f"{title} at {about['site']}" if "site" in about else title
        ),
        "keywords": "coast, beach, shoreline, nearshore",
        "date_created": about.get("created", iso(now())),
    }
    if "institution" in about:
        found["creator_institution"] = about["institution"]
    if doi := about.get("doi"):
        found |= {"id": doi, "naming_authority": "org.doi", "references": f"https://doi.org/{doi}"}
    return found


def add(
    file: Any, name: str, dimensions: tuple[str, ...], values: Any, kind: str = "f8", **options: Any
) -> Any:
    """A filled variable, and those of its dimensions that are new. `options` are netCDF4's."""
    for dimension, size in zip(dimensions, np.shape(values), strict=True):
        if dimension not in file.dimensions:
            file.createDimension(dimension, size)
    variable = file.createVariable(name, kind, dimensions, **options)
    variable[...] = values
    return variable


def add_axis(file: Any, name: str, values: np.ndarray, **attributes: str) -> None:
    add(file, name, (name,), values).setncatts(attributes)


def add_quality(file: Any, dimensions: tuple[str, ...]) -> None:
    """A flag variable, to be filled with `quality_code`s. It is -1 where nothing was measured."""
    variable = file.createVariable("quality", "i2", dimensions, zlib=True, fill_value=-1)
    variable.long_name = "quality, or the reason for a gap"
    variable.flag_values = np.arange(len(QUALITIES), dtype="i2")
    variable.flag_meanings = " ".join(QUALITIES)


def add_map_axis(file: Any, name: str, dimensions: tuple[str, ...], values: Any) -> None:
    """`x` or `y`, in metres. CF allows a coordinate no fill value."""
    variable = add(file, name, dimensions, values)
    variable.setncatts({"standard_name": f"projection_{name}_coordinate", "units": "m"})
    variable.long_name = {"x": "easting", "y": "northing"}[name]
    if dimensions == (name,):
        variable.axis = name.upper()


def unix_seconds(values: np.ndarray, units: str, calendar: str = "standard") -> np.ndarray:
    """From units such as "days since 1950-01-01", without making a date of each value."""
    from netCDF4 import date2num, num2date

    def seconds(count: int, units: str) -> float:
        dates = num2date([count], units, calendar)
        return float(np.ravel(date2num(dates, TIME["units"], calendar))[0])

    step, _, epoch = units.strip().partition(" since ")
    # xarray writes nanoseconds, which the library does not know.
    step_s = 1e-9 if "nano" in step.lower() else seconds(1000, f"{step} since 1970-01-01") / 1000
    return seconds(0, f"seconds since {epoch}") + np.asarray(values, float) * step_s
