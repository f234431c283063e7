"""The camera's work: aiming it, and capturing views and rounds."""
