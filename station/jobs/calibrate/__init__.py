"""Lenses, control points and calibrations, and the drift and footprint of each preset."""
