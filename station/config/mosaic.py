"""[ingest] and [mosaic]."""

from typing import Literal

from pydantic import Field

from station.config.section import Section


class IngestConfig(Section):
    round_gap_s: float = Field(default=900, ge=0)
    """Views of different presets at most this far apart belong to one round."""


class MosaicConfig(Section):
    match_exposure: bool = True
    """Scale the views' colours to agree where they overlap."""
    averaging: Literal["square", "cell", "none"] = "square"
    """Where pixels are finer than cells: average a square of them, all in the cell, or none."""
