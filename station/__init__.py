"""Strandline's Python interface: `from station import Station, process`.

docs/python-api.md lists the names. Each is loaded when it is first used, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from calibration.camera import Camera as Camera
    from calibration.camera import Pose as Pose
    from calibration.errors import CalibrationError as CalibrationError
    from calibration.lens import Lens as Lens
    from calibration.pose import solve_pose as solve_pose
    from station.folder import Station as Station
    from station.imaging.reduction import Reducer as Reducer
    from station.jobs.back import import_back_of_beach as import_back_of_beach
    from station.jobs.export.history import export_estimate as export_estimate
    from station.jobs.export.history import export_positions as export_positions
    from station.jobs.export.history import export_rates as export_rates
    from station.jobs.export.outlook import export_polygons as export_polygons
    from station.jobs.history.change import Comparison as Comparison
    from station.jobs.history.change import add_event as add_event
    from station.jobs.history.change import change_across as change_across
    from station.jobs.history.change import change_between as change_between
    from station.jobs.history.estimate import estimate_series as estimate_series
    from station.jobs.history.estimate import source_offsets as source_offsets
    from station.jobs.history.rates import RateOptions as RateOptions
    from station.jobs.history.rates import transect_rates as transect_rates
    from station.jobs.history.recent import beach_width as beach_width
    from station.jobs.history.series import period_series as period_series
    from station.jobs.history.series import transect_series as transect_series
    from station.jobs.ingest.identity import Hints as Hints
    from station.jobs.ingest.run import ingest as ingest
    from station.jobs.ledger.summary import list_imports as list_imports
    from station.jobs.ledger.undo import undo as undo
    from station.jobs.ledger.withdrawal import withdraw as withdraw
    from station.jobs.outlook.storms import add_storms as add_storms
    from station.jobs.outlook.storms import find_storms as find_storms
    from station.jobs.outlook.tables import event_impacts as event_impacts
    from station.jobs.outlook.tables import forecast_series as forecast_series
    from station.jobs.outlook.tables import rotation_series as rotation_series
    from station.jobs.outlook.tables import zone_table as zone_table
    from station.jobs.process.run import process as process
    from station.jobs.report.write import write_report as write_report
    from station.jobs.runup.files import runup_files as runup_files
    from station.jobs.runup.levels import total_water_levels as total_water_levels
    from station.jobs.scheduler.health import health as health
    from station.jobs.water import import_tides as import_tides
    from station.jobs.water import import_waves as import_waves
    from station.shoreline.detection import PlanView as PlanView
    from station.shoreline.detection import detect as detect
    from station.waves.cube import Cube as Cube
    from station.waves.inversion import Settings as Settings
    from station.waves.inversion import invert as invert
    from storage.errors import InputError as InputError
    from storage.errors import StrandlineError as StrandlineError
    from storage.events import Event as Event
    from storage.formats.tables.table import ReadOptions as ReadOptions
    from storage.records import Selection as Selection
    from storage.times import Span as Span

_HOMES = {
    "Station": "station.folder",
    "ingest": "station.jobs.ingest.run",
    "Hints": "station.jobs.ingest.identity",
    "process": "station.jobs.process.run",
    "import_tides": "station.jobs.water",
    "import_waves": "station.jobs.water",
    "period_series": "station.jobs.history.series",
    "transect_series": "station.jobs.history.series",
    "export_positions": "station.jobs.export.history",
    "export_rates": "station.jobs.export.history",
    "transect_rates": "station.jobs.history.rates",
    "estimate_series": "station.jobs.history.estimate",
    "source_offsets": "station.jobs.history.estimate",
    "export_estimate": "station.jobs.export.history",
    "change_between": "station.jobs.history.change",
    "change_across": "station.jobs.history.change",
    "Comparison": "station.jobs.history.change",
    "add_event": "station.jobs.history.change",
    "Event": "storage.events",
    "zone_table": "station.jobs.outlook.tables",
    "event_impacts": "station.jobs.outlook.tables",
    "rotation_series": "station.jobs.outlook.tables",
    "forecast_series": "station.jobs.outlook.tables",
    "find_storms": "station.jobs.outlook.storms",
    "add_storms": "station.jobs.outlook.storms",
    "import_back_of_beach": "station.jobs.back",
    "write_report": "station.jobs.report.write",
    "export_polygons": "station.jobs.export.outlook",
    "beach_width": "station.jobs.history.recent",
    "RateOptions": "station.jobs.history.rates",
    "runup_files": "station.jobs.runup.files",
    "total_water_levels": "station.jobs.runup.levels",
    "health": "station.jobs.scheduler.health",
    "list_imports": "station.jobs.ledger.summary",
    "undo": "station.jobs.ledger.undo",
    "withdraw": "station.jobs.ledger.withdrawal",
    "ReadOptions": "storage.formats.tables.options",
    "Selection": "storage.records",
    "Span": "storage.times",
    "InputError": "storage.errors",
    "StrandlineError": "storage.errors",
    "CalibrationError": "calibration.errors",
    "Lens": "calibration.lens",
    "Camera": "calibration.camera",
    "Pose": "calibration.camera",
    "solve_pose": "calibration.pose",
    "Reducer": "station.imaging.reduction",
    "PlanView": "station.shoreline.detection",
    "detect": "station.shoreline.detection",
    "Cube": "station.waves.cube",
    "Settings": "station.waves.inversion",
    "invert": "station.waves.inversion",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'station' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
