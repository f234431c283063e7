"""Figures of waves, currents and depth."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from dashboard import theme
from dashboard.figures.base import colour_bar, styled
from dashboard.figures.plan import PlanMap
from dashboard.text import in_figure
from storage.rasters import Raster


def spectrum_figure(frequency_hz: np.ndarray, density: np.ndarray) -> go.Figure:
    """Centred on the main direction, so that a sea from the north is not cut in two."""
    step = 360 / density.shape[1]
    first = int(density.sum(axis=0).argmax()) - density.shape[1] // 2
    directions = (first + np.arange(density.shape[1])) * step
    shares = np.roll(density.astype("f4"), -first, axis=1) / float(density.max())
    heat = go.Heatmap(
        x=directions,
        y=frequency_hz,
        z=shares,
        colorscale=theme.SEQUENTIAL,
        colorbar=colour_bar("Share of the peak"),
        name="",
    )
    ticks = np.arange(-360, 721, 45)
    axis = {"title": "Waves from (degrees)", "tickvals": ticks, "ticktext": ticks % 360}
    return styled(go.Figure(heat), 380).update_layout(xaxis=axis, yaxis_title="Frequency (Hz)")


def add_currents(plan: PlanMap, maps: Raster) -> None:
    every = np.s_[:: max(maps.shape) // 14 + 1]
    flow = (maps.bands["current_east_ms"] + 1j * maps.bands["current_north_ms"])[every, every]
    starts, flow = (
        (maps.centres()[every, every] @ (1, 1j))[np.isfinite(flow)],
        flow[np.isfinite(flow)],
    )
    if not len(flow):
        return
    fastest = max(float(np.quantile(abs(flow), 0.9)), 0.1)
    shape = np.array([0, 1, 0.7 + 0.15j, 1, 0.7 - 0.15j]) * 0.8 * maps.cell_m * every.step
    arrows = starts[:, None] + flow[:, None] / fastest * shape
    parts = [np.column_stack([arrow.real, arrow.imag]) for arrow in arrows]
    plan.lines(parts, f"current (a grid step is {fastest / 0.8:.2f} m/s)", theme.VERMILION, 1.5)


def add_errors(plan: PlanMap, maps: Raster, band: str, unit: str) -> None:
    """A few wild cells at the edge would otherwise take up the whole scale."""
    most = float(np.nanquantile(maps.bands[band], 0.95))
    plan.raster(maps, band, f"Standard error ({unit})", theme.ERRORS, zmin=0, zmax=most)


def profile_figure(
    distance_m: np.ndarray, beds: Mapping[str, tuple[np.ndarray, np.ndarray | None]]
) -> go.Figure:
    """Each bed's elevation, within a band of two standard errors where it has them."""
    figure, colours = (
        go.Figure(),
        theme.source_colours(list(beds)) | {"video": theme.BLUE, "survey": theme.INK},
    )
    for name, (elevation, error) in beds.items():
        bars = (
            None
            if error is None
            else {"array": 2 * error, "width": 0, "thickness": 1, "color": colours[name]}
        )
        figure.add_scatter(
            x=distance_m,
            y=elevation,
            name=in_figure(name),
            mode="lines",
            line_color=colours[name],
            error_y=bars,
        )
    titles = {"xaxis_title": "Distance along the profile (m)", "yaxis_title": "Bed elevation (m)"}
    return styled(figure, 360).update_layout(showlegend=True, **titles)
