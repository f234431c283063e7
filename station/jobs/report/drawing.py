"""The dashboard's Plotly figures as marks that a page can show with no script.

It draws what they use: lines, markers, filled shapes and bars on one pair of axes, with rectangles,
rules, labels and a picture beneath. Places are percentages of the plot, so that text keeps its size
on a phone and on paper.
"""

import html
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

_TICKS = 5
_DATE_STEPS = (
    *((days, f"{days}D", "%d %b") for days in (1, 2, 7, 14)),
    *((30 * months, f"{months}MS", "%b %Y") for months in (1, 2, 3, 4, 6)),
    *((365 * years, f"{years}YS", "%Y") for years in (1, 2, 5, 10, 20, 50, 100)),
)


@dataclass(frozen=True)
class Mark:
    path: str
    stroke: str = "none"
    width: float = 0
    fill: str = "none"
    dashed: bool = False
    opacity: float = 1


@dataclass
class Drawing:
    """`aspect` is width over height for a map, whose scale is true. A label is (x, y, text)."""

    x_title: str = ""
    y_title: str = ""
    aspect: float | None = None
    x_ticks: list[tuple[float, str]] = field(default_factory=list)
    y_ticks: list[tuple[float, str]] = field(default_factory=list)
    pictures: list[tuple[str, float, float, float, float]] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    labels: list[tuple[float, float, str]] = field(default_factory=list)
    legend: dict[str, Mark] = field(default_factory=dict)


class _Axis:
    """From a figure's values to percentages, which run rightward or downward."""

    def __init__(self, axis: Any, values: list[Any], down: bool) -> None:
        self._dates, self._down, self._shown = axis.type == "date", down, axis.visible is not False
        numbers = np.concatenate([self.numbers(each) for each in values] or [np.zeros(1)])
        numbers = numbers[np.isfinite(numbers)]
        low, high = (numbers.min(), numbers.max()) if len(numbers) else (0, 1)
        margin = (high - low) * (0.01 if self._dates else 0.06) or 1
        limits: list[float] = self.numbers(axis.range or (low - margin, high + margin)).tolist()
        self.low, self.high = limits

    def numbers(self, values: Any) -> np.ndarray:
        """Dates become milliseconds, as Plotly takes plain numbers on a date axis to be."""
        values = np.atleast_1d(values)
        if self._dates and values.dtype.kind not in "fiu":
            return pd.to_datetime(values).tz_localize(None).to_numpy("datetime64[ms]").astype(float)
        return values.astype(float)

    def __call__(self, values: Any, reference: str | None = None) -> np.ndarray:
        if reference and reference.endswith(("paper", "domain")):
            share = np.atleast_1d(values).astype(float)
        else:
            share = (self.numbers(values) - self.low) / (self.high - self.low)
        return (100 * (1 - share if self._down else share)).round(2)

    def ticks(self) -> list[tuple[float, str]]:
        low, high = sorted((self.low, self.high))
        if not self._shown:
            return []
        if self._dates:
            days = (high - low) / 86_400_000 / _TICKS
            _, every, style = next((s for s in _DATE_STEPS if s[0] >= days), _DATE_STEPS[-1])
            ends = pd.to_datetime([low, high], unit="ms")
            dates = pd.date_range(ends[0].ceil("D"), ends[1], freq=every)
            return list(zip(self(dates.to_numpy()).tolist(), dates.strftime(style), strict=True))
        steps = 10 ** np.floor(np.log10((high - low) / _TICKS)) * np.array([1, 2, 5, 10])
        step = steps[steps * (_TICKS + 1) >= high - low][0]
        values = np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0
        return list(zip(self(values).tolist(), (f"{v:,.6g}" for v in values), strict=True))


def draw(figure: go.Figure) -> Drawing:
    layout, traces = figure.layout, [t for t in figure.data if t.x is not None and len(t.x)]
    heights = [trace.y for trace in traces] + [[0] for trace in traces if trace.type == "bar"]
    heights += [[s.y0, s.y1] for s in layout.shapes if s.yref in (None, "y")]
    x = _Axis(layout.xaxis, [trace.x for trace in traces], False)
    y = _Axis(layout.yaxis, heights, True)
    titles = (_plain(axis.title.text) for axis in (layout.xaxis, layout.yaxis))
    made = Drawing(next(titles), next(titles), None, x.ticks(), y.ticks())
    if layout.yaxis.scaleanchor:
        made.aspect = round(abs((x.high - x.low) / (y.high - y.low)), 4)
    for image in layout.images:
        (left, right), (top, foot) = (
            x([image.x, image.x + image.sizex]),
            y([image.y, image.y - image.sizey]),
        )
        made.pictures.append((image.source, left, top, right - left, foot - top))
    made.marks += [_shape(shape, x, y) for shape in layout.shapes]
    for trace in traces:
        made.marks += (marks := _trace(trace, x, y))
        if trace.name and trace.showlegend is not False:
            made.legend[_plain(trace.name)] = marks[0]
    made.labels = [
        (float(x(note.x, note.xref)[0]), float(y(note.y, note.yref)[0]), _plain(note.text))
        for note in layout.annotations
    ]
    return made


def _shape(shape: Any, x: _Axis, y: _Axis) -> Mark:
    (x0, x1), (y0, y1) = x([shape.x0, shape.x1], shape.xref), y([shape.y0, shape.y1], shape.yref)
    path = f"M{x0} {y0}" + (f"H{x1}V{y1}H{x0}Z" if shape.type == "rect" else f"L{x1} {y1}")
    return _styled(path, shape.line, shape.fillcolor, shape.opacity)


def _trace(trace: Any, x_axis: _Axis, y_axis: _Axis) -> list[Mark]:
    x, y = x_axis(trace.x), y_axis(trace.y)
    known = np.isfinite(x + y)
    points = list(zip(x[known].tolist(), y[known].tolist(), strict=True))
    if trace.type == "bar":
        zero, half = y_axis(0)[0], round(50 * (trace.width or 0.8) / (x_axis.high - x_axis.low), 2)
        path = "".join(f"M{a - half:.2f} {zero}V{b}h{2 * half}V{zero}Z" for a, b in points)
        return [Mark(path, fill=trace.marker.color)]
    marks, mode = [], trace.mode or "lines"
    if "lines" in mode:
        begins = ~np.concatenate([[False], known[:-1]])[known]
        path = "".join(
            f"{'M' if new else 'L'}{a} {b}" for new, (a, b) in zip(begins, points, strict=True)
        )
        marks.append(_styled(path, trace.line, trace.fill and trace.fillcolor, trace.opacity))
    if "markers" in mode:
        # A stroke of no length with round ends stays a circle, however the plot is stretched.
        path = "".join(f"M{a} {b}h.001" for a, b in points)
        size, opacity = trace.marker.size or 6, trace.marker.opacity or 1
        marks.append(Mark(path, trace.marker.color or "#000", size, opacity=opacity))
    return marks


def _styled(path: str, line: Any, fill: str | None, opacity: float | None) -> Mark:
    width = 2 if line.width is None else line.width
    dashed = line.dash not in (None, "solid")
    return Mark(path, line.color or "#000", width, fill or "none", dashed, opacity or 1)


def _plain(label: str | None) -> str:
    """A figure's text is Plotly's own small HTML, and the page escapes what it shows."""
    return html.unescape(re.sub(r"<[^>]*>", " ", label or ""))
