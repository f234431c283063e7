"""What a site has taught one method."""

from dataclasses import dataclass

from station.shoreline.methods import Method
from station.shoreline.teaching.line_model import LineModel
from station.shoreline.witnesses.error_model import ErrorModel


@dataclass(frozen=True)
class SiteModel:
    """`line` moves the method's line, and `errors` replaces the error model that ships."""

    method: Method
    line: LineModel | None = None
    errors: ErrorModel | None = None
