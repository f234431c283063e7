"""Maps at true aspect, turned so that the shore runs across the page with the sea above it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from calibration.grid import Grid
from dashboard.figures.base import colour_bar, data_address, styled, width_px
from dashboard.page import Page
from dashboard.text import in_figure
from station.imaging.sea_chart import north_up
from station.jobs.process.bars import shore_frame
from station.morphology.frame import ShoreFrame
from storage.rasters import Raster

_MOST_PX = 2000
_MOST_LINE_POINTS = 20_000
_MOST_CELLS_A_SIDE = 260
# What a map shows on each side of the beach, as a share of its length.
_BESIDE_THE_BEACH = 0.05


class PlanMap:
    """Layers are added in map coordinates. With no grid, or if asked, north is up.

    `share` is its part of the page's width. A `tall` map has the shore running up the page and
    the sea on the right. `grid` stands in for the station's own.
    """

    def __init__(
        self,
        page: Page,
        north: bool = False,
        share: float = 1.0,
        tall: bool = False,
        grid: Grid | None = None,
    ) -> None:
        self._figure, self._share = go.Figure(), share
        self._corners: list[np.ndarray] = []
        self._drawn: list[np.ndarray] = []
        self._beach: np.ndarray | None = None
        self._titles, self._flips = ["Easting (m)", "Northing (m)"], np.ones(2, int)
        self._to_page = np.eye(2, 3)
        if (grid or page.station.config.grid) and not north:
            frame = ShoreFrame(grid, "right") if grid else shore_frame(page.station)
            order = 1 if tall else -1
            axes = frame.axes[::order]
            self._to_page = np.column_stack([axes, -axes @ frame.grid.origin])
            self._titles = ["Seaward (m)", "Alongshore (m)"][::order]
            # That axis runs backwards where this keeps the map from being a mirror image.
            self._flips[int(tall)] = np.sign(np.linalg.det(axes))

    @property
    def has_picture(self) -> bool:
        return bool(self._corners)

    def open_on(self, beach: np.ndarray) -> None:
        """Open on these map points and on what is drawn. The rest of a picture is a drag away."""
        if len(beach):
            self._beach = self._place(beach)

    def upright(
        self, picture: np.ndarray, cell_matrix: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """A picture as it lies on this map, and its cell matrix."""
        to_screen = np.vstack([self._to_page * self._flips[:, None], (0, 0, 1)])
        own = (to_screen @ np.vstack([cell_matrix, (0, 0, 1)]))[:2]
        turned, matrix = north_up(picture, own, min(max(picture.shape[:2]), _MOST_PX))
        return turned, (np.linalg.inv(to_screen) @ np.vstack([matrix, (0, 0, 1)]))[:2]

    def picture(self, picture: np.ndarray, cell_matrix: np.ndarray, opacity: float = 1) -> None:
        turned, matrix = self.upright(picture, cell_matrix)
        ends = self._place(
            np.array([(-0.5, -0.5, 1), (turned.shape[1] - 0.5, len(turned) - 0.5, 1)]) @ matrix.T
        )
        (x, y), (width, height) = ends[0], abs(ends[1] - ends[0])
        self._corners.append(ends)
        self._figure.add_layout_image(
            source=data_address(turned),
            x=x,
            y=y,
            sizex=width,
            sizey=height,
            xref="x",
            yref="y",
            sizing="stretch",
            layer="below",
            opacity=opacity,
        )

    def lines(
        self, parts: Sequence[np.ndarray], name: str, colour: str, width: float = 2, **more: Any
    ) -> None:
        if not len(parts):
            return
        step = sum(map(len, parts)) // _MOST_LINE_POINTS + 1
        broken = np.vstack(
            [np.vstack([part[:-1:step], part[-1], (np.nan, np.nan)]) for part in parts]
        )
        line = {"color": colour, "width": width}
        self._add(
            broken,
            **{"mode": "lines", "line": line, "name": in_figure(name), "hoverinfo": "skip", **more},
        )

    def points(self, points: np.ndarray, name: str, **more: Any) -> None:
        if len(points):
            self._add(points, mode="markers", name=in_figure(name), **more)

    def raster(self, raster: Raster, band: str, title: str, scale: str, **more: Any) -> None:
        known = raster.centres()[np.isfinite(raster.bands[band])]
        if not len(known):
            return
        low, high = (end(self._place(known), axis=0) for end in (np.min, np.max))
        steps = np.maximum(raster.cell_m, (high - low) / _MOST_CELLS_A_SIDE)
        x, y = (
            np.arange(a, b + step / 2, step) for a, b, step in zip(low, high, steps, strict=True)
        )
        world = (np.stack(np.meshgrid(x, y), axis=-1) - self._to_page[:, 2]) @ self._to_page[:, :2]
        self._drawn.append(np.array([low, high]))
        self._figure.add_heatmap(
            x=x,
            y=y,
            z=raster.sample(band, world).astype("f4"),
            colorscale=scale,
            colorbar=colour_bar(title),
            hoverongaps=False,
            hovertemplate=f"{title}: %{{z:.2f}}<extra></extra>",
            **more,
        )

    def figure(self, height: int | None = None) -> go.Figure:
        """By default as high as its width needs."""
        low, high = self._limits()
        if height is None:
            aspect = (high - low)[1] / (high - low)[0]
            height = int(np.clip((width_px(self._share) - 90) * aspect + 100, 200, 600))
        across, up = (
            {"title": title, "range": [first, last][::flip], "showgrid": False}
            for title, first, last, flip in zip(self._titles, low, high, self._flips, strict=True)
        )
        both = {"constrain": "domain", "tickformat": ".0f"}
        return styled(self._figure, height).update_layout(
            xaxis=across | both, yaxis=up | both | {"scaleanchor": "x"}, showlegend=True
        )

    def _limits(self) -> tuple[np.ndarray, np.ndarray]:
        shown = self._drawn + (self._corners if self._beach is None else [self._beach])
        points = np.vstack(shown or [np.eye(2)])
        low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
        margin = np.maximum(0.1 * (high - low).max() - (high - low), 0) / 2 + 1
        if self._beach is not None:
            margin += (
                _BESIDE_THE_BEACH
                * (high - low).max()
                * np.where(high - low < (high - low).max(), 1, 0.1)
            )
        return low - margin, high + margin

    def _place(self, points: np.ndarray) -> np.ndarray:
        return points @ self._to_page[:, :2].T + self._to_page[:, 2]

    def _add(self, points: np.ndarray, **style: Any) -> None:
        placed = self._place(points)
        self._drawn += [placed] * bool(np.isfinite(placed).any())
        self._figure.add_scatter(x=placed[:, 0], y=placed[:, 1], **style)
