"""[morphology]: bars, rip channels and the intertidal map."""

from station.config.section import Section


class MorphologyConfig(Section):
    """What is measured on the mosaics besides the shoreline."""
