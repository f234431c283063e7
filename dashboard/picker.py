"""A picture to click on, with zoom, panning and a magnifier."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import streamlit as st

from dashboard.figures.base import data_address

_HERE = Path(__file__).parent


@dataclass(frozen=True)
class Mark:
    """Points, or a `line` through them, in the picture's (column, row)."""

    points: list[list[float]]
    colour: str
    line: bool = False
    label: str = ""


def pick(
    picture: np.ndarray, marks: Sequence[Mark], key: str, rows: tuple[float, float] | None = None
) -> tuple[float, float] | None:
    """Show the picture, and return the (column, row) that was just clicked, if any.

    With `rows`, it opens on those, if that shows them larger. The rest is a drag away.
    """
    component = st.components.v2.component(
        "picker",
        html=(_HERE / "picker.html").read_text("utf-8"),
        js=(_HERE / "picker.js").read_text("utf-8"),
    )
    data = {"picture": data_address(picture, 92), "marks": list(map(asdict, marks)), "rows": rows}
    click = component(key=key, data=data, on_click_change=lambda: None).get("click")
    if not (
        isinstance(click, list) and len(click) == 2 and np.isfinite(np.array(click, float)).all()
    ):
        return None
    return float(click[0]), float(click[1])
