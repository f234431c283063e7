"""When a station's positions would give wrong rates, changes and widths, and so give none."""

from station.coordinate_system import scale_fault
from station.folder import Station
from station.jobs.estimate.direction import direction_fault
from storage.errors import InputError


def why_withheld(station: Station) -> str | None:
    """The fault and its remedy, if there is one."""
    return scale_fault(station.config, station.db) or direction_fault(station)


def require_sound(station: Station) -> None:
    if fault := why_withheld(station):
        raise InputError(fault)
