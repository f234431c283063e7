"""The report's map of change and its pictures, turned so that the shore runs across the page."""

import numpy as np
import plotly.graph_objects as go
import shapely

from station.history.layout import alongshore, point_at
from station.jobs.outlook import words
from station.jobs.outlook.figures import BLUE, INK, VERMILION, label
from station.jobs.outlook.zones import moved_ground
from station.jobs.report.page import Block, Chart, Note, Pictures, Section, jpeg_address
from station.jobs.report.period import Period
from station.jobs.report.pictures import LIKE_TIDE_M, turned
from station.outlook.forecast import Z_90
from storage import transects

_GREY = "#9AA5AD"
_KINDS = {-1: ("Lost", VERMILION), 1: ("Gained", BLUE), 0: ("No clear change", _GREY)}
_MOST_LABELS, _LEAST_HEIGHT_SHARE = 8, 0.28


def map_of_change(period: Period) -> Section | None:
    if (change := period.change) is None:
        return None
    dates = f"from {period.day(period.first_day)} to {period.day(period.last_day)}"
    mean = words.metres(abs(change.mean_change_m or 0), change.uncertainty_m)
    way = "seaward" if (change.mean_change_m or 0) > 0 else "landward"
    said = f"On average the shoreline moved {mean} {way} {dates}."
    if area := change.area:
        size = words.metres(abs(area.change_m2), area.uncertainty_m2, "m²")
        way = "gained" if area.change_m2 > 0 else "lost"
        said += f" The beach {way} {size} along {area.shore_length_m:,.0f} m of shore."
    blocks: list[Block] = [said]
    if area:
        caption = f"Ground lost and gained {dates}. The sea is at the top."
        blocks.append(Chart(_map(period), caption))
    if change.compared > 1:
        caption = "The move on each transect. A grey one is within its 90% interval of no change."
        blocks.append(Chart(_bars(period), caption))
    return Section("Where it changed", blocks)


def pictures(period: Period) -> Section | None:
    if (pair := period.pictures) is None:
        return None
    shown, frame = {}, _frame(period)
    for picture in pair:
        local = picture.time.astimezone(period.outlook.beach.zone)
        level = "" if picture.level_m is None else f", with the water at {picture.level_m:+.2f} m"
        image = turned(picture, *frame) if frame else picture.image
        shown[f"{period.day(picture.time)} at {local:%H:%M}{level}."] = image
    apart_m = abs(np.diff(np.array([each.level_m for each in pair], float)).item())
    tide = ", at a like tide."
    if not apart_m <= LIKE_TIDE_M:
        tide = ". No two were found at a like tide, so they do not show the beach's change alone."
    note = Note(f"The camera's pictures, redrawn as if from above{tide}")
    return Section("At the start and at the end", [Pictures(shown), note])


def _frame(period: Period) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """The page's axes on the map, and the corners of the beach on the page."""
    beach = period.outlook.beach
    placed = [each for each in transects.load(period.station.db) if each.name in beach.alone]
    if len(placed) < 2:
        return None
    seaward = np.sum([np.subtract(point_at(each, 1), each.start) for each in placed], axis=0)
    x, y = seaward / np.linalg.norm(seaward) if np.linalg.norm(seaward) > 0.1 else (0, 1)
    to_page = np.array([[y, -x], [x, y]])
    shore = [point_at(each, np.median(beach.alone[each.name].measured_m)) for each in placed]
    low, high = (end(np.array(shore) @ to_page.T, axis=0) for end in (np.min, np.max))
    length_m = max((high - low).max(), 50)
    margin = np.maximum((_LEAST_HEIGHT_SHARE * length_m - (high - low)) / 2, 0.06 * length_m)
    return to_page, low - margin, high + margin


def _sign(change_m: float | None, error_m: float | None) -> int:
    return int(np.sign(change_m or 0)) * (abs(change_m or 0) > Z_90 * (error_m or 0))


