"""Whole jobs: they join the science to files and the database, for the CLI and dashboard."""
