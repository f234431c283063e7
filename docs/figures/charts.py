"""Pictures of what Strandline makes of the simulated beach."""

from pathlib import Path

import numpy as np
import rasterio
from matplotlib.axes import Axes

from docs.figures.files import canvas, save
from docs.figures.stations import Stations
from station import PlanView, Station, detect, transect_series
from station.jobs.simulated import archive, demo_site
from station.simulation.optics import Optics
from tests.commands import run
from tests.station.history import beaches

_PINK, _YELLOW, _BLUE = "#ff2d95", "#ffd400", "#0057d9"
_VARIANCE_GAIN = 4
# The first cell of the practice archive's grid, and its size.
_CORNER_M, _CELL_M = (60, 90), 0.75


def five_products(_: Stations) -> None:
    figure = canvas(9.6, 5.3)
    panels = figure.subplots(2, 3).ravel()
    products = archive.products(Optics(0, -15), archive.TIMES[-1])
    products["var"] = (products["var"].astype(int) * _VARIANCE_GAIN).clip(max=255)
    titles = ("one frame", "the mean", f"standard deviation, x {_VARIANCE_GAIN}")
    for axes, (kind, image), title in zip(
        panels, products.items(), (*titles, "the maximum", "the minimum"), strict=False
    ):
        axes.imshow(image)
        axes.set_title(f"{kind}: {title}", fontsize=11)
    for axes in panels:
        axes.axis("off")
    save(figure, "products.jpg")


def residuals(stations: Stations) -> None:
    save(stations.first() / "camera.residuals.jpg", "residuals.jpg")


def plan(stations: Stations) -> None:
    out = stations.work / "plan"
    run("plan", "--height", 35, "--shore", 100, "--left", 350, "--right", 350, "--out", out)
    save(out / "plan.png", "plan.png")


def first_and_last(stations: Stations) -> None:
    folder, figure = stations.practice(), canvas(8, 4.2)
    with Station(folder) as station:
        series = [transect_series(station, name)["position_m"] for name in archive.TRANSECTS]
    along, start = list(archive.TRANSECTS.values()), demo_site.TRANSECT_START_X_M
    for axes, index in zip(figure.subplots(1, 2), (0, -1), strict=True):
        _show(axes, _mosaic(folder, index)[0], f"{archive.TIMES[index]:%B %Y}")
        axes.hlines(along, start, 200, "black", lw=0.6)
        axes.plot([start + each.iloc[index] for each in series], along, "o", color=_PINK, ms=5)
        for name, y in archive.TRANSECTS.items():
            axes.text(202, y, name, color="white", va="center")
    save(figure, "archive.jpg")


def doubt(stations: Stations) -> None:
    """The same mosaic, clear and with a part of the shore lost in spray."""
    image, seen = _mosaic(stations.practice(), -1)
    rows, columns = np.indices(seen.shape)
    spray = 0.96 * np.exp(-(((rows - 95) / 20) ** 4) - ((columns - 60) / 50) ** 4)[..., None]
    hazy = (image * (1 - spray) + 215 * spray * seen[..., None]).astype(np.uint8)
    figure = canvas(8, 4.4)
    for axes, picture, title in zip(
        figure.subplots(1, 2), (image, hazy), ("Clear", "Spray over the shore"), strict=True
    ):
        found = detect(_view(picture, seen), "right")
        x, y = _metres(np.vstack(found.parts))
        _show(axes, picture, title)
        axes.errorbar(
            x[::6], y[::6], xerr=2 * _CELL_M * found.uncertainty_px[::6], fmt="none", c="k"
        )
        good = found.confidence >= 0.5
        axes.plot(x[good], y[good], ".", color=_PINK, ms=3, label="good")
        axes.plot(x[~good], y[~good], ".", color=_YELLOW, ms=3, label="doubtful")
    axes.plot([], [], "k", label="± 2 standard errors")
    axes.legend(loc="lower right", markerscale=3)
    save(figure, "shoreline-doubt.jpg")


