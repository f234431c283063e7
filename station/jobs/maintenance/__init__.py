"""A station's folder: making it, retention, backup and verification."""
