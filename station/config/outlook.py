"""[[zones]], [report] and [citation]: what the station tells those who manage the beach."""

import re
from typing import Self

from pydantic import AliasChoices, Field, field_validator, model_validator

from station.config.section import Section


class ZoneConfig(Section):
    name: str = Field(min_length=1, max_length=80)
    """What people call this stretch of beach."""
    transects: tuple[str, ...] = ()
    """Its transects, by name. Give these, or first and last."""
    first: str | None = None
    """The transect at one end. The zone takes every one from it to last, along the shore."""
    last: str | None = None
    """The transect at its other end."""
    trigger_m: float | None = None
    """The alert beach_narrow:NAME is raised when its mean width is surely under this."""
    berm_height_m: float | None = Field(default=None, gt=0, le=30)
    """Above the reference level, for volumes where there are no profiles. Assumed to be 2 m."""

    @field_validator("transects", "first", "last", mode="before")
    @classmethod
    def _numbers_are_names(cls, value: object) -> object:
        if isinstance(value, list):
            return [cls._numbers_are_names(each) for each in value]
        return str(value) if type(value) is int else value

    @model_validator(mode="after")
    def _has_transects(self) -> Self:
        if bool(self.transects) == bool(self.first or self.last) or bool(self.first) != bool(
            self.last
        ):
            raise ValueError(
                f'the zone {self.name!r} needs either transects = ["T10", "T11"], or both first '
                "and last"
            )
        return self


class ReportConfig(Section):
    folder: str = Field(default="reports", min_length=1)
    """Where `run` writes each month's report and latest.html, from the station's folder."""
    months: int = Field(default=12, ge=1, le=600)
    """How many months each report looks back over."""


class CitationConfig(Section):
    title: str = ""
    """The data set's title. Each export then says what it holds in its summary."""
    creator: str = ""
    """Who is to be credited."""
    institution: str = ""
    """The body that runs the station."""
    licence: str = Field(default="", validation_alias=AliasChoices("licence", "license"))
    """The terms of use, such as "CC-BY-4.0"."""
    doi: str = ""
    """The data set's DOI, such as "10.5281/zenodo.1234567"."""

    @field_validator("doi")
    @classmethod
    def _bare_doi(cls, text: str) -> str:
        doi = re.sub(r"(?i)^(?:https?://)?(?:dx\.)?doi(?:\.org/|:\s*)", "", text)
        if doi and not re.fullmatch(r"10\.\d+(?:\.\d+)*/\S+", doi):
            raise ValueError('this is no DOI; write it like "10.5281/zenodo.1234567"')
        return doi
