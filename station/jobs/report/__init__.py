"""One HTML page that stands alone, for those who manage the beach."""
