"""Plotly figures."""

import base64
from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from calibration.grid import Grid
from storage.formats.pictures import encode_picture


def plan_view(picture: np.ndarray, grid: Grid, parts: Sequence[np.ndarray]) -> go.Figure:
    """The mosaic at true aspect, turned so that the shore runs across the page."""
    encoded = base64.b64encode(encode_picture(picture.swapaxes(0, 1).copy(), ".jpg", 85)).decode()
    source = f"data:image/jpeg;base64,{encoded}"
    cell = grid.cell_m
    figure = go.Figure(go.Image(source=source, x0=grid.y_m[1], dx=-cell, y0=grid.x_m[0], dy=cell))
    for part in parts:
        x, y = grid.world_to_local(part).T
        figure.add_scatter(x=y, y=x, mode="lines", line_color="#D55E00", name="Shoreline")
    figure.update_xaxes(title="Alongshore (m)", range=grid.y_m[::-1], constrain="domain")
    figure.update_yaxes(title="Offshore (m)", range=grid.x_m, scaleanchor="x", constrain="domain")
    return figure.update_layout(showlegend=False, height=560, margin={"t": 10})


def transect_series(series: pd.DataFrame, zone: str) -> go.Figure:
    figure = go.Figure()
    for column, name in (("position_m", "As seen"), ("corrected_m", "Tide-corrected")):
        figure.add_scatter(x=series["time"], y=series[column], mode="lines+markers", name=name)
    return figure.update_layout(xaxis_title=f"Time ({zone})", yaxis_title="Position (m)")
