"""What the beach did lately: its width, its change, and the transects that moved most."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from dashboard import address
from dashboard.figures.base import show as show_figure
from dashboard.figures.base import styled
from dashboard.figures.series import add_estimate, mark_events
from dashboard.history import zones
from dashboard.page import Page
from dashboard.text import aside
from station.jobs.history.change import list_events
from station.jobs.history.recent import PERIODS, BeachWidth, beach_width
from station.jobs.outlook.outlook import Outlook

_MOST_MOVERS = 5


def show(page: Page) -> None:
    """Nothing is shown until there are positions."""
    beach = beach_width(page.station)
    if beach is None:
        return
    _tiles(beach)
    if page.station.config.zones:
        zones.show_tiles(page, Outlook(page.station))
    if len(beach.dates) > 1:
        chart, movers = st.columns([2, 1], gap="medium")
        with chart:
            show_figure(_width_figure(page, beach))
        with movers:
            _movers(beach)
    aside(_basis(beach))


def _tiles(beach: BeachWidth) -> None:
    width = f"{beach.width_m[-1]:.1f} ± {beach.uncertainty_m[-1]:.1f} m"
    tiles = {f"{_measure(beach)} on {beach.dates[-1]}": (width, "Mean along the shore")}
    for period in PERIODS:
        tiles[f"Last {period}"] = ("Unknown", f"Not measured a {period} before")
        if change := beach.changes.get(period):
            count = len(change.moves_m)
            some = f", on {count} of {beach.transects}" * (count < beach.transects)
            moved = _moved(change.mean_m, change.uncertainty_m)
            tiles[f"Last {period}"] = (moved, f"Since {change.since}{some}")
    with st.container(horizontal=True, key="beach-tiles"):
        for label, (value, detail) in tiles.items():
            st.metric(label, value, detail, delta_color="off", delta_arrow="off", border=True)


def _measure(beach: BeachWidth) -> str:
    return "Beach width" if beach.from_back else "Shoreline position"


def _moved(change_m: float, error_m: float | None = None) -> str:
    if abs(change_m) < 0.05:
        return "No change"
    error = "" if error_m is None else f" ± {error_m:.1f}"
    return f"{abs(change_m):.1f}{error} m {'wider' if change_m > 0 else 'narrower'}"


def _width_figure(page: Page, beach: BeachWidth) -> go.Figure:
    figure = go.Figure(layout={"showlegend": False})
    add_estimate(figure, beach.dates, beach.width_m, beach.uncertainty_m)
    figure.data[-1].update(hoverinfo=None, hovertemplate="%{x|%Y-%m-%d}: %{y:.1f} m<extra></extra>")
    first, last = beach.dates[0].item(), beach.dates[-1].item()
    events = list_events(page.station)
    within = [e for e in events if first <= page.day_of(e.end) and page.day_of(e.start) <= last]
    mark_events(page, figure, within)
    figure.update_layout(xaxis_type="date", yaxis_title=f"{_measure(beach)} (m)")
    return styled(figure, 280).update_layout(margin={"t": 10, "b": 30})


def _movers(beach: BeachWidth) -> None:
    if not beach.changes:
        aside("The transects that moved most are listed once there is a week to compare.")
        return
    usual = "month" if "month" in beach.changes else next(iter(beach.changes))
    period = st.segmented_control(
        "Moved most in the last", list(beach.changes), default=usual, required=True
    )
    moves = list(beach.changes[period or usual].moves_m.items())[:_MOST_MOVERS]
    frame = pd.DataFrame([(name, _moved(m)) for name, m in moves], columns=["Transect", "Change"])
    chosen = st.dataframe(
        frame, hide_index=True, row_height=30, on_select="rerun", selection_mode="single-cell"
    )
    for row, _ in chosen.selection.cells:
        address.go("shoreline", transect=moves[row][0])


def _basis(beach: BeachWidth) -> str:
    tide = "corrected for the tide"
    if beach.raw:
        share = f" on {beach.raw} of them" * (beach.raw < beach.transects)
        tide = f"not corrected for the tide{share}, so part of any change is the water level"
    counted = f"{beach.transects:,} transect{'s' * (beach.transects > 1)}"
    zero = "the back of the beach on" if beach.from_back else "the landward ends of"
    return (
        f"The estimate from all sources, from {zero} {counted}, {tide}. ± is one standard error, "
        "and the band is two."
    ) + " It is no true width until the back of the beach is given in Set-up." * (
        not beach.from_back
    )