def _map(period: Period) -> go.Figure:
    change, frame = period.change, _frame(period)
    assert change and frame
    (to_page, low, high), figure = frame, go.Figure(layout={"template": "none"})
    placed = {each.name: each for each in transects.load(period.station.db)}
    moved = [
        each for each in change.transects if each.after_m is not None and each.transect in placed
    ]
    at = {m.transect: to_page @ point_at(placed[m.transect], m.after_m or 0) for m in moved}
    if period.pictures:
        source = jpeg_address(turned(period.pictures[1], *frame) // 2 + 127)
        size = {"sizex": high[0] - low[0], "sizey": high[1] - low[1]}
        figure.add_layout_image(source=source, x=low[0], y=high[1], **size)
    ground = moved_ground(period.station, change)
    for sign, (name, colour) in _KINDS.items():
        rings = [
            np.vstack([shapely.get_coordinates(polygon.exterior) @ to_page.T, (np.nan, np.nan)])
            for polygon, own in ground
            if np.sign(own[0].change_m or 0) * any(_sign(m.change_m, m.uncertainty_m) for m in own)
            == sign
        ]
        if rings:
            style = {"fill": "toself", "fillcolor": colour, "line": {"color": colour, "width": 1.5}}
            x, y = np.vstack(rings).T
            figure.add_scatter(x=x, y=y, mode="lines", name=name, **style)
    zones = [zone for zone, _ in period.states if period.station.config.zones]
    names = {z.name: [at[n] for n in z.back_m if n in at] for z in zones} or {
        n: [at[n]] for n in at
    }
    for name, points in names.items() if len(names) <= _MOST_LABELS else ():
        if points:
            x, y = points[len(points) // 2]
            figure.add_annotation(x=x, y=max(y - 0.25 * (high - low)[1], low[1]), text=label(name))
    _add_scale(figure, to_page, low, high)
    return figure.update_layout(
        xaxis={"range": [low[0], high[0]], "visible": False},
        yaxis={"range": [low[1], high[1]], "visible": False, "scaleanchor": "x"},
    )


def _add_scale(figure: go.Figure, to_page: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
    width_m, height_m = high - low
    length_m = 10 ** np.floor(np.log10(width_m / 4))
    x, y = low[0] + 0.02 * width_m, high[1] - 0.06 * height_m
    figure.add_shape(
        type="line", x0=x, x1=x + length_m, y0=y, y1=y, line={"color": INK, "width": 3}
    )
    figure.add_annotation(x=x + length_m + 0.02 * width_m, y=y, text=f"{length_m:,.0f} m")
    north = "→↗↑↖←↙↓↘"[round(np.arctan2(to_page[1, 1], to_page[0, 1]) / (np.pi / 4)) % 8]
    figure.add_annotation(x=high[0] - 0.01 * width_m, y=y, text=f"North {north}")


def _bars(period: Period) -> go.Figure:
    assert period.change
    moves = {each.transect: each for each in period.change.transects if each.change_m is not None}
    placed = {each.name: each for each in transects.load(period.station.db)}
    layout = {"template": "none", "yaxis_title": "Seaward move (m)"}
    if moves.keys() <= placed.keys() and (frame := _frame(period)):
        along, title = alongshore(list(placed.values())), "Along the shore, as on the map (m)"
        first, *_, last = (frame[0][0] @ placed[name].start for name in along)
        along = along if first <= last else {n: max(along.values()) - m for n, m in along.items()}
    else:
        along, title = (
            {name: float(at) for at, name in enumerate(moves, start=1)},
            "Transect, in order",
        )
    figure = go.Figure(layout=layout | {"xaxis_title": title})
    for sign, (name, colour) in _KINDS.items():
        own = {
            n: m.change_m for n, m in moves.items() if _sign(m.change_m, m.uncertainty_m) == sign
        }
        width = 0.7 * np.diff(np.unique([along[each] for each in moves])).min(initial=np.inf)
        style = {
            "name": name,
            "marker_color": colour,
            "width": min(width, max(along.values()) / 12),
        }
        figure.add_bar(x=[along[each] for each in own], y=list(own.values()), **style)
    return figure
