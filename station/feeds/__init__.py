"""Tide and wave services: what to ask them, and what their answers mean."""
