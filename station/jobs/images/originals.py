"""Reading a picture back from the archive."""

from pathlib import Path

import numpy as np

from storage.errors import InputError
from storage.formats.pictures import read_picture


def read_original(root: Path, path: str, size: tuple[int, int]) -> np.ndarray:
    """The picture at a path under `root`. An error's cause names that path, and not `root`."""
    try:
        picture = read_picture(root / path)
    except InputError as error:
        raise InputError(f"{path}: {error.cause}") from None
    if picture.shape[1::-1] != size:
        raise InputError(f"{path} has changed size since it was archived; restore it")
    return picture
