"""The unattended station: its scheduler, and how others watch and steer it."""
