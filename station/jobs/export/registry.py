"""Every export, by its name on the command line. The dashboard offers the same ones.

A job is named in text, so that one export does not wait for the libraries of all the others.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from station.coordinate_system import require_true_scale, scale_fault
from station.folder import Station
from station.jobs.process.backlog import count_backlog
from storage.formats.tables.reading import Reading
from storage.records import Selection
from storage.times import Span

_TABLES, _RASTERS = (".csv", ".xlsx"), (".tif", ".nc")
_LAYERS = (*_TABLES, ".geojson", ".gpkg", ".shp")
_HISTORY = (*_LAYERS, ".nc")
# What a station whose map is out of scale can still give. Its measured positions are all gaps.
_WITHOUT_DISTANCES = ("positions", "shorelines", "transects", "tides", "waves", "poses", "seas")


@dataclass(frozen=True)
class Request:
    """What a form can ask of any export. `reading` is told what the user should know of it."""

    suffix: str
    selection: Selection
    corrected: bool = False
    period: str = "day"
    reading: Reading = field(default_factory=Reading, compare=False)


@dataclass(frozen=True)
class Export:
    """`job` takes a station, a path and then the `arguments` of a request.

    `filters` are those beyond a span that it heeds. With `folder`, the path is one to write into.
    One that is `processed` gives what `process` stored, which may be out of date.
    """

    title: str
    job: str
    suffixes: tuple[str, ...] = _TABLES
    arguments: Callable[[Request], tuple[Any, ...]] = lambda asked: (asked.selection.span,)
    filters: tuple[str, ...] = ()
    folder: bool = False
    processed: bool = True


def _selected(asked: Request) -> tuple[Any, ...]:
    return asked.selection, asked.corrected


def _rates(asked: Request) -> tuple[Any, ...]:
    from station.jobs.history.rates import RateOptions

    return asked.selection, RateOptions(raw=not asked.corrected), asked.reading


def _film(asked: Request) -> tuple[Any, ...]:
    from station.jobs.export.timelapse import Film

    return Film(), asked.selection.span


_ALL = ("transects", "sources", "qualities", "corrected")
EXPORTS = {
    "positions": Export("Positions", "export.history:export_positions", _HISTORY, _selected, _ALL),
    "shorelines": Export(
        "Shorelines", "export.shorelines:export_shorelines", _HISTORY, _selected, _ALL
    ),
    "rates": Export("Rates", "export.history:export_rates", _HISTORY, _rates, _ALL),
    "estimate": Export(
        "Daily estimate",
        "export.history:export_estimate",
        arguments=lambda asked: (asked.selection, not asked.corrected, asked.reading),
        filters=_ALL,
    ),
    "zones": Export("Zones", "export.outlook:export_zones", arguments=lambda _: ()),
    "impacts": Export("Losses and recovery by event", "export.outlook:export_impacts"),
    "rotation": Export("Rotation", "export.outlook:export_rotation"),
    "forecast": Export(
        "Forecast for a year",
        "export.outlook:export_forecast",
        arguments=lambda asked: (None, asked.selection.transects),
        filters=("transects",),
    ),
    "series": Export(
        "Daily or monthly means",
        "export.history:export_series",
        arguments=lambda asked: (asked.period, asked.selection),
        filters=("transects", "sources", "period"),
    ),
    "transects": Export(
        "Transects", "export.history:export_transects", _LAYERS, lambda _: (), processed=False
    ),
    "mosaics": Export("Mosaics", "export.mosaics:export_mosaics", (".tif",), folder=True),
    "panoramas": Export("Panoramas", "export.panoramas:export_panoramas", (".jpg",), folder=True),
    "timelapse": Export("Time-lapse", "export.timelapse:export_timelapse", (".mp4",), _film),
    "footprints": Export(
        "Pixel footprints",
        "calibrate.footprints:export_footprints",
        (".tif",),
        lambda _: (),
        folder=True,
        processed=False,
    ),
    "poses": Export("Poses", "export.poses:export_poses"),
    "tides": Export("Tides", "water:export_tides", processed=False),
    "waves": Export("Wave record", "water:export_waves", processed=False),
    "runup": Export("Run-up", "runup.levels:export_runup"),
    "bars": Export("Bars", "morphology.surf_history:export_bars"),
    "rips": Export("Rips", "morphology.surf_history:export_rips"),
    "crest-speeds": Export(
        "Crest speeds", "morphology.crests:export_crest_speeds", processed=False
    ),
    "intertidal": Export(
        "Intertidal map",
        "morphology.intertidal:export_intertidal",
        (".tif",),
        lambda asked: (Span(None, asked.selection.span.until),),
    ),
    "seas": Export("Sea states", "export.seas:export_seas", processed=False),
    "maps": Export(
        "Depth and current maps",
        "export.seas:export_maps",
        _RASTERS,
        lambda asked: (asked.suffix, asked.selection.span),
        folder=True,
        processed=False,
    ),
    "bed": Export("Merged bed", "remote.bathymetry:export_bed", _RASTERS, processed=False),
}


def write(station: Station, name: str, path: Path, *arguments: Any, **options: Any) -> Any:
    """Run an export with its job's own arguments, and return its job's report."""
    if name not in _WITHOUT_DISTANCES:
        require_true_scale(station.config, station.db)
    return resolve_name(f"station.jobs.{EXPORTS[name].job}")(station, path, *arguments, **options)


def write_as_asked(station: Station, name: str, path: Path, asked: Request) -> Any:
    """Run an export from a form. One that writes several files puts them beside `path`."""
    export = EXPORTS[name]
    return write(station, name, path.parent if export.folder else path, *export.arguments(asked))


def staleness_warning(station: Station, name: str) -> str | None:
    """What to say if the export would give numbers that `process` would change."""
    if name == "positions" and (fault := scale_fault(station.config, station.db)):
        return fault
    if not (EXPORTS[name].processed and station.config.grid):
        return None
    if name == "runup":
        from station.jobs.process.runup import stack_backlog

        return count_backlog(station).warning or stack_backlog(station)
    return count_backlog(station).warning
