"""The shoreline history: what is imported into it, reviewed in it and asked of it."""
