"""A change between two times, with what it rests on at each: dates, positions and pictures."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

import numpy as np
import streamlit as st

from dashboard import address, theme, widgets
from dashboard.figures.alongshore import alongshore_figure
from dashboard.figures.base import show as show_figure
from dashboard.figures.mosaic import add_shoreline, mosaic_map
from dashboard.page import Page
from dashboard.text import aside, notice
from dashboard.wording import count
from station.history.change import WITHHELD, TransectChange, withheld_in_words
from station.history.layout import alongshore, point_at
from station.jobs.export.history import export_change
from station.jobs.history import series
from station.jobs.history.change import Change
from storage import mosaics, navigation, transects
from storage.images import Round
from storage.shorelines import Shoreline
from storage.times import iso

_BASES = {
    "corrected": "corrected for the tide",
    "raw": "not corrected for the tide",
    "mixed": "corrected for some sources only",
}
_WITHIN_DAYS = {3: "3 days", 30: "30 days", 180: "6 months", 730: "2 years"}
_PICTURE_REACH = timedelta(days=60)
_FORMATS = {"csv": "CSV", "xlsx": "Excel", "geojson": "GeoJSON", "gpkg": "GeoPackage"}


@dataclass(frozen=True)
class _Side:
    """The measurement that most transects rest on at one end, and its line if it has one."""

    title: str
    time: datetime
    source: str
    transects: int
    positions_m: dict[str, float]
    line: Shoreline | None


def choose_reach() -> int:
    """In days. A transect that was not measured so near a date has no change."""
    return address.select("Measured within", "within", _WITHIN_DAYS, 30, width=150)


def show(page: Page, change: Change, between: Sequence[datetime] = ()) -> None:
    """The lines nearest to the times `between` are drawn on the map too."""
    known = [each for each in change.transects if each.change_m is not None]
    if not known:
        notice("info", f"No change can be given: {withheld_in_words(change.transects)}")
        return
    _figures(change, known)
    sides = [_side(page, known, "before"), _side(page, known, "after")]
    times = (change.before, change.after)
    for column, side, asked in zip(st.columns(2), sides, times, strict=True):
        with column:
            _show_side(page, side, asked, len(known))
    _map(page, sides, between)
    moved, errors = np.array([(t.change_m, t.uncertainty_m) for t in change.transects], float).T
    names = [each.transect for each in change.transects]
    show_figure(alongshore_figure(names, moved, errors, "Change (m seaward)"))
    widgets.table(
        [_row(page, each) for each in change.transects], height=min(38 + 35 * len(names), 320)
    )
    with widgets.row():
        mapped = bool(transects.load(page.station.db))
        formats = {
            key: label for key, label in _FORMATS.items() if mapped or key in ("csv", "xlsx")
        }
        suffix = address.select("Export as", "format", formats, width=150)
        write = partial(export_change, page.station, change=change)
        widgets.offer_download(f"change.{suffix}", write, "change")


def _figures(change: Change, known: list[TransectChange]) -> None:
    share = f"On {len(known):,} of {count(len(change.transects), 'transect')}"
    tiles = {"Mean change": (f"{change.mean_change_m:+.1f} ± {change.uncertainty_m:.1f} m", share)}
    if area := change.area:
        error = "" if area.uncertainty_m2 is None else f" ± {area.uncertainty_m2:,.0f}"
        along = f"Along {area.shore_length_m:,.0f} m of shore"
        tiles["Change of area"] = (f"{area.change_m2:+,.0f}{error} m²", along)
    widgets.tiles(tiles)
    bases = Counter(each.quality for each in known)
    said = [_BASES[b] + f" on {n:,}" * (len(bases) > 1) for b, n in bases.most_common()]
    withheld = withheld_in_words(change.transects)
    aside(
        f"Positions are {', and '.join(said)}. Seaward is positive. ± is one standard error: the "
        "truth lies within it about two times in three."
        + f" Left out: {withheld}."
        * bool(withheld)
    )


def _side(page: Page, known: list[TransectChange], end: str) -> _Side:
    days = [(getattr(t, f"{end}_source"), getattr(t, f"{end}_time")) for t in known]
    by_day = Counter((source, page.day_of(time, source)) for source, time in days)
    (source, day), number = by_day.most_common(1)[0]
    time = next(at for own, at in days if (own, page.day_of(at, own)) == (source, day))
    positions = {each.transect: getattr(each, f"{end}_m") for each in known}
    return _Side(end.capitalize(), time, source, number, positions, _line(page, time, (source,)))


def _line(page: Page, time: datetime, sources: tuple[str, ...] = ()) -> Shoreline | None:
    """A day's positions are pooled, so this is its line nearest to their mean time."""
    line = series.line_near(page.station, time, sources)
    return line if line and abs(line.time - time) <= timedelta(days=1) else None


