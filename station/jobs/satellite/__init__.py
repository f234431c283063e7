"""Satellite scenes: on files, and from the inbox."""
