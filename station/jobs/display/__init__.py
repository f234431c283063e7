"""What the dashboard needs besides the other jobs: its server, its password, and pictures."""
