"""Marine radar: from its spokes to a grid, rain screening, and the shoreline."""
