"""Finding the shoreline in a plan view, and measuring it."""
