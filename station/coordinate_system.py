"""Keeping `site.crs` true to the coordinates that are stored, and to lengths on the ground."""

from pathlib import Path

from station.config.loader import line_of
from station.config.model import StationConfig
from storage import facts, transects
from storage.database import Database
from storage.errors import InputError

_MOST_SCALE_ERROR = 0.005
_STEP_M = 100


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


def scale_warning(config: StationConfig, db: Database) -> str | None:
    """What to say if a metre on the map is over 0.5% from a metre on the ground at the site."""
    site, crs, grid = config.site, config.site.crs, config.grid
    if crs is None:
        return None
    from pyproj import Geod, Transformer

    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True)
    if grid:
        x, y = grid.origin
    elif known := transects.load(db):
        x, y = known[0].start
    elif site.latitude_deg is not None and site.longitude_deg is not None:
        x, y = to_degrees.transform(site.longitude_deg, site.latitude_deg, direction="INVERSE")
    else:
        return None
    start, *ends = (to_degrees.transform(*p) for p in ((x, y), (x + _STEP_M, y), (x, y + _STEP_M)))
    lengths = [Geod(ellps="WGS84").inv(*start, *end)[2] for end in ends]
    if not all(length > 0 for length in lengths):
        return f"the site's coordinates lie outside {crs}; check site.crs and grid.origin"
    error = max((_STEP_M / length - 1 for length in lengths), key=abs)
    if abs(error) <= _MOST_SCALE_ERROR:
        return None
    utm = (32601 if start[1] >= 0 else 32701) + int((start[0] + 180) % 360 // 6)
    return (
        f"the scale of {crs} is {abs(error):.1%} out at this site, so positions and rates are that "
        f"much too {'large' if error > 0 else 'small'}; use a local system, such as EPSG:{utm}"
    )


def _alike(crs: str | None, recorded: str) -> bool:
    if crs is None or crs == recorded:
        return crs is not None
    from storage.formats.maps.crs import parse_crs

    # A height datum may be added to the name: it moves nothing on the map.
    ours, theirs = (parse_crs(text).to_2d() for text in (crs, recorded))
    return bool(
        ours.equals(theirs, ignore_axis_order=True) or ours.to_epsg() == (theirs.to_epsg() or 0)
    )
