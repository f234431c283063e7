"""What the beach did lately: its width, its change, and the transects that moved most."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from dashboard import address, widgets
from dashboard.figures.base import show as show_figure
from dashboard.figures.base import styled
from dashboard.figures.series import add_estimate, mark_events
from dashboard.history import zones
from dashboard.page import Page
from dashboard.text import aside
from dashboard.wording import count
from station.jobs.history.change import list_events
from station.jobs.history.recent import BeachWidth, RecentChange, beach_width
from station.jobs.outlook.outlook import Outlook
from storage import transects

_MOST_MOVERS = 5


def show(page: Page) -> None:
    """Nothing is shown until there are positions."""
    beach = beach_width(page.station)
    if beach is None:
        return
    mapped = beach.from_back or bool(transects.load(page.station.db))
    _tiles(beach, mapped)
    if page.station.config.zones:
        zones.show_tiles(page, Outlook(page.station))
    if len(beach.dates) > 1:
        chart, movers = st.columns([2, 1], gap="medium")
        with chart:
            show_figure(_width_figure(page, beach, mapped))
        with movers:
            _movers(beach)
    aside(_basis(beach, mapped))


def _tiles(beach: BeachWidth, mapped: bool) -> None:
    """Positions that count from nowhere on the map tell nothing by their mean, only by change."""
    last, tiles = beach.dates[-1], {}
    if mapped:
        width = f"{beach.width_m[-1]:.1f} ± {beach.uncertainty_m[-1]:.1f} m"
        tiles[f"{_measure(beach)} on {last}"] = (width, "Mean along the shore")
    else:
        tiles["Last measured"] = (str(last), f"The record begins on {beach.dates[0]}")
    for period, change in beach.changes.items():
        tiles[f"Last {period}"] = _change_tile(beach, change)
    if beach.whole and not ("year" in beach.changes and mapped):
        tiles["Whole record"] = _change_tile(beach, beach.whole)
    widgets.tiles(tiles)


def _change_tile(beach: BeachWidth, change: RecentChange) -> tuple[str, str]:
    compared = len(change.moves_m)
    some = f", on {compared} of {beach.transects}" * (compared < beach.transects)
    return _moved(change.mean_m, change.uncertainty_m), f"Since {change.since}{some}"


def _measure(beach: BeachWidth) -> str:
    return "Beach width" if beach.from_back else "Shoreline position"


def _moved(change_m: float, error_m: float | None = None) -> str:
    if abs(change_m) < 0.05:
        return "No change"
    error = "" if error_m is None else f" ± {error_m:.1f}"
    return f"{abs(change_m):.1f}{error} m {'wider' if change_m > 0 else 'narrower'}"


def _width_figure(page: Page, beach: BeachWidth, mapped: bool) -> go.Figure:
    figure = go.Figure(layout={"showlegend": False})
    title = _measure(beach) if mapped else f"Change since {beach.dates[0]}"
    add_estimate(
        figure,
        beach.dates,
        beach.width_m - (0 if mapped else beach.width_m[0]),
        beach.uncertainty_m,
    )
    figure.data[-1].update(hoverinfo=None, hovertemplate="%{x|%Y-%m-%d}: %{y:.1f} m<extra></extra>")
    first, last = beach.dates[0].item(), beach.dates[-1].item()
    events = list_events(page.station)
    within = [e for e in events if first <= page.day_of(e.end) and page.day_of(e.start) <= last]
    mark_events(page, figure, within)
    figure.update_layout(xaxis_type="date", yaxis_title=f"{title} (m)")
    return styled(figure, 280).update_layout(margin={"t": 10, "b": 30})


def _movers(beach: BeachWidth) -> None:
    changes = {f"last {period}": change for period, change in beach.changes.items()}
    changes |= {"whole record": beach.whole} if beach.whole else {}
    if not changes:
        return
    period = address.select("Moved most in the", "period", list(changes), "last month")
    moves = list(changes[period].moves_m.items())[:_MOST_MOVERS]
    frame = pd.DataFrame([(name, _moved(m)) for name, m in moves], columns=["Transect", "Change"])
    chosen = st.dataframe(
        frame, hide_index=True, row_height=30, on_select="rerun", selection_mode="single-cell"
    )
    for row, _ in chosen.selection.cells:
        address.go("shoreline", transect=moves[row][0])


def _basis(beach: BeachWidth, mapped: bool) -> str:
    tide = "corrected for the tide"
    if beach.raw:
        share = f" on {beach.raw} of them" * (beach.raw < beach.transects)
        tide = f"not corrected for the tide{share}, so part of any change is the water level"
    counted = count(beach.transects, "transect")
    zero = "the back of the beach on" if beach.from_back else "the landward ends of"
    origin = f"from {zero} {counted}" if mapped else f"as a mean over {counted}"
    said = f"The estimate from all sources, {origin}, {tide}."
    said += " ± is one standard error, and the band is two."
    if mapped and not beach.from_back:
        said += " It is no true width until the back of the beach is given in Set-up."
    return said
