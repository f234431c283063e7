"""The station's tide record."""

from pathlib import Path

from station.folder import Station
from station.shoreline.tide import TideRecord
from storage import water_levels
from storage.formats.table import NO_OPTIONS, ReadOptions
from storage.formats.table_export import write_table
from storage.formats.tides import read_tides
from storage.times import ALL_TIME, Span, from_seconds, iso


def import_tides(station: Station, path: Path, options: ReadOptions = NO_OPTIONS) -> int:
    """Add a file's water levels to the record, and count those that were new or changed."""
    return water_levels.add(station.db, *read_tides(path, options), path.name)


def tide_record(station: Station) -> TideRecord:
    return TideRecord(*water_levels.series(station.db), station.config.tide.max_gap_s)


def export_tides(station: Station, path: Path, span: Span = ALL_TIME) -> int:
    seconds, levels = water_levels.series(station.db, span)
    times = (iso(from_seconds(second)) for second in seconds)
    return write_table(path, ("time", "water_level_m"), zip(times, levels.tolist(), strict=True))
