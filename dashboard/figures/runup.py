"""Figures of wave run-up."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from dashboard import theme
from dashboard.figures.base import data_address, local_times, styled, time_axis
from dashboard.page import Page
from station.jobs.runup.levels import TotalLevel
from station.runup.edge import Edge
from station.runup.measure import LEAST_CONFIDENCE

_FEW = 300
_FIRST_SHOWN_S = 300


def levels_figure(page: Page, levels: Sequence[TotalLevel]) -> go.Figure:
    """One transect's total water level against its dune. A point's datum is its stack's id."""
    figure, times = go.Figure(), local_times(page, [each.time for each in levels])
    size = 8 if len(levels) <= _FEW else 4

    def add(name: str, column: str, quality: str | None = None, **style: object) -> None:
        values = np.array([getattr(each, column) for each in levels], float)
        shown = np.isfinite(values) & [quality in (None, each.quality) for each in levels]
        if shown.any():
            ids = np.array([each.stack_id or 0 for each in levels])[shown]
            hover = "%{y:.2f} m, %{x}"
            x, y = times[shown], values[shown]
            figure.add_scatter(x=x, y=y, name=name, customdata=ids, hovertemplate=hover, **style)

    def marks(colour: str, symbol: str = "circle", scale: float = 1) -> dict[str, object]:
        marker = {"color": colour, "symbol": symbol, "size": scale * size}
        return {"mode": "markers", "marker": marker}

    add("tide", "tide_m", **marks(theme.SKY, scale=0.6))
    add("Stockdon's formula", "stockdon_total_m", "good", **marks(theme.GREY, "diamond", 0.8))
    add("predicted", "total_water_level_m", "predicted", **marks(theme.PINK, "circle-open"))
    add("measured", "total_water_level_m", "good", **marks(theme.BLUE))
    errors = [2 * (each.uncertainty_m or 0) for each in levels if each.quality == "good"]
    if 0 < len(errors) <= _FEW:
        figure.data[-1].error_y = {"array": errors, "width": 0, "thickness": 1, "color": theme.BLUE}
    add("at least", "at_least_m", **marks(theme.BLUE, "triangle-up"))
    for part, colour in (("toe", theme.ORANGE), ("crest", theme.VERMILION)):
        mode = "lines" if len(levels) > 1 else "markers"
        add(f"dune {part}", f"{part}_m", mode=mode, line={"color": colour, "dash": "dash"})
    titles = {"xaxis": time_axis(page), "yaxis_title": "Total water level (m)"}
    return styled(figure, 380).update_layout(showlegend=True, **titles)


def stack_figure(picture: np.ndarray, times_s: np.ndarray, edge: Edge | None) -> go.Figure:
    """Time runs to the right, and the beach rises upward."""
    figure, (rows, columns) = go.Figure(), picture.shape[:2]
    step_s = float(np.median(np.diff(times_s)))
    seconds, shown = step_s * np.arange(rows), (0.0, float(columns))
    turned = np.ascontiguousarray(picture.swapaxes(0, 1)[::-1])
    place = {"x": -step_s / 2, "y": columns - 0.5, "sizex": rows * step_s, "sizey": columns}
    figure.add_layout_image(
        source=data_address(turned, 92),
        xref="x",
        yref="y",
        sizing="stretch",
        layer="below",
        **place,
    )
    if edge is not None:
        figure.add_scatter(
            x=seconds,
            y=edge.pixel,
            name="swash edge",
            line={"color": theme.VERMILION, "width": 1.5},
        )
        if (doubtful := edge.confidence < LEAST_CONFIDENCE).any():
            x, y, marker = (
                seconds[doubtful],
                edge.pixel[doubtful],
                {"color": theme.YELLOW, "size": 4},
            )
            figure.add_scatter(x=x, y=y, name="doubtful", mode="markers", marker=marker)
        margin = max(0.5 * float(np.ptp(edge.pixel)), 10)
        shown = (max(edge.pixel.min() - 2 * margin, 0), min(edge.pixel.max() + margin, columns - 1))
    span = (0, min(seconds[-1], _FIRST_SHOWN_S))
    return styled(figure, 360).update_layout(
        xaxis={"title": "Time in the stack (s)", "range": span, "showgrid": False},
        yaxis={"title": "Up the beach (pixels)", "range": shown, "showgrid": False},
        showlegend=True,
        dragmode="pan",
    )
