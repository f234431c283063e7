"""Correcting positions taken at different water levels to one elevation."""


def correct(position_m: float, level_m: float, reference_m: float, slope: float) -> float:
    """Where the line would lie with the water at `reference_m`, on a plane beach face."""
    return position_m + (level_m - reference_m) / slope
