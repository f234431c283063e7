"""The charts that the dashboard and the report both show."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from station.jobs.outlook.outlook import Outlook, Widths
from station.jobs.outlook.states import usual_m
from station.jobs.outlook.zones import Zone
from station.outlook.forecast import Z_90, Forecast
from storage.events import Event

BLUE, ORANGE, VERMILION, PINK, INK = "#0072B2", "#E69F00", "#D55E00", "#CC79A7", "#1B2A35"
_MOST_POINTS, _MOST_NAMED_EVENTS = 700, 6


def zone_figure(
    outlook: Outlook, zone: Zone, widths: Widths, first_day: int, events: Sequence[Event]
) -> go.Figure:
    """Its width from a day on, against its trigger and its usual range."""
    figure, days = _over_time(_measure(zone)), _shown(widths.days[widths.days >= first_day])
    low, high = usual_m(widths, days)
    _band(figure, days, low, high, "Usual for the season", "rgba(122,135,145,0.2)")
    _add_widths(figure, widths, days)
    _add_trigger(figure, zone, days)
    _add_events(figure, outlook, events, days)
    return figure


def forecast_figure(zone: Zone, widths: Widths, forecast: Forecast, ahead_days: int) -> go.Figure:
    """The last year or more, and then the forecast."""
    figure, today = _over_time(_measure(zone)), widths.days[-1]
    days = _shown(widths.days[widths.days >= today - max(ahead_days, 365)])
    later = np.arange(today, today + ahead_days + 1)
    position, low, high = forecast.band(later)
    _add_widths(figure, widths, days)
    _band(figure, later, low, high, "90% band", "rgba(230,159,0,0.25)")
    _line(figure, later, position, "Forecast", {"color": ORANGE, "width": 2})
    _add_trigger(figure, zone, np.array([days[0], later[-1]]))
    return figure


def rotation_figure(outlook: Outlook, rotation: pd.DataFrame, events: Sequence[Event]) -> go.Figure:
    own = rotation.iloc[_shown(np.arange(len(rotation)))]
    figure, days = _over_time("Clockwise turn (degrees)"), own["date"].to_numpy("M8[D]").astype(int)
    turn, reach = own["rotation_deg"].to_numpy(), Z_90 * own["uncertainty_deg"].to_numpy()
    _band(figure, days, turn - reach, turn + reach, "90% band", "rgba(0,114,178,0.2)")
    _line(figure, days, turn, "Rotation", {"color": BLUE, "width": 2})
    _add_events(figure, outlook, events, days)
    return figure


def label(text: str) -> str:
    """Plotly reads tags and formulas in its labels."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def _measure(zone: Zone) -> str:
    return "Width (m)" if zone.from_back else "From the transects' starts (m)"


def _over_time(title: str) -> go.Figure:
    return go.Figure(layout={"template": "none", "xaxis_type": "date", "yaxis_title": title})


def _shown(days: np.ndarray) -> np.ndarray:
    return days[:: -(len(days) // _MOST_POINTS + 1)][::-1]


def _ms(days: Any) -> np.ndarray:
    return np.asarray(days, float) * 86_400_000


def _add_widths(figure: go.Figure, widths: Widths, days: np.ndarray) -> None:
    rows = days - widths.days[0]
    width_m, reach_m = widths.width_m[rows], Z_90 * widths.uncertainty_m[rows]
    _band(figure, days, width_m - reach_m, width_m + reach_m, None, "rgba(0,114,178,0.2)")
    _line(figure, days, width_m, "Estimate", {"color": BLUE, "width": 2})
    measured = _shown(np.flatnonzero(widths.measured_days >= days[0]))
    figure.add_scatter(
        x=_ms(widths.measured_days[measured]),
        y=widths.measured_m[measured],
        mode="markers",
        name="Measured",
        marker={"color": INK, "size": 5 if len(measured) < 150 else 3, "opacity": 0.7},
        hovertemplate="%{x|%Y-%m-%d}: %{y:.1f} m",
    )


def _add_trigger(figure: go.Figure, zone: Zone, days: np.ndarray) -> None:
    if zone.trigger_m is not None:
        style = {"color": VERMILION, "width": 2, "dash": "dash"}
        _line(figure, days[[0, -1]], np.full(2, zone.trigger_m), "Trigger", style)


def _line(figure: go.Figure, days: np.ndarray, values: np.ndarray, name: str, line: dict) -> None:
    hover = "%{x|%Y-%m-%d}: %{y:.2f}"
    figure.add_scatter(
        x=_ms(days), y=values, mode="lines", name=name, line=line, hovertemplate=hover
    )


def _band(
    figure: go.Figure,
    days: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    name: str | None,
    fill: str,
) -> None:
    known = np.flatnonzero(np.isfinite(low + high))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    if len(known):
        figure.add_scatter(
            x=_ms(np.concatenate([[*days[run], *days[run][::-1], np.nan] for run in runs])),
            y=np.concatenate([[*low[run], *high[run][::-1], np.nan] for run in runs]),
            mode="lines",
            fill="toself",
            fillcolor=fill,
            line={"width": 0},
            name=name,
            showlegend=name is not None,
            hoverinfo="skip",
        )


def _add_events(
    figure: go.Figure, outlook: Outlook, events: Sequence[Event], days: np.ndarray
) -> None:
    spans = [(outlook.day_of(each.start), outlook.day_of(each.end), each.name) for each in events]
    spans = [span for span in spans if days[0] <= span[1] and span[0] <= days[-1]]
    shapes, notes = [], []
    for number, (start, end, name) in enumerate(spans):
        x0, x1 = _ms(np.clip([start, end], days[0], days[-1]))
        place = {"x0": x0, "x1": x1, "y0": 0, "y1": 1, "yref": "paper", "line": {"color": PINK}}
        shapes.append({"type": "rect", "fillcolor": PINK, "opacity": 0.3, **place})
        if len(spans) <= _MOST_NAMED_EVENTS:
            at = {
                "x": (x0 + x1) / 2,
                "y": 1 - 0.1 * (number % 3),
                "yref": "paper",
                "yanchor": "top",
            }
            notes.append({"text": label(name), "showarrow": False, **at})
    figure.update_layout(shapes=shapes, annotations=notes)
