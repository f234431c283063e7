"""The room that is left for the archive."""

import shutil

from station.folder import Station


def free_gb(station: Station) -> float:
    archive = station.root / "archive"
    return shutil.disk_usage(archive if archive.exists() else station.root).free / 1e9
