"""The files that the history is exported to."""
