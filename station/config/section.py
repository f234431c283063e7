"""What every section of station.toml has in common."""

import ast
import inspect
from itertools import pairwise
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


def meanings(section: type[BaseModel]) -> dict[str, str]:
    """The string under each field: the section's own first, then those that it inherits."""
    found: dict[str, str] = {}
    for owner in section.__mro__[: section.__mro__.index(BaseModel)]:
        body = ast.parse(inspect.getsource(owner)).body[0].body  # type: ignore[attr-defined]
        for field, after in pairwise(body):
            if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr):
                found.setdefault(ast.unparse(field.target), ast.literal_eval(after.value))
    return found
