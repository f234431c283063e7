"""The map of rates, and one transect's series."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from plotly.colors import sample_colorscale

from dashboard import address, theme, widgets
from dashboard.figures.alongshore import alongshore_figure
from dashboard.figures.base import clicked, colour_bar, on_phone
from dashboard.figures.mosaic import mosaic_map
from dashboard.figures.series import transect_figure
from dashboard.history import review_line
from dashboard.page import Page
from dashboard.text import aside, in_figure, notice
from dashboard.wording import count, without_code
from station.jobs.history import change, series
from station.jobs.history.estimate import estimate_series, offsets_in_words, source_offsets
from station.jobs.history.rates import rate_in_words, transect_rates
from storage import images, transects, water_levels
from storage.records import Selection, Transect
from storage.times import iso

_MAP_SHARE, _MAP_HEIGHT = 0.32, 480
_SHADES = 9
_SLOPES = {"config": "given in Set-up", "profiles": "from surveyed profiles"}
_MOST_TARGETS = 400
# About ten for each point that a long series is thinned to.
_MOST_LINES = 2000


def show(page: Page, selection: Selection) -> None:
    station = page.station
    rates = transect_rates(station, selection)
    names = rates["transect"].tolist()
    if not rates["count"].any():
        notice("info", "There is no usable position between these dates, from these sources")
        return
    measured = rates["transect"][rates["count"] >= 0.9 * rates["count"].max()].tolist() or names
    given = address.get("transect") or ""
    name = given if given in names else measured[len(measured) // 2]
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
    if len(names) > 1 and rates["LRR"].notna().any():
        st.subheader("Rates along the shore", anchor=False)
        values, errors = rates[["LRR", "LCI"]].to_numpy(float).T
        figure = alongshore_figure(names, values, errors, "Rate (m a year)")
        clicked(figure, "rate-bars", lambda row: _choose(names, row))
        verdicts = ", ".join(f"{n:,} {said}" for said, n in rates["verdict"].value_counts().items())
        aside(f"By transect: {verdicts}. ± is the 90% interval. Click a bar to see its series.")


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
    if not rate["count"]:
        notice("info", "This transect has no usable position with these choices")
        return
    one = replace(selection, transects=(name,))
    estimate, offsets = estimate_series(page.station, one), source_offsets(page.station, one)
    frame = series.sampled_series(page.station, name, selection, _MOST_LINES)
    frame["reason"] = frame["reason"].fillna("")
    shifts = dict(zip(offsets["source"], offsets["offset_m"], strict=True))
    events = change.list_events(page.station)
    figure = transect_figure(page, frame, rate, events, estimate, shifts)
    if (point := clicked(figure, f"series-{names.index(name)}")) is not None:
        for chosen in frame[frame["shoreline_id"] == point].to_dict("records"):
            _offer_source(page, chosen)
    moved = f" Each source is drawn less its offset: {offsets_in_words(offsets)}." * bool(shifts)
    aside(
        f"The band holds the beach with 95% probability, and a point's bar is one standard error. "
        f"{_basis(page, rate)}.{moved} Click a point to see where it came from."
    )


def _basis(page: Page, rate: dict[str, Any]) -> str:
    origin = _SLOPES.get(rate["slope_basis"], rate["slope_basis"])
    said = f"Corrected for the tide with a slope of {rate['slope_used']:g} ({origin})"
    if rate["basis"] == "raw":
        why = "too few positions have a tide" if rate["slope_used"] > 0 else "it has no slope yet"
        if water_levels.extent(page.station.db) is None and not rate["slope_used"] > 0:
            why = "there is no tide record"
        said = f"Not corrected for the tide: {why}"
    elif rate["basis"] == "mixed":
        said = "Only some sources are corrected for the tide"
    elif not rate["slope_used"] > 0:
        said = "The positions came at the reference level, so they need no correction for the tide"
    left_out = f"; the rate leaves out {count(rate['left_out'], 'position')}"
    return said + left_out * (rate["left_out"] > 0)


def _offer_source(page: Page, chosen: dict[str, Any]) -> None:
    with widgets.row():
        if pd.notna(chosen["round_id"]):
            known = pd.notna(chosen["view_id"])
            view = images.view_by_id(page.station.db, int(chosen["view_id"])) if known else None
            preset = view.exposure.preset if view else None
            address.link("images", "Open its image", round=int(chosen["round_id"]), view=preset)
        if chosen["source"] in ("radar", "satellite"):
            address.link(chosen["source"], "Open its scene", time=iso(chosen["time"]))
        if page.operator and chosen["origin"] != "tabulated":
            review_line.link("Review its line", chosen["time"], chosen["source"])
        corrected = "not corrected for the tide"
        if pd.notna(chosen["corrected_m"]):
            corrected = f"{chosen['corrected_m']:.1f} m once corrected for the tide"
        why = f", as {without_code(chosen['reason'])}" if chosen["reason"] else ""
        aside(
            f"{page.when(chosen['time'], chosen['source'])}, from {chosen['source']}: "
            f"{chosen['position_m']:.1f} m as measured, {corrected}. It is "
            f"{chosen['quality'].replace('outlier', 'an outlier')}{why}."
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
    plan.lines(list(ends[np.isnan(values)]), "no rate", theme.GREY, 2 if len(rows) < 80 else 0.5)
    for shade, colour in enumerate(sample_colorscale(theme.DIVERGING, _SHADES)):
        plan.lines(
            list(ends[shades == shade]), "", colour, 4 if len(rows) < 80 else 2, showlegend=False
        )
    # Plotly takes clicks on points only, so each transect carries a row of unseen ones.
    each = int(np.clip(_MOST_TARGETS // len(rows), 2, 9))
    along = (np.linspace(0, 1, each) if each > 2 else np.array([0.3, 0.7]))[:, None]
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
