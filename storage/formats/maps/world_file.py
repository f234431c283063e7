"""ESRI world files (.pgw, .jgw, .tfw, .wld), which place a picture on the map."""

from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.tables.text import read_text

_CELL_M = (0.01, 1000.0)
_FORM = "a world file has six lines, each with one number"


def read_world_file(path: Path) -> np.ndarray:
    """The 2 x 3 matrix from (column, row, 1) of a cell's centre to map (x, y), in metres."""
    values = []
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        for word in line.replace("\N{MINUS SIGN}", "-").strip("\x1a").split():
            try:
                values.append(float(word.replace(",", ".")))
            except ValueError:
                raise InputError(f"{word[:40]!r} is not a number; {_FORM}", path, number) from None
            if not abs(values[-1]) < 1e9:
                raise InputError(f"{word[:40]!r} is not a size or place on a map", path, number)
    if len(values) != 6:
        raise InputError(f"it holds {len(values)} numbers; {_FORM}", path)
    matrix = np.reshape(values, (3, 2)).T
    longest, shortest = np.linalg.svd(matrix[:, :2], compute_uv=False)
    if not _CELL_M[0] <= shortest <= longest <= _CELL_M[1]:
        raise InputError(
            f"its cells measure {longest:g} by {shortest:g}, outside {_CELL_M[0]:g} to "
            f"{_CELL_M[1]:g} m; it must be in metres, not degrees, and in the order A D B E C F",
            path,
        )
    return matrix
