"""Whole jobs: they join the science to files and the database, for the CLI and dashboard."""

import sys

from station.jobs.released import ReleasedPaths

sys.meta_path.append(ReleasedPaths())
