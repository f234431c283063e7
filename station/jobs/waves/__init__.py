"""Waves, currents and depth, from any instrument."""
