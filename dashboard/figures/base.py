"""What every figure shares: its look, its time axis, and how it is shown."""

import base64
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from dashboard import theme
from dashboard.page import Page
from dashboard.text import in_figure, next_key
from storage.formats.imagery.pictures import encode_picture

_AXIS = {"gridcolor": theme.FAINT, "linecolor": theme.GREY, "zeroline": False, "automargin": True}
_CONFIG = {
    "displaylogo": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "sendChartToCloud"],
}


def styled(figure: go.Figure, height: int) -> go.Figure:
    figure.update_layout(
        template="none",
        height=height,
        margin={"l": 56, "r": 10, "t": 30, "b": 44},
        font={"family": "Source Sans, sans-serif", "size": 13, "color": theme.INK},
        legend={
            "orientation": "h",
            "x": 0,
            "y": 1.0,
            "yanchor": "bottom",
            "itemsizing": "constant",
            "bgcolor": "rgba(0,0,0,0)",
        },
        colorway=theme.SERIES,
        hovermode="closest",
    )
    return figure.update_xaxes(_AXIS).update_yaxes(_AXIS)


def show(figure: go.Figure) -> None:
    st.plotly_chart(
        figure, theme=None, config=_CONFIG, key=next_key("figure"), height=figure.layout.height
    )


def clicked(figure: go.Figure, key: str, on_click: Callable[[Any], None] | None = None) -> Any:
    """Show a figure, and return the first custom datum of the point that is selected in it.

    `on_click` is given it before the page is run again.
    """
    event = st.plotly_chart(
        figure,
        theme=None,
        config=_CONFIG,
        key=key,
        height=figure.layout.height,
        on_select=(lambda: on_click(_datum(st.session_state[key]))) if on_click else "rerun",
        selection_mode="points",
    )
    return _datum(event)


def _datum(event: Any) -> Any:
    points = event["selection"]["points"]
    datum = next((point["customdata"] for point in points if "customdata" in point), None)
    if isinstance(datum, dict):
        return datum.get("0")
    return datum[0] if isinstance(datum, list) else datum


def local_times(page: Page, times: Any) -> np.ndarray:
    """Plotly knows no zones, so it is given the site's wall clock, as milliseconds."""
    wall = pd.DatetimeIndex(pd.to_datetime(times, utc=True)).tz_convert(page.zone).tz_localize(None)
    return wall.to_numpy("datetime64[ms]").astype(float)


def time_axis(page: Page) -> dict[str, str]:
    return {"type": "date", "title": f"Time ({in_figure(page.zone_name)})"}


def colour_bar(title: str) -> dict[str, Any]:
    return {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0}


def data_address(picture: np.ndarray, quality: int = 85) -> str:
    encoded = base64.b64encode(encode_picture(picture, ".jpg", quality))
    return f"data:image/jpeg;base64,{encoded.decode()}"


def on_phone() -> bool:
    return "Mobi" in st.context.headers.get("User-Agent", "")


def width_px(share: float = 1.0) -> float:
    """A guess at a share of the page, for the height that a map of true aspect needs.

    On a phone, columns lie one below the other.
    """
    return 330 if on_phone() else 1150 * share
