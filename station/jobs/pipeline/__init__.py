"""`process`: from a round's images to its mosaic and shoreline."""
