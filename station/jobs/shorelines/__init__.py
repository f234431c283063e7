"""Detecting shorelines in loose plan views, and teaching site models."""
