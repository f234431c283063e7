"""Pictures into and out of the archive."""
