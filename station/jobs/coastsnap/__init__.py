"""Bringing a CoastSnap site over, and following it."""
