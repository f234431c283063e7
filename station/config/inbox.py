"""[inbox]: what `ingest` and `import tides` would be told by their options."""

from typing import Literal

from pydantic import Field, field_validator

from station.config.section import Section, Zone
from station.config.tables import TableConfig
from storage.errors import InputError


class ImageInboxConfig(Section):
    timezone: Zone | None = None
    """The zone of the cameras' clocks, for times in names and EXIF that name none."""
    kind: Literal["snap", "timex", "var", "bright", "dark"] | None = None
    """The kind of every picture. By default as its name says, else snap."""
    pattern: str | None = None
    """How to read names that are not understood, such as "{preset}/%Y-%m-%d/%H%M_{kind}"."""
    time_from: Literal["name", "exif"] | None = None
    """Which is right where the two give different times. Without it, such a file is set aside."""

    @field_validator("pattern")
    @classmethod
    def _usable_pattern(cls, pattern: str) -> str:
        from storage.formats.imagery.picture_names import compile_pattern

        try:
            compile_pattern(pattern)
        except InputError as error:
            raise ValueError(error.cause) from None
        return pattern


class TideInboxConfig(TableConfig):
    datum_offset_m: float | None = Field(default=None, gt=-10_000, lt=10_000)
    """Added to every level. Without it, a file on another datum than the site's is set aside."""


class InboxConfig(Section):
    settle_s: float = Field(default=15, ge=0)
    """A picture or tide file is looked at once it has not changed for this long."""
    images: ImageInboxConfig = Field(default_factory=ImageInboxConfig)
    tides: TideInboxConfig = Field(default_factory=TideInboxConfig)
