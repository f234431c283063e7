"""A camera's own picture with the shoreline on it."""

import numpy as np
import plotly.graph_objects as go

from dashboard import theme
from dashboard.figures.base import data_address, styled, width_px
from dashboard.page import Page
from station.jobs.display.line_views import LineInView
from station.jobs.display.thumbnails import thumbnail

_LONGEST_PX = 1400
_MOST_DOUBTFUL = 400


def view_figure(page: Page, view: LineInView, share: float) -> go.Figure:
    """`share` is its part of the page's width."""
    width, height = view.image.width, view.image.height
    figure = go.Figure().add_layout_image(
        source=data_address(thumbnail(page.station.root, view.image.path, _LONGEST_PX)),
        x=-0.5,
        y=-0.5,
        sizex=width,
        sizey=height,
        xref="x",
        yref="y",
        sizing="stretch",
        layer="below",
    )
    line = {"color": theme.VERMILION, "width": 1.5}
    figure.add_scatter(x=view.pixels[:, 0], y=view.pixels[:, 1], line=line, name="shoreline")
    figure.update_traces(mode="lines")
    doubtful = view.pixels[view.doubtful & np.isfinite(view.pixels[:, 0])]
    x, y = doubtful[:: len(doubtful) // _MOST_DOUBTFUL + 1].T
    marker = {"color": theme.YELLOW, "size": 3}
    figure.add_scatter(x=x, y=y, mode="markers", marker=marker, name="doubtful")
    hidden = {"visible": False, "constrain": "domain"}
    styled(figure, int(min(width_px(share) * height / width + 30, 430)))
    return figure.update_traces(hoverinfo="skip").update_layout(
        xaxis={"range": [-0.5, width - 0.5], **hidden},
        yaxis={"range": [height - 0.5, -0.5], "scaleanchor": "x", **hidden},
        margin={"l": 0, "r": 0, "b": 0},
        showlegend=True,
    )