def shore_break(stations: Stations) -> None:
    image, seen = _mosaic(stations.practice(), -1)
    figure, middle = canvas(8, 3.6), len(image) // 2
    above, profile = figure.subplots(1, 2)
    _show(above, image, "A rectified time exposure")
    across = _CORNER_M[0] + _CELL_M * np.arange(image.shape[1])
    profile.plot(across, image[middle - 2 : middle + 3, :, 2].mean(axis=0), "k")
    for follow, label, colour in (
        ("water_edge", "sand edge", _BLUE),
        ("shore_break", "shore break", _PINK),
    ):
        x, y = _metres(np.vstack(detect(_view(image, seen, follow), "right").parts))
        above.plot(x, y, color=colour, label=label)
        profile.axvline(x[abs(y).argmin()], color=colour)
    above.set(xlim=(85, 130), ylim=(-20, 20))
    above.legend(loc="lower right")
    profile.set(xlim=(85, 130), xlabel="x (m)", ylabel="Blue level", title="Its profile at y = 0")
    save(figure, "shore-break.jpg")


def depth(stations: Stations) -> None:
    folder = stations.work / "radar"
    if not (folder / "depth.tif").exists():
        run("simulate", "radar", "--out", folder)
        run("radar", folder / "radar.nc", "--out", folder)
    figure = canvas(9.6, 3.3)
    for axes, (name, band, title, top, colours) in zip(
        figure.subplots(1, 3, sharex=True, sharey=True),
        (
            ("truth", 1, "True depth (m)", 16, "YlGnBu"),
            ("depth", 1, "Depth from the radar (m)", 16, "YlGnBu"),
            ("depth", 2, "Its standard error (m)", 1, "OrRd"),
        ),
        strict=True,
    ):
        with rasterio.open(folder / f"{name}.tif") as raster:
            west, south, east, north = raster.bounds
            values, extent = raster.read(band), (west, east, south, north)
        figure.colorbar(axes.imshow(values, colours, vmin=0, vmax=top, extent=extent), shrink=0.8)
        axes.set(title=title, xlabel="East (m)", facecolor="0.85")
    figure.axes[0].set_ylabel("North (m)")
    save(figure, "depth.png")


def _mosaic(folder: Path, index: int) -> tuple[np.ndarray, np.ndarray]:
    with rasterio.open(sorted(folder.glob("mosaics/*.tif"))[index]) as raster:
        return np.dstack(raster.read((1, 2, 3))), raster.dataset_mask() > 0


def _view(image: np.ndarray, seen: np.ndarray, follow: str = "shore_break") -> PlanView:
    return PlanView(image, seen, cell_m=_CELL_M, averaged=follow == "shore_break")


def _metres(cells: np.ndarray) -> np.ndarray:
    return (_CORNER_M + cells * (_CELL_M, -_CELL_M)).T


def _show(axes: Axes, image: np.ndarray, title: str) -> None:
    x, y = _metres(np.array([(0, image.shape[0]), (image.shape[1], 0)]) - 0.5)
    axes.imshow(image, extent=(*x, *y))
    axes.set(title=title, xlabel="x (m)", ylabel="y (m)")


def estimate(_: Stations) -> None:
    random, day = np.random.default_rng(4), np.arange(400)
    truth = beaches.wandering(random, len(day), 40, 3, 3) - 25 * np.exp((120 - day) / 90) * (
        day > 120
    )
    camera = np.where(abs(day - 270) < 35, np.nan, truth - 9 + random.normal(0, 2, len(day)))
    camera[[60, 340]] += (22, -20)
    survey = np.where(day % 70 == 10, truth, np.nan)
    time = beaches.FIRST_DAY + day
    both = np.r_[time + 0.4, time], np.r_[camera, survey], np.repeat([0, 1], len(day))
    metres, error = beaches.fitted(beaches.record(*both, ("camera", "survey"))).at(time + 0.4)
    figure = canvas(8, 3.4)
    axes = figure.subplots()
    axes.fill_between(day, metres - 2 * error, metres + 2 * error, color="0.85", label="95% band")
    axes.plot(day, metres, color="black", linewidth=1, label="Estimate")
    axes.plot(day, camera, ".", color=_BLUE, markersize=3, label="Camera")
    axes.plot(day, survey, "D", color=_PINK, markersize=5, label="Survey")
    axes.set(xlabel="Day (simulated)", ylabel="Position (m seaward)")
    figure.legend(ncols=4, frameon=False, loc="outside upper center")
    save(figure, "estimate.png")
