"""What the beach did lately: its width, its change, and the transects that moved most."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from dashboard import address, theme
from dashboard.figures.base import show as show_figure
from dashboard.figures.base import styled
from dashboard.figures.series import mark_events
from dashboard.page import Page
from dashboard.text import aside
from station.jobs.history.change import list_events
from station.jobs.history.recent import PERIODS, Beach, recent_beach
from storage import shorelines

_MOST_MOVERS = 5
_MOST_MARKERS = 200


def show(page: Page) -> None:
    """Nothing is shown until there are positions."""
    sources = sorted(shorelines.sources(page.station.db), key=lambda source: source != "camera")
    if st.session_state.get("beach-source") in sources:
        sources.sort(key=lambda source: source != st.session_state["beach-source"])
    found = ((source, recent_beach(page.station, source)) for source in sources)
    source, beach = next((pair for pair in found if pair[1]), ("", None))
    if beach is None:
        return
    _tiles(beach)
    if len(beach.dates) > 1:
        chart, movers = st.columns([2, 1], gap="medium")
        with chart:
            show_figure(_width_figure(page, beach))
        with movers:
            _movers(beach)
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(sources) > 1:
            st.session_state["beach-source"] = source
            st.selectbox(
                "Source",
                sorted(sources),
                key="beach-source",
                label_visibility="collapsed",
                width=150,
            )
        aside(_basis(beach))


def _tiles(beach: Beach) -> None:
    tiles = {
        f"Beach width on {beach.dates[-1]}": (f"{beach.width_m[-1]:.1f} m", "Mean along the shore")
    }
    for period in PERIODS:
        tiles[f"Last {period}"] = ("Unknown", f"Not measured a {period} before")
        if change := beach.changes.get(period):
            count = len(change.moves_m)
            some = f", on {count} of {beach.transects}" * (count < beach.transects)
            tiles[f"Last {period}"] = (_moved(change.mean_m), f"Since {change.since}{some}")
    with st.container(horizontal=True, key="beach-tiles"):
        for label, (value, detail) in tiles.items():
            st.metric(label, value, detail, delta_color="off", delta_arrow="off", border=True)


def _moved(change_m: float) -> str:
    if abs(change_m) < 0.05:
        return "No change"
    return f"{abs(change_m):.1f} m {'wider' if change_m > 0 else 'narrower'}"


def _width_figure(page: Page, beach: Beach) -> go.Figure:
    figure = go.Figure(
        go.Scatter(
            x=beach.dates.astype("datetime64[ms]").astype(float),
            y=beach.width_m,
            mode="lines" if len(beach.dates) > _MOST_MARKERS else "lines+markers",
            line={"color": theme.BLUE, "width": 1.5},
            hovertemplate="%{x|%Y-%m-%d}: %{y:.1f} m<extra></extra>",
        )
    )
    first, last = beach.dates[0].item(), beach.dates[-1].item()
    events = list_events(page.station)
    within = [e for e in events if first <= page.day_of(e.end) and page.day_of(e.start) <= last]
    mark_events(page, figure, within)
    figure.update_layout(xaxis_type="date", yaxis_title="Beach width (m)")
    return styled(figure, 280).update_layout(margin={"t": 10, "b": 30})


def _movers(beach: Beach) -> None:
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


def _basis(beach: Beach) -> str:
    tide = "corrected for the tide"
    if beach.raw:
        share = f" on {beach.raw} of them" * (beach.raw < beach.transects)
        tide = f"not corrected for the tide{share}, so part of any change is the water level"
    counted = f"{beach.transects:,} transect{'s' * (beach.transects > 1)}"
    return (
        f"Daily means of good and doubtful positions from the landward ends of {counted}, {tide}."
    )
