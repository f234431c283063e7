"""A timestack with its line."""

import numpy as np
import plotly.graph_objects as go

from dashboard import theme
from dashboard.figures.base import data_address, styled
from station.runup.edge import Edge
from station.runup.measure import LEAST_CONFIDENCE

_FIRST_SHOWN_S = 300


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
