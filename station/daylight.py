"""Where the sun stands."""

from datetime import datetime


def sun_height_deg(place: tuple[float, float], time: datetime) -> float:
    """Its angle above the horizon at a latitude and longitude."""
    from astral import Observer
    from astral.sun import elevation

    return elevation(Observer(*place), time)
