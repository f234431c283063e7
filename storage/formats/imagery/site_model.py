"""A taught site model as JSON: numbers only, so that opening one runs nothing."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.files import write_text
from storage.formats.tables.text import read_text

_FORMAT = "strandline-site-model"
_ARRAYS = ("weights", "biases", "votes", "traits", "shares")
_MOST_HIDDEN_UNITS, _LARGEST_NUMBER = 1024, 50
# A file's version says which method it was taught on.
_VERSIONS = {"colour": 1, "default": 2}


@dataclass(frozen=True)
class ModelFile:
    """`line` holds the arrays that move a `method`'s line, and `errors` its error model's numbers.

    Either may be empty.
    """

    method: str
    line: dict[str, np.ndarray]
    errors: dict[str, float]


def write_model_file(path: Path, model: ModelFile, taught_by: list[str]) -> None:
    content = {"format": _FORMAT, "version": _VERSIONS[model.method], "taught_by": taught_by}
    arrays = {name: array.astype(float).round(6).tolist() for name, array in model.line.items()}
    write_text(path, json.dumps({**content, "errors": model.errors, **arrays}))


def read_model_file(path: Path, sizes: tuple[int, ...], numbers: Collection[str]) -> ModelFile:
    """A model's line has `sizes` of features, traits, anchors and offsets.

    `numbers` names those that make an error model.
    """
    try:
        content = json.loads(read_text(path))
        errors = {name: float(value) for name, value in content.get("errors", {}).items()}
        names = _ARRAYS if "weights" in content or not errors else ()
        line = {name: np.array(content[name], np.float32) for name in names}
        whole = content["format"] == _FORMAT and (not line or _is_whole(**line))
        whole &= all(abs(value) <= _LARGEST_NUMBER for value in errors.values())
        method = next((name for name, n in _VERSIONS.items() if n == content["version"]), None)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        whole = False
    if not whole:
        raise InputError("this is not a site model; make one with `shoreline teach`", path)
    if method is None or (line and _sizes(line) != sizes) or (errors and {*errors} != {*numbers}):
        raise InputError("another version of Strandline taught this model; teach it again", path)
    return ModelFile(method, line, errors)


def _is_whole(**line: np.ndarray) -> bool:
    weights, biases, votes, traits, shares = (line[name] for name in _ARRAYS)
    return bool(
        biases.shape == votes.shape == weights.shape[1:]
        and votes.ndim == 1
        and len(votes) <= _MOST_HIDDEN_UNITS
        and len(traits) == len(shares)
        and all(np.isfinite(array).all() for array in line.values())
        and (shares >= 0).all()
    )


def _sizes(line: dict[str, np.ndarray]) -> tuple[int, ...]:
    return len(line["weights"]), *line["traits"].shape[1:], *line["shares"].shape[1:]
