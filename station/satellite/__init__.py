"""One satellite scene: its sea, waterline, wave crests, rays and depth. Lengths are in cells."""
