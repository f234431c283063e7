"""The demo, and simulated instruments joined to the real code."""
