"""Bars, rips, wave crests and the intertidal beach."""
