"""What a report is made of, and its page. All text is plain, and is escaped by the template."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass

import jinja2
import numpy as np
import plotly.graph_objects as go

from station.jobs.report.drawing import draw
from storage.formats.imagery.pictures import encode_picture


@dataclass(frozen=True)
class Heading:
    """`state` is shown beside it, and `level` colours that: good, warning or bad."""

    text: str
    state: str = ""
    level: str = ""


@dataclass(frozen=True)
class Table:
    """Rows that share their keys. The first value names its row."""

    rows: Sequence[dict[str, str]]


@dataclass(frozen=True)
class Chart:
    figure: go.Figure
    caption: str


@dataclass(frozen=True)
class Pictures:
    """RGB pictures to compare, by caption."""

    pictures: dict[str, np.ndarray]


@dataclass(frozen=True)
class Note:
    """Small print."""

    text: str


Block = str | Heading | Table | Chart | Pictures | Note


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


def render(title: str, subtitle: str, opening: Sequence[str], sections: Sequence[Section]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("station.jobs.report", "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "draw": draw,
        "jpeg": jpeg_address,
    }
    page = environment.get_template("page.html")
    return page.render(title=title, subtitle=subtitle, opening=opening, sections=sections)


def jpeg_address(picture: np.ndarray) -> str:
    return (
        f"data:image/jpeg;base64,{base64.b64encode(encode_picture(picture, '.jpg', 80)).decode()}"
    )
