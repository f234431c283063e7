"""Calibrations, control points and CoastSnap's toolbox."""
