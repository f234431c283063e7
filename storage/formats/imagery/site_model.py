"""A taught site model as JSON: numbers only, so that opening one runs nothing."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.files import write_text
from storage.formats.tables.text import read_text

_FORMAT = "strandline-site-model"
_ARRAYS = ("weights", "biases", "votes", "traits", "shares")
_MOST_UNITS = 1024


@dataclass(frozen=True)
class ModelFile:
    """A model of version 1 moves the colour method's line, and one of version 2 the network's."""

    weights: np.ndarray
    biases: np.ndarray
    votes: np.ndarray
    traits: np.ndarray
    shares: np.ndarray
    version: int


def write_model_file(path: Path, model: ModelFile, taught_by: list[str]) -> None:
    content = {"format": _FORMAT, "version": model.version, "taught_by": taught_by}
    arrays = {name: getattr(model, name).astype(float).round(6).tolist() for name in _ARRAYS}
    write_text(path, json.dumps({**content, **arrays}))


def read_model_file(path: Path, sizes: tuple[int, ...]) -> ModelFile:
    """`sizes` counts the features, traits, anchors and offsets that a model has."""
    try:
        content = json.loads(read_text(path))
        arrays = [np.array(content[name], np.float32) for name in _ARRAYS]
        weights, biases, votes, traits, shares = arrays
        whole = content["format"] == _FORMAT and biases.shape == votes.shape == weights.shape[1:]
        whole &= all(np.isfinite(array).all() for array in arrays)
        whole &= votes.ndim == 1 and len(traits) == len(shares) and bool((shares >= 0).all())
        found = (len(weights), *traits.shape[1:], *shares.shape[1:])
        current = content["version"] in (1, 2) and found == sizes
    except (ValueError, KeyError, TypeError, RecursionError):
        whole = False
    if not whole or len(votes) > _MOST_UNITS:
        raise InputError("this is not a site model; make one with `shoreline teach`", path)
    if not current:
        raise InputError("another version of Strandline taught this model; teach it again", path)
    return ModelFile(weights, biases, votes, traits, shares, content["version"])
