"""The chart of total water levels that the dashboard and the report both show."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from station.jobs.runup.levels import TotalLevel

_BLUE, _SKY, _GREY, _PINK = "#0072B2", "#56B4E9", "#7A8791", "#CC79A7"
_DUNE = {"toe": "#E69F00", "crest": "#D55E00"}
_FEW, _MOST_POINTS = 200, 1000
# Name, column, the quality of the rows that it is drawn for, colour and symbol.
_MARKS = (
    ("Tide", "tide_m", None, _SKY, "line-ew-open"),
    ("Stockdon's formula", "stockdon_total_m", "good", _GREY, "diamond-open"),
    ("Predicted", "total_water_level_m", "predicted", _PINK, "circle-open"),
    ("Measured", "total_water_level_m", "good", _BLUE, "circle"),
    ("At least", "at_least_m", None, _BLUE, "triangle-up"),
)


def levels_figure(levels: Sequence[TotalLevel], zone: tzinfo) -> go.Figure:
    """One transect's levels against its dune. A point's datum is its stack's id, or 0."""
    levels = _highest(levels)
    wall = pd.DatetimeIndex([each.time for each in levels]).tz_convert(zone).tz_localize(None)
    times, few = wall.to_numpy("datetime64[ms]").astype(float), len(levels) <= _FEW
    layout = {"template": "none", "xaxis_type": "date", "yaxis_title": "Total water level (m)"}
    figure = go.Figure(layout=layout | {"showlegend": True})

    def column(name: str) -> np.ndarray:
        return np.array([getattr(each, name) for each in levels], float)

    for part, colour in _DUNE.items():
        if (known := np.isfinite(heights := column(f"{part}_m"))).any():
            line = {"color": colour, "dash": "dash", "width": 1.5}
            mode = "lines" if known.sum() > 1 else "markers"
            name = f"Dune {part}"
            figure.add_scatter(x=times[known], y=heights[known], name=name, mode=mode, line=line)
    for name, values, quality, colour, symbol in _MARKS:
        shown = np.isfinite(column(values)) & [quality in (None, each.quality) for each in levels]
        bars = {"array": 2 * column("uncertainty_m")[shown], "width": 0, "color": colour}
        if shown.any():
            figure.add_scatter(
                x=times[shown],
                y=column(values)[shown],
                name=name,
                mode="markers",
                marker={"color": colour, "symbol": symbol, "size": 8 if few else 4},
                error_y=bars | {"thickness": 1} if few and name == "Measured" else None,
                customdata=np.nan_to_num(column("stack_id"))[shown].astype(int).tolist(),
                hovertemplate="%{y:.2f} m, %{x}",
            )
    return figure


def _highest(levels: Sequence[TotalLevel]) -> list[TotalLevel]:
    """Of a long record, the highest of each run, so that no storm is thinned away."""
    run = len(levels) // _MOST_POINTS + 1
    return [
        max(levels[at : at + run], key=lambda e: -np.inf if e.reached_m is None else e.reached_m)
        for at in range(0, len(levels), run)
    ]
