"""Existing pictures into the archive."""
