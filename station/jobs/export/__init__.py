"""What a station writes for others to read."""
