"""Tides and waves from the services that the config names."""
