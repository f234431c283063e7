"""What every section of station.toml has in common."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict

from storage.errors import InputError
from storage.times import parse_zone


def _known_zone(name: str) -> str:
    try:
        parse_zone(name)
    except InputError as error:
        raise ValueError(error.cause) from None
    return name


Zone = Annotated[str, AfterValidator(_known_zone)]


class Section(BaseModel):
    """Frozen, and strict about unknown keys. A field's docstring is its entry in the manual."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        str_strip_whitespace=True,
        defer_build=True,
    )
