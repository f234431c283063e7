"""Calibrations, and the pose, footprint and panorama of each view."""
