"""The map of rates, and one transect's series."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from plotly.colors import sample_colorscale

from dashboard import address, theme, widgets
from dashboard.figures.base import clicked, colour_bar, on_phone
from dashboard.figures.mosaic import mosaic_map
from dashboard.figures.series import transect_figure
from dashboard.page import Page
from dashboard.text import aside, in_figure
from station.jobs.history import change, series
from station.jobs.history.estimate import estimate_series, offsets_in_words, source_offsets
from station.jobs.history.rates import rate_in_words, transect_rates
from storage import images, transects
from storage.records import Selection, Transect
from storage.times import iso

_MAP_SHARE, _MAP_HEIGHT = 0.32, 480
_SHADES = 9
_MOST_TARGETS = 600
# About ten for each point that a long series is thinned to.
_MOST_LINES = 5000


def show(page: Page, selection: Selection) -> None:
    station = page.station
    rates = transect_rates(station, selection)
    names = rates["transect"].tolist()
    measured = rates["transect"][rates["count"] >= 0.9 * rates["count"].max()].tolist() or names
    name = given if (given := address.get("transect")) in names else measured[len(measured) // 2]
    placed = {transect.name: transect for transect in transects.load(station.db)}
    mapped = rates[rates["transect"].isin(placed)]
    beside = st.container()
    if len(mapped):
        beside, right = st.columns([1 - _MAP_SHARE, _MAP_SHARE])
        with right:
            figure = _rate_map(page, mapped, placed, name)
            clicked(figure, "rate-map", lambda row: _choose(names, row))
    with beside:
        _series(page, rates, name, selection)


def _choose(names: list[str], row: float | None) -> None:
    if row is not None:
        address.put(transect=names[int(row)])


def _series(page: Page, rates: pd.DataFrame, name: str, selection: Selection) -> None:
    names = rates["transect"].tolist()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Transect", width="content")
        address.select("Transect", "transect", names, name, width=170, label_visibility="collapsed")
        rate = rates.iloc[names.index(name)].to_dict()
        st.markdown(f"**{rate_in_words(rate['LRR'], rate['LCI'], rate['verdict'])}**")
    one = replace(selection, transects=(name,))
    estimate, offsets = estimate_series(page.station, one), source_offsets(page.station, one)
    frame = series.sampled_series(page.station, name, selection, _MOST_LINES)
    shifts = dict(zip(offsets["source"], offsets["offset_m"], strict=True))
    events = change.list_events(page.station)
    figure = transect_figure(page, frame, rate, events, estimate, shifts)
    if (point := clicked(figure, f"series-{names.index(name)}")) is not None:
        for chosen in frame[frame["shoreline_id"] == point].to_dict("records"):
            _offer_source(page, chosen)
    moved = f" Each source is drawn less its offset: {offsets_in_words(offsets)}." * bool(shifts)
    aside(
        f"The band holds the beach with 95% probability. {_basis(rate)}.{moved} Click a point to "
        "reach its image."
    )


def _basis(rate: dict[str, Any]) -> str:
    slope = f"Corrected with a slope of {rate['slope_used']:g} ({rate['slope_basis']})"
    if rate["basis"] == "raw":
        why = "too few positions have a tide" if rate["slope_used"] > 0 else "it has no slope yet"
        slope = f"Not corrected: {why}"
    elif rate["basis"] == "mixed":
        slope = "Only some sources are corrected for the tide"
    elif not rate["slope_used"] > 0:
        slope = "Imported as corrected"
    return slope + f"; the rate leaves out {rate['left_out']:,} positions" * (rate["left_out"] > 0)


def _offer_source(page: Page, chosen: dict[str, Any]) -> None:
    with widgets.row():
        if pd.notna(chosen["round_id"]):
            known = pd.notna(chosen["view_id"])
            view = images.view_by_id(page.station.db, int(chosen["view_id"])) if known else None
            preset = view.exposure.preset if view else None
            address.link("images", "Open its image", round=int(chosen["round_id"]), view=preset)
        if chosen["source"] in ("radar", "satellite"):
            address.link(chosen["source"], "Open its scene", time=iso(chosen["time"]))
        aside(
            f"{page.when(chosen['time'], chosen['source'])}: {chosen['position_m']:.1f} m from "
            f"{chosen['source']}, {chosen['quality']}."
        )


def _rate_map(
    page: Page, rows: pd.DataFrame, placed: dict[str, Transect], chosen: str
) -> go.Figure:
    """Each point's custom datum is its transect's index in `rows`."""
    plan = mosaic_map(page, opacity=0.6, share=_MAP_SHARE, tall=not on_phone())
    values = rows["LRR"].to_numpy()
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
    return plan.figure(None if on_phone() else _MAP_HEIGHT)
