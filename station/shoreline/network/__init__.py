"""The trained network that tells land from water."""
