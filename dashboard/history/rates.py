"""The map of rates, and one transect's series."""

import numpy as np
import pandas as pd
import streamlit as st
from plotly.colors import sample_colorscale

from dashboard import theme, widgets
from dashboard.figures.base import clicked, colour_bar
from dashboard.figures.mosaic import mosaic_map
from dashboard.figures.series import transect_figure
from dashboard.page import Page
from dashboard.text import aside, in_figure
from station.jobs.history import change, series
from storage import images, transects
from storage.records import Selection

_SHADES = 9
_MOST_TARGETS = 600
# Over a shorter record a rate per year is mostly the weather.
_LEAST_DAYS = 30


def show(page: Page, selection: Selection) -> None:
    station = page.station
    rates = series.transect_rates(station, selection)
    if series.record_days(station, selection.span) < _LEAST_DAYS:
        rates["LRR"] = np.nan
        aside(f"Rates are shown once the record spans {_LEAST_DAYS} days.")
    names = rates["transect"].tolist()
    if st.session_state.get("transect") not in names:
        measured = rates["transect"][rates["count"] >= 0.9 * rates["count"].max()].tolist() or names
        st.session_state["transect"] = measured[len(measured) // 2]
    picked = _rate_map(page, rates, st.session_state["transect"])
    before, st.session_state["picked transect"] = st.session_state.get("picked transect"), picked
    if picked is not None and picked != before:
        st.session_state["transect"] = names[int(picked)]
        st.rerun()
    with widgets.row():
        name = st.selectbox("Transect", names, key="transect", width=220)
        rate = rates.iloc[names.index(name)].to_dict()
        slope = f"Corrected with a slope of {rate['slope_used']:g} ({rate['slope_basis']})"
        if rate["basis"] == "raw":
            why = (
                "too few positions have a tide" if rate["slope_used"] > 0 else "it has no slope yet"
            )
            slope = f"Not corrected: {why}"
        elif not rate["slope_used"] > 0:
            slope = "Imported as corrected"
        left_out = f"; the rate leaves out {rate['left_out']:,} positions" * (rate["left_out"] > 0)
        aside(f"{slope}{left_out}. Click a point to reach its image.")
    frame = series.transect_series(station, name, selection)
    point = clicked(
        transect_figure(page, frame, rate, change.list_events(station)),
        f"series-{names.index(name)}",
    )
    for chosen in (
        frame[frame["shoreline_id"] == point].to_dict("records") if point is not None else ()
    ):
        with widgets.row():
            if pd.notna(chosen["round_id"]) and st.button("Open its image", type="primary"):
                view = (
                    images.view_by_id(station.db, int(chosen["view_id"]))
                    if pd.notna(chosen["view_id"])
                    else None
                )
                widgets.open_round(int(chosen["round_id"]), view.exposure.preset if view else None)
            if chosen["source"] in ("radar", "satellite") and st.button(
                "Open its scene", type="primary"
            ):
                st.session_state["wanted run"] = chosen["time"].to_pydatetime()
                st.switch_page(f"views/{chosen['source']}.py")
            aside(
                f"{page.when(chosen['time'])}: {chosen['position_m']:.1f} m from "
                f"{chosen['source']}, {chosen['quality']}."
            )


def _rate_map(page: Page, rates: pd.DataFrame, chosen: str) -> float | None:
    """The row in `rates` of the transect that was clicked."""
    placed = {transect.name: transect for transect in transects.load(page.station.db)}
    rows = rates[rates["transect"].isin(placed)]
    if rows.empty:
        return None
    plan, values = mosaic_map(page, opacity=0.6), rows["LRR"].to_numpy()
    ends = np.array([(placed[name].start, placed[name].end) for name in rows["transect"]])
    reach = max(float(np.nanmax(abs(values), initial=0)), 0.1)
    shades = np.rint((values / reach + 1) / 2 * (_SHADES - 1))
    plan.lines(list(ends[rows["transect"] == chosen]), "chosen transect", theme.YELLOW, 10)
    plan.lines(list(ends[np.isnan(values)]), "no rate", theme.GREY, 2)
    for shade, colour in enumerate(sample_colorscale(theme.DIVERGING, _SHADES)):
        plan.lines(
            list(ends[shades == shade]), "", colour, 4 if len(rows) < 80 else 2, showlegend=False
        )
    # Plotly takes clicks on points only, so each transect carries a row of unseen ones.
    each = int(np.clip(_MOST_TARGETS // len(rows), 3, 9))
    along = np.linspace(0, 1, each)[:, None]
    labels = [
        f"{in_figure(n)}: {v:+.2f} m/yr" if np.isfinite(v) else in_figure(n)
        for n, v in zip(rows["transect"], values, strict=True)
    ]
    scale = {
        "colorscale": theme.DIVERGING,
        "cmin": -reach,
        "cmax": reach,
        "colorbar": colour_bar("Rate (m/yr)"),
    }
    plan.points(
        (ends[:, :1] + along * (ends[:, 1:] - ends[:, :1])).reshape(-1, 2),
        "transects",
        marker={
            "color": np.nan_to_num(values).repeat(each),
            "size": 9,
            "opacity": 0,
            "showscale": bool(np.isfinite(values).any()),
            **scale,
        },
        selected={"marker": {"opacity": 0}},
        customdata=[[row] for row in rows.index.repeat(each).tolist()],
        hovertext=np.repeat(labels, each),
        hoverinfo="text",
        showlegend=False,
    )
    return clicked(plan.figure(), "rate-map")
