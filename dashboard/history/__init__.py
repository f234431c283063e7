"""The parts of the Shoreline page."""
