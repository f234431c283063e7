"""The room that is left for the archive, and opening a station that has none."""

from datetime import datetime, timedelta
from pathlib import Path

from station.folder import Station
from storage import archive, inventory
from storage.database import DatabaseError, lacks_room
from storage.times import Span

FULL = (
    "the disk is full, so nothing can be stored; free some room, or let [retention] delete more "
    "and run `strandline prune`"
)

_LEAST_GB = 0.0002
_RECENT = timedelta(days=7)


def free_gb(station: Station) -> float:
    return archive.disk_usage(station.root).free / 1e9


def is_full(station: Station) -> bool:
    """Whether there is too little room even for the database and the log."""
    return station.db.cramped or free_gb(station) < _LEAST_GB


def daily_gb(station: Station, time: datetime) -> float:
    """How fast the last week's pictures and sequences have filled the disk."""
    return inventory.bytes_taken(station.db, Span(time - _RECENT, time)) / 1e9 / _RECENT.days


def open_even_if_full(root: Path, remembered: bool = True) -> Station:
    """Where the disk has no room to convert an older station, it is opened for reading."""
    try:
        return Station(root, check_crs=False, remembered=remembered)
    except DatabaseError as error:
        if not lacks_room(error):
            raise
        station = Station(root, check_crs=False, remembered=remembered, read_only=True)
        station.db.cramped = True
        return station
