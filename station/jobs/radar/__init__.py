"""Radar sequences: on files, from the inbox, and their wave heights."""
