"""Some of a line's vertices as text, such as `1-40 310-322` for a field of its feature."""

import re

import numpy as np


def spell(chosen: np.ndarray, most_characters: int | None = None) -> str:
    """The marked vertices as ranges counted from 1. If too long, the closest are joined."""
    bounds = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    while True:
        text = " ".join(f"{first + 1}-{last}" for first, last in bounds.reshape(-1, 2).tolist())
        if most_characters is None or len(text) <= most_characters or len(bounds) == 2:
            return text
        closest = 1 + 2 * np.argmin(bounds[2::2] - bounds[1:-1:2])
        bounds = np.delete(bounds, (closest, closest + 1))


def parse(text: str, count: int) -> np.ndarray:
    """Which of `count` vertices the text names."""
    chosen = np.zeros(count, bool)
    for first, last in re.findall(r"\b(\d{1,9})-(\d{1,9})\b", text):
        chosen[max(int(first) - 1, 0) : int(last)] = True
    return chosen
