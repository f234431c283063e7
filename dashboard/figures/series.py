"""Figures against time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from dashboard import theme
from dashboard.figures.base import colour_bar, local_times, styled, time_axis
from dashboard.page import Page
from dashboard.text import in_figure
from dashboard.wording import without_code
from station.history.calendar import is_bare_date
from storage.events import Event

# A browser draws about 5,000 markers a second, and a figure is some 1,000 pixels wide.
_MOST_POINTS = 1500
_MOST_STEPS = 200
_DAY_MS = 86_400_000
_YEAR_MS = 365.25 * _DAY_MS
_BAND = "rgba(90, 110, 130, 0.22)"
_GOOD = ("good", "doubtful")


def transect_figure(
    page: Page,
    frame: pd.DataFrame,
    rate: Mapping[str, Any],
    events: Sequence[Event],
    estimate: pd.DataFrame,
    offsets_m: Mapping[str, float],
) -> go.Figure:
    """`frame` is a transect's series, drawn less each source's offset, over its daily estimate.

    Each point's custom datum is its shoreline's id.
    """
    frame = frame[frame["position_m"].notna()].assign(at=lambda own: _shown_times(page, own))
    heights = [0.75, 0.25] if frame["water_level_m"].notna().any() else [1]
    figure = make_subplots(
        len(heights), 1, shared_xaxes=True, row_heights=heights, vertical_spacing=0.05
    )
    for column in ("position_m", "corrected_m"):
        frame[column] -= frame["source"].map(offsets_m).astype(float).fillna(0)
    add_estimate(figure, *(estimate[name] for name in ("date", "position_m", "uncertainty_m")))
    days = (
        int(np.ptp(frame["at"]) // _DAY_MS // _MOST_STEPS) + 1 if len(frame) > _MOST_POINTS else 0
    )
    frame = _thinned(frame, days) if days else frame
    step = {0: "", 1: " (daily)"}.get(days, f" (every {days} days)")
    colours = theme.source_colours(sorted(set(frame["source"])))
    for source, own in frame.groupby("source"):
        usable, name = own[own["quality"].isin(_GOOD)], in_figure(source) + step
        corrected, colour = usable["corrected_m"].notna().any(), colours[str(source)]
        good = usable[usable["quality"] == "good"]
        error = {
            "array": good["corrected_uncertainty_m"].fillna(good["uncertainty_m"]).to_numpy(),
            "thickness": 1,
            "width": 0,
            "color": colour,
        }
        marker = {"color": colour, "size": 4 if days else 7}
        sure = {"marker": marker, "error_y": None if days else error}
        if corrected and not days:
            faint = {
                "color": colour,
                "symbol": "circle-open",
                "size": 3 if days else 6,
                "opacity": 0.45,
            }
            _scatter(figure, usable, "position_m", f"{name}, raw", marker=faint)
        kind, column = ("corrected", "corrected_m") if corrected else ("raw", "position_m")
        _scatter(figure, good, column, f"{name}, {kind}", **sure)
        unsure = {**marker, "color": theme.YELLOW, "line": {"color": colour, "width": 1}}
        _scatter(figure, usable.drop(good.index), column, f"{name}, doubtful", marker=unsure)
    flagged = frame[~frame["quality"].isin(_GOOD)]
    _scatter(
        figure,
        flagged,
        "position_m",
        "outlier",
        marker={"color": theme.GREY, "symbol": "x-thin-open", "size": 7},
    )
    if len(frame) and np.isfinite(rate.get("LRR", np.nan)):
        ends = frame["at"].to_numpy()[[0, -1]]
        trend = (
            rate["mean_m"]
            + rate["LRR"] * (ends - local_times(page, [rate["mean_time"]])) / _YEAR_MS
        )
        figure.add_scatter(
            x=ends,
            y=trend,
            mode="lines",
            name="trend",
            line={"color": theme.INK, "dash": "dash", "width": 1.5},
        )
    if len(heights) > 1:
        levels = {"mode": "markers", "marker": {"color": theme.GREY, "size": 4}, "name": "water"}
        x, y = (frame[name].to_numpy() for name in ("at", "water_level_m"))
        figure.add_scatter(x=x, y=y, row=2, col=1, showlegend=False, **levels)
    mark_events(
        page,
        figure,
        [
            e
            for e in events
            if len(frame) and frame["time"].min() <= e.end and e.start <= frame["time"].max()
        ],
    )
    figure.update_xaxes(type="date").update_xaxes(time_axis(page), row=len(heights))
    figure.update_yaxes(title="Position (m seaward)", row=1).update_yaxes(title="Water (m)", row=2)
    return styled(figure, 430)


def add_estimate(figure: go.Figure, dates: Any, metres: Any, errors_m: Any) -> None:
    """A line through the middle of each local day, in a band of two standard errors."""
    step = slice(None, None, -(len(dates) // _MOST_POINTS + 1))
    at = np.asarray(dates, "datetime64[ms]")[step].astype(float) + _DAY_MS / 2
    middle, reach = np.asarray(metres, float)[step], 2 * np.asarray(errors_m, float)[step]
    figure.add_scatter(
        x=np.r_[at, at[::-1]],
        y=np.r_[middle + reach, (middle - reach)[::-1]].round(2),
        mode="none",
        fill="toself",
        fillcolor=_BAND,
        name="95% band",
        hoverinfo="skip",
    )
    figure.add_scatter(
        x=at,
        y=middle.round(2),
        mode="lines" if len(at) > 1 else "markers",
        line={"color": theme.INK, "width": 1.5},
        name="estimate",
        hoverinfo="skip",
    )


def mark_events(page: Page, figure: go.Figure, events: Sequence[Event]) -> None:
    for number, event in enumerate(events):
        start, end = local_times(page, [event.start, event.end])
        edge = {"color": theme.PINK, "width": 1}
        figure.add_shape(
            type="rect",
            x0=start,
            x1=end,
            y0=0,
            y1=1,
            yref="paper",
            fillcolor=theme.PINK,
            opacity=0.25,
            line=edge,
        )
        figure.add_annotation(
            x=end,
            y=1,
            yref="paper",
            text=in_figure(event.name),
            showarrow=False,
            xanchor="left",
            yanchor="top",
            yshift=-16 * (number % 2),
        )


def stacked(page: Page, times: Any, panels: Mapping[str, Mapping[str, Any]]) -> go.Figure:
    """One panel per title with its unit, each with named series at those times."""
    figure = make_subplots(len(panels), 1, shared_xaxes=True, vertical_spacing=0.04)
    step = len(times) // _MOST_POINTS + 1
    at = local_times(page, times)[::step]
    for number, (title, named) in enumerate(panels.items(), start=1):
        for (name, values), colour in zip(named.items(), theme.SERIES, strict=False):
            style = {
                "mode": "markers",
                "marker": {"color": colour, "size": 6 if len(at) < 300 else 3},
            }
            figure.add_scatter(
                x=at,
                y=np.array(values, float)[::step],
                name=name,
                showlegend=len(named) > 1,
                row=number,
                col=1,
                **style,
            )
        figure.update_yaxes(title=title, row=number)
    figure.update_xaxes(type="date").update_xaxes(time_axis(page), row=len(panels))
    return styled(figure, 150 * len(panels) + 110)


def time_by_alongshore(
    page: Page,
    times: np.ndarray,
    along_m: np.ndarray,
    values: np.ndarray,
    title: str,
    centred: bool,
) -> go.Figure:
    """`values` are (time, alongshore), and `times` the site's own, in milliseconds."""
    scale: dict[str, Any] = {"colorscale": theme.SEQUENTIAL}
    if centred and np.isfinite(values).any():
        reach = max(float(np.nanpercentile(abs(values), 98)), 0.1)
        scale = {"colorscale": theme.DIVERGING, "zmin": -reach, "zmax": reach}
    heat = go.Heatmap(
        x=times,
        y=along_m,
        z=values.T.astype("f4"),
        colorbar=colour_bar(title),
        hoverongaps=False,
        name="",
        **scale,
    )
    return styled(go.Figure(heat), 440).update_layout(
        xaxis=time_axis(page), yaxis_title="Alongshore (m)"
    )


