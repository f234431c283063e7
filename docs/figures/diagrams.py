"""The grid and the camera's angles."""

import numpy as np
from matplotlib.axes import Axes

from docs.figures.files import canvas, save
from docs.figures.stations import Stations

_SAND, _SEA, _GRID, _CAMERA = "#efe3c2", "#cfe4ef", "#1f5fa8", "#b3261e"


def grid_and_angles(_: Stations) -> None:
    figure = canvas(9.6, 3.7)
    panels = figure.subplots(1, 3, width_ratios=(5, 4, 3))
    titles = ("From above", "From the side", "From behind the camera")
    for axes, draw, title in zip(panels, (_above, _side, _behind), titles, strict=True):
        draw(axes)
        axes.set(aspect="equal", title=title, anchor="N")
        axes.axis("off")
    save(figure, "grid-and-angles.png")


def _above(axes: Axes) -> None:
    turn = _towards(25)
    for near, far, colour in ((-9, 2, _SAND), (2, 12, _SEA)):
        _outline(axes, turn * np.array([near - 9j, far - 9j, far + 9j, near + 9j]), fc=colour)
    _outline(axes, turn * np.array([1 - 2.5j, 6 - 2.5j, 6 + 3j, 1 + 3j]), fill=False, ec=_GRID)
    axes.text(4.2, -1.9, "the grid:\nx_m by y_m", color=_GRID)
    for degrees, length, label, colour in (
        (0, 6.8, "east", "grey"),
        (90, 4.6, "north", "grey"),
        (25, 7.2, "x, offshore", _GRID),
        (115, 3.9, "y, alongshore", _GRID),
        (55, 5.9, "view", _CAMERA),
    ):
        _arrow(axes, 0, length * _towards(degrees), label, colour)
    _arc(axes, 0, 2.7, 0, 25, "angle_deg", _GRID)
    _arc(axes, 0, 3.6, 90, 55, "azimuth", _CAMERA)
    axes.text(-0.1, -0.2, "origin", ha="right", va="top")
    axes.set(xlim=(-3.6, 8.5), ylim=(-2.3, 5.8))


def _side(axes: Axes) -> None:
    _outline(axes, np.array([3 - 1j, 8 - 1j, 8, 3]), fc=_SEA)
    _outline(axes, np.array([-1 - 1j, 7 - 1j, 4, 0.6j, -1 + 0.6j]), fc=_SAND)
    _arrow(axes, 4.5j, 6 + 4.5j, "level", "grey")
    _arrow(axes, 4.5j, 1.2j, "down", "grey")
    _arrow(axes, 4.5j, 4.5j + 6.8 * _towards(-30), "view", _CAMERA)
    _arc(axes, 4.5j, 2.3, -90, -30, "tilt = 60°", _CAMERA)
    _arc(axes, 4.5j, 3.2, 0, -30, "a preset's\ntilt_deg = -30", "black")
    axes.set(xlim=(-1, 7.6), ylim=(-1, 6))


def _behind(axes: Axes) -> None:
    _outline(axes, np.array([-4 - 4j, 4 - 4j, 4, -4]), fc=_SEA)
    frame = np.array([-2 - 1.5j, 2 - 1.5j, 2 + 1.5j, -2 + 1.5j])
    _outline(axes, frame * _towards(20), fill=False, ec=_CAMERA)
    _arrow(axes, 0, 3.2 * _towards(20), "", _CAMERA)
    _arc(axes, 0, 2.6, 0, 20, "roll", _CAMERA)
    axes.text(-1.7, -2.7, "the image", color=_CAMERA)
    axes.set(xlim=(-3, 3.7), ylim=(-3.4, 3.8))


def _towards(degrees: float | np.ndarray) -> np.ndarray:
    return np.exp(1j * np.radians(degrees))


def _outline(axes: Axes, corners: np.ndarray, **style: object) -> None:
    axes.fill(corners.real, corners.imag, **style)


def _arrow(axes: Axes, start: complex, end: complex, label: str, colour: str) -> None:
    style = {"arrowstyle": "->", "color": colour, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=style)
    place = end + 0.5 * (end - start) / abs(end - start)
    axes.text(place.real, place.imag, label, color=colour, ha="center", va="center")


def _arc(
    axes: Axes, centre: complex, radius: float, start: float, end: float, label: str, colour: str
) -> None:
    points = centre + radius * _towards(np.linspace(start, end, 21))
    axes.plot(points.real, points.imag, color=colour, lw=1)
    outward = (points[10] - centre) / radius
    align = "left" if outward.real > 0.7 else "center"
    place = points[10] + outward * (0.2 if align == "left" else 0.5)
    axes.text(place.real, place.imag, label, color=colour, va="center", ha=align)
