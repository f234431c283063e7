"""Keeping `site.crs` true to the coordinates that are stored, and to lengths on the ground."""

from pathlib import Path

from station.config.loader import line_of
from station.config.model import StationConfig
from storage import facts, transects
from storage.database import Database
from storage.errors import InputError

Point = tuple[float, float]


def require_recorded(db: Database, crs: str | None, text: str, path: Path) -> None:
    """Refuse a config whose system is not that of the data. `text` and `path` are the config's."""
    recorded = facts.get(db, "crs")
    if recorded is None or _alike(crs, recorded) or not facts.holds_coordinates(db):
        return
    raise InputError(
        f"site.crs is {crs or 'missing'}, but the station's coordinates are stored in {recorded}, "
        f'and would be relabelled, not converted. Put back crs = "{recorded}". To work in another '
        "system, begin a new station and import into it. If the coordinates were right all along "
        "and only the label was wrong, run `strandline accept crs`",
        path,
        line_of(text, ("site", "crs")),
    )


def record(db: Database, crs: str | None, *, relabel: bool = False) -> None:
    """Note the system of the data. What was undone under another cannot be brought back."""
    recorded = facts.get(db, "crs")
    if crs and crs != recorded:
        with db.transaction():
            if recorded and not relabel and not _alike(crs, recorded):
                facts.put(db, "last entry in another crs", facts.last_id(db, "ledger"))
            facts.put(db, "crs", crs)


def scale_fault(config: StationConfig, db: Database, at: Point | None = None) -> str | None:
    """Why `site.crs` gives no ground distances at the site, or at a point that is to be stored."""
    site, crs = config.site, config.site.crs
    if crs is None:
        return None
    from storage import projections

    if at is None and config.grid:
        at = config.grid.origin
    elif at is None and (known := transects.load(db)):
        at = known[0].start
    elif at is None and site.latitude_deg is not None and site.longitude_deg is not None:
        at = projections.projected(crs, site.longitude_deg, site.latitude_deg)
    if not (fault := projections.scale_fault(crs, at and (float(at[0]), float(at[1])))):
        return None
    if facts.holds_coordinates(db):
        return f"{fault}. Begin a new station in it, and import this one's transects and shorelines"
    return f"{fault}, as site.crs"


def require_true_scale(config: StationConfig, db: Database, at: Point | None = None) -> None:
    if fault := scale_fault(config, db, at):
        raise InputError(fault)


def _alike(crs: str | None, recorded: str) -> bool:
    if crs is None or crs == recorded:
        return crs is not None
    from storage.projections import parse_crs

    # A height datum may be added to the name: it moves nothing on the map.
    ours, theirs = (parse_crs(text).to_2d() for text in (crs, recorded))
    return bool(
        ours.equals(theirs, ignore_axis_order=True) or ours.to_epsg() == (theirs.to_epsg() or 0)
    )
