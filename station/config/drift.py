"""[drift]: keeping each view's pose true."""

from station.config.section import Section


class DriftConfig(Section):
    """Without a reference image a preset's pose stays fixed."""