def _show_side(page: Page, side: _Side, asked: datetime, compared: int) -> None:
    line = side.line
    when = page.when(line.time if line else side.time, side.source)
    said = []
    if transects.load(page.station.db):
        mean_m = np.mean(list(side.positions_m.values()))
        said.append(f"The estimate's mean position is {mean_m:,.1f} m.")
    if others := compared - side.transects:
        said.append(f"Another day or source is nearer on {count(others, 'transect')}.")
    st.subheader(side.title, anchor=False)
    st.text(f"{when}, source: {side.source}")
    if said:
        aside(" ".join(said))
    if line and line.round_id is not None:
        plan = mosaic_map(page, line.round_id, share=0.5)
        add_shoreline(plan, line.line)
        show_figure(plan.figure())
        address.link("images", "Open its images", round=line.round_id)
    elif line and side.source in ("radar", "satellite"):
        address.link(side.source, "Open its scene", time=iso(line.time))
    elif round_ := _pictured_near(page, side, asked):
        show_figure(mosaic_map(page, round_.id, share=0.5).figure())
        aside(f"The camera's nearest picture on this side, of {page.when(round_.time)}.")


def _pictured_near(page: Page, side: _Side, asked: datetime) -> Round | None:
    """A survey or an imported position has no picture of its own, but the camera may have."""
    db, round_ = page.station.db, Round(0, asked)
    while other := navigation.neighbour(db, round_, later=side.title == "After"):
        if abs(other.time - side.time) > _PICTURE_REACH:
            break
        if (mosaic := mosaics.of_round(db, (round_ := other).id)) and mosaic.path:
            return round_
    return None


def _map(page: Page, sides: list[_Side], between: Sequence[datetime]) -> None:
    """A source that has only positions is drawn through them."""
    placed = {each.name: each for each in transects.load(page.station.db)}
    order, drawn = list(alongshore(list(placed.values()))), []
    for side in sides:
        label = (
            f"{page.when(side.line.time if side.line else side.time, side.source)}, {side.source}"
        )
        points = [point_at(placed[n], side.positions_m[n]) for n in order if n in side.positions_m]
        if side.line or points:
            drawn.append(
                (side.line.line.parts if side.line else [np.array(points)], label, side.line)
            )
    for time in between:
        if line := _line(page, time):
            drawn.append(
                (line.line.parts, f"{page.when(line.time, line.source)}, {line.source}", line)
            )
        else:
            notice("info", f"There is no line within a day of {page.day_of(time)}")
    if not drawn:
        return
    plan = mosaic_map(page, sides[-1].line.round_id if sides[-1].line else None)
    colours = theme.ON_PICTURES if plan.has_picture else theme.SERIES
    if not all(side.line for side in sides):
        ends = [np.array([each.start, each.end]) for each in placed.values()]
        plan.lines(ends, "transects", theme.GREY, 1)
    for (parts, label, line), colour in zip(drawn, colours, strict=False):
        plan.lines(parts, label, colour, mode="lines" if line else "lines+markers")
    show_figure(plan.figure())
    if any(line for *_, line in drawn):
        aside("Lines are drawn as seen, each at its own water level.")


def _row(page: Page, change: TransectChange) -> dict[str, object]:
    def measured(time: datetime | None, source: str | None) -> str:
        return f"{page.day_of(time, source)}, {source}" if time else ""

    def rounded(metres: float | None) -> float | None:
        return None if metres is None else round(metres, 1)

    return {
        "Transect": change.transect,
        "Measured before": measured(change.before_time, change.before_source),
        "Before (m)": rounded(change.before_m),
        "Measured after": measured(change.after_time, change.after_source),
        "After (m)": rounded(change.after_m),
        "Change (m)": rounded(change.change_m),
        "± (m)": rounded(change.uncertainty_m),
        "Basis": _BASES.get(change.quality) or WITHHELD.get(change.quality, change.quality),
    }
