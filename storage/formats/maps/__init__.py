"""Coordinate systems, GIS features and georeferenced rasters."""
