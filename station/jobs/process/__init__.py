"""`process`: from images to positions. `run` goes through the stages, one module each."""
