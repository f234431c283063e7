"""Makes the shipped land and water network. It is never installed."""
