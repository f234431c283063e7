"""Transects, shorelines, positions and surveys."""