def _shown_times(page: Page, frame: pd.DataFrame) -> np.ndarray:
    """On the site's clock. A date with no time of day is drawn at its noon."""
    at = local_times(page, frame["time"])
    seconds = frame["time"].to_numpy("datetime64[s]").astype(np.int64)
    for source in frame["source"].unique():
        bare = (frame["source"] == source).to_numpy() & is_bare_date(seconds, source)
        at[bare] = seconds[bare] * 1000 + _DAY_MS / 2
    return at


def _thinned(frame: pd.DataFrame, days: int) -> pd.DataFrame:
    """The middle position of every so many days, which still leads to its own image."""
    keyed = frame.assign(step=frame["at"] // (days * _DAY_MS), good=frame["quality"].isin(_GOOD))
    keyed = keyed.assign(value=keyed["corrected_m"].fillna(keyed["position_m"])).sort_values(
        "value"
    )
    groups = keyed.groupby(["source", "step", "good"])["value"]
    return keyed[groups.cumcount() == groups.transform("size") // 2].sort_values("at")


def _scatter(figure: go.Figure, frame: pd.DataFrame, column: str, name: str, **style: Any) -> None:
    if len(frame):
        ids = [[number] for number in frame["shoreline_id"].tolist()]
        clock = "" if (frame["at"] % _DAY_MS == _DAY_MS / 2).all() else " %H:%M"
        hover = f"%{{x|%Y-%m-%d{clock}}}: %{{y:.1f}} m"
        if (frame["reason"] != "").any():
            hover += "<br>%{text}"
            style["text"] = [in_figure(without_code(why)) for why in frame["reason"]]
        figure.add_scatter(
            x=frame["at"].to_numpy(),
            y=frame[column].to_numpy(),
            customdata=ids,
            name=name,
            mode="markers",
            hovertemplate=hover,
            **style,
        )
