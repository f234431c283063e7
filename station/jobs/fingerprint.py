"""Telling whether a derived result is out of date.

Each stage stores, beside its result, a digest of its versions and of its inputs by name. Raise a
stage's `VERSION` whenever the same inputs would give another result, as after a fix or a changed
default. Renaming a class, reordering its fields or adding one with a default changes nothing.

An input is named by its content, never by its id alone, since `undo` gives ids to other rows.
"""

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import datetime
from hashlib import sha256
from typing import Any

import numpy as np
from pydantic import BaseModel


def fingerprint(stage: str, versions: Mapping[str, int], **inputs: object) -> str:
    """A short digest of plain values, frozen dataclasses and config sections.

    `versions` names each part of the code that the result depends on.
    """
    whole = {"stage": stage, "versions": versions, "inputs": inputs}
    text = json.dumps(whole, sort_keys=True, default=named_values)
    return sha256(text.encode()).hexdigest()[:20]


def named_values(value: Any) -> Any:
    """What JSON cannot write by itself. Fields that are at their default are left out."""
    if isinstance(value, BaseModel):
        defaults = {name: field.default for name, field in type(value).model_fields.items()}
    elif is_dataclass(value):
        defaults = {field.name: field.default for field in fields(value)}
    elif isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    elif isinstance(value, datetime):
        return value.timestamp()
    elif isinstance(value, Mapping):
        return dict(value)
    else:
        raise TypeError(f"a {type(value).__name__} has no fingerprint")
    values = {name: getattr(value, name) for name in defaults}
    return {n: v for n, v in values.items() if isinstance(v, np.ndarray) or v != defaults[n]}
