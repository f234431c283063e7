"""Saving a picture small."""

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

FOLDER = Path(__file__).parents[1] / "img"

_WIDEST_PX = 960


def canvas(width_in: float, height_in: float) -> Figure:
    return Figure((width_in, height_in), dpi=100, layout="constrained")


def save(source: Figure | Path | bytes, name: str) -> None:
    """A photograph as a JPEG, or a drawing as a PNG with few colours."""
    if isinstance(source, Figure):
        source.savefig(buffer := io.BytesIO(), format="png")
        source = buffer.getvalue()
    picture = Image.open(io.BytesIO(source) if isinstance(source, bytes) else source).convert("RGB")
    picture.thumbnail((_WIDEST_PX, 2 * _WIDEST_PX), Image.Resampling.LANCZOS)
    if name.endswith(".png"):
        picture = picture.quantize(128, Image.Quantize.FASTOCTREE)
    FOLDER.mkdir(exist_ok=True)
    picture.save(FOLDER / name, optimize=True, quality=72)
