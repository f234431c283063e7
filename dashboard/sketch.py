"""Drawing a line or an outline on a mosaic, a click at a time."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from dashboard import actions, theme
from dashboard.figures.mosaic import beach_points
from dashboard.figures.plan import PlanMap
from dashboard.page import Page
from dashboard.picker import Mark, pick
from dashboard.text import aside
from dashboard.widgets import row
from station.jobs.display.mosaic_pictures import mosaic_picture

# As a share of the picture's width.
_BESIDE_THE_BEACH = 0.07


def draw_on_mosaic(
    page: Page,
    round_id: int,
    shown: Sequence[tuple[np.ndarray, str]],
    key: str,
    closed: bool = False,
) -> np.ndarray:
    """The map points clicked so far. `shown` are other lines on the map, each with a colour."""
    picture, matrix = PlanMap(page).upright(*mosaic_picture(page.station, round_id))
    inverse, draft = np.linalg.inv(matrix[:, :2]), st.session_state.setdefault(f"{key}-draft", [])

    def cells(points: np.ndarray) -> list[list[float]]:
        return ((np.reshape(points, (-1, 2)) - matrix[:, 2]) @ inverse.T).round(2).tolist()

    def back() -> None:
        del draft[-1]

    marks = [Mark(cells(points), colour, line=True) for points, colour in shown]
    marks += [Mark(cells(np.array(draft + draft[:1] * closed)), theme.SKY, line=True)]
    rows = None
    if len(beach := np.array(cells(beach_points(page, round_id)))):
        margin = _BESIDE_THE_BEACH * picture.shape[1]
        top, bottom = np.clip(
            [beach[:, 1].min() - margin, beach[:, 1].max() + margin], 0, len(picture) - 1
        )
        rows = (float(top), float(bottom))
    click = pick(picture, [*marks, Mark(cells(np.array(draft)), theme.SKY)], key, rows)
    with row():
        empty = not draft
        actions.button("Remove the last point", f"{key}-back", draft, back, disabled=empty)
        ask = f"Throw away the {len(draft)} points drawn so far?" if len(draft) > 1 else None
        actions.button("Start again", f"{key}-clear", draft, draft.clear, ask=ask, disabled=empty)
        aside(f"Points: {len(draft)}. Click to add one, scroll to zoom, drag to move.")
    if click:
        draft.append((matrix @ (*click, 1)).tolist())
        st.rerun()
    return drawing(key)


def drawing(key: str) -> np.ndarray:
    """The map points clicked so far, for what must be worked out before they are shown."""
    return np.reshape(st.session_state.get(f"{key}-draft", []), (-1, 2))


def forget_drawing(key: str) -> None:
    st.session_state.pop(f"{key}-draft", None)
