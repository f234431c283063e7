"""Beginning a station, and keeping its files: retention, backup and verification."""
