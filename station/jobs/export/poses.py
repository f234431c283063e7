"""`export poses`: the pose of every view, with its evidence."""

from pathlib import Path

from station.folder import Station
from station.jobs.provenance import describe
from storage import poses
from storage.formats.exports.table_export import write_table
from storage.records import Selection
from storage.times import ALL_TIME, Span


def export_poses(station: Station, path: Path, span: Span = ALL_TIME) -> int:
    about = describe("Camera poses", Selection(span), station)
    for key in ("reference_level_m", "correction", "slopes"):
        about.pop(key, None)
    return write_table(path, poses.EXPORT_COLUMNS, poses.export_rows(station.db, span), about)
