"""What an export says of itself."""

from collections import Counter
from importlib.metadata import PackageNotFoundError, version

from station.folder import Station
from storage import transects
from storage.records import EVERYTHING, Selection
from storage.times import iso, now


def describe(
    title: str, selection: Selection = EVERYTHING, station: Station | None = None
) -> dict[str, str | float]:
    about: dict[str, str | float] = {"title": title, "software": _software(), "created": iso(now())}
    if station:
        site, slopes = station.config.site, transects.slopes(station.db).values()
        bases = Counter(
            f"{slope.value:g} from the config" if slope.basis == "config" else slope.basis
            for slope in slopes
        )
        about |= {
            "site": site.name,
            "crs": site.crs or "not stated",
            "vertical_datum": site.vertical_datum or "not stated",
            "reference_level_m": station.config.history.reference_level_m,
            "correction": "position_m + (water_level_m - reference_level_m) / slope",
            "slopes": "; ".join(f"{basis} on {count}" for basis, count in bases.items()),
        }
        about |= cited(station, title)
        if site.simulated:
            about["simulated"] = "yes: these are not measurements"
    filters = {
        "since": iso(selection.span.since) if selection.span.since else "",
        "until": iso(selection.span.until) if selection.span.until else "",
        "transects": ", ".join(selection.transects),
        "sources": ", ".join(selection.sources),
        "qualities": ", ".join(selection.qualities),
    }
    return about | {f"selected_{name}": text for name, text in filters.items() if text}


def cited(station: Station, title: str) -> dict[str, str]:
    """What [citation] says of an export that holds `title`, under ACDD's names."""
    citation = station.config.citation
    named = {
        "title": citation.title,
        "summary": f"{title} at {station.config.site.name}" if citation.title else "",
        "creator_name": citation.creator,
        "institution": citation.institution,
        "license": citation.licence,
        "doi": citation.doi,
    }
    return {name: text for name, text in named.items() if text}


def _software() -> str:
    try:
        return f"Strandline {version('strandline')}"
    except PackageNotFoundError:
        return "Strandline"
