"""Makes the network that traces the swash in a timestack."""
