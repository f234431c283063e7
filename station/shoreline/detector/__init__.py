"""The parts of the shoreline detectors. They all see the sea on the right."""
