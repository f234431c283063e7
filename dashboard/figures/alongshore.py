"""Figures with the transects along their foot."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from dashboard import theme
from dashboard.figures.base import on_phone, styled
from dashboard.text import in_figure

_MOST_ERROR_BARS = 120


def alongshore_figure(
    names: Sequence[str], values: np.ndarray, errors: np.ndarray, title: str
) -> go.Figure:
    """A bar for each transect, red landward and blue seaward. Its custom datum is its index."""
    few = len(names) <= _MOST_ERROR_BARS
    bars = go.Bar(
        x=list(map(in_figure, names)),
        y=values,
        customdata=np.column_stack([np.arange(len(names)), errors]).tolist(),
        marker={"color": np.where(values < 0, theme.VERMILION, theme.BLUE), "line_width": 0},
        error_y={"array": errors, "width": 0, "thickness": 1, "color": theme.INK} if few else None,
        hovertemplate="%{x}: %{y:+.2f} ± %{customdata[1]:.2f}<extra></extra>",
    )
    layout = {"xaxis": _axis(), "yaxis_title": title, "bargap": 0.2 if few else 0}
    return styled(go.Figure(bars), 300).update_layout(**layout)


def outlines_by_date(dates: np.ndarray, names: Sequence[str], change_m: np.ndarray) -> go.Figure:
    """A line along the shore for each date. `change_m` is by (date, transect)."""
    figure, labels = go.Figure(), list(map(in_figure, names))
    mode = "lines" if len(names) > 30 else "lines+markers"
    for date, metres in zip(dates, change_m, strict=True):
        figure.add_scatter(x=labels, y=metres.round(2), mode=mode, name=str(date), line_width=1.5)
    title = "From the first position (m)"
    return styled(figure, 440).update_layout(xaxis=_axis(), yaxis_title=title)


def _axis() -> dict[str, object]:
    return {"title": "Transect", "type": "category", "nticks": 8 if on_phone() else 24}
