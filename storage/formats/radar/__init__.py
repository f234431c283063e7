"""Radar sequences."""
