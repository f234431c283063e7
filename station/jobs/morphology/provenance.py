"""What the exports of bars, rips, crests and the intertidal map say of themselves."""

from station.folder import Station
from station.jobs.provenance import describe
from storage.records import Selection
from storage.times import Span

_OF_POSITIONS = ("reference_level_m", "correction", "slopes")


def describe_morphology(title: str, station: Station, span: Span) -> dict[str, str | float]:
    about = describe(title, Selection(span), station)
    return {key: value for key, value in about.items() if key not in _OF_POSITIONS}
