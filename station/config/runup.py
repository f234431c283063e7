"""[runup]: the transects whose swash is recorded, and their dunes."""

from typing import Self

from pydantic import Field, model_validator

from station.config.section import Section


class DuneConfig(Section):
    """A dune or wall. What is left out is read off the profile, at the back of the beach."""

    transect: str
    """The transect's name."""
    toe_m: float | None = Field(default=None, gt=-10_000, lt=10_000)
    """The elevation of its toe, on the site's datum."""
    crest_m: float | None = Field(default=None, gt=-10_000, lt=10_000)
    """The elevation of its crest."""

    @model_validator(mode="after")
    def _crest_is_higher(self) -> Self:
        if self.toe_m is not None and self.crest_m is not None and self.crest_m <= self.toe_m:
            raise ValueError("crest_m must be above toe_m; both are elevations")
        return self


class RunupConfig(Section):
    """Wave run-up, from a timestack of each of these transects in every round."""

    transects: tuple[str, ...] = ()
    """The transects to sample. They need a calibrated view, and capture.rate_hz of 1 or more."""
    survey_days: float = Field(default=90, gt=0)
    """A surveyed profile that is further in time than this gives way to the camera's own."""
    dunes: tuple[DuneConfig, ...] = ()

    @model_validator(mode="after")
    def _one_dune_each(self) -> Self:
        names = [dune.transect for dune in self.dunes]
        if twice := {name for name in names if names.count(name) > 1}:
            raise ValueError(f"{min(twice)!r} has two dunes; remove one")
        return self
