"""Archived pictures at the size of a screen."""

from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from storage.errors import InputError
from storage.formats.imagery.pictures import read_picture

_EXIF_ORIENTATION = 0x0112


def thumbnail(root: Path, path: str, longest_px: int) -> np.ndarray:
    """An RGB picture no larger than `longest_px`. An error names `path`, and not `root`."""
    try:
        picture = _drafted(root / path, longest_px)
        picture = read_picture(root / path) if picture is None else picture
    except InputError as error:
        raise InputError(f"{path}: {error.cause}") from None
    return shrunk(picture, longest_px)


def shrunk(picture: np.ndarray, longest_px: int) -> np.ndarray:
    scale = longest_px / max(picture.shape[:2])
    if scale >= 1:
        return picture
    size = [max(round(side * scale), 1) for side in picture.shape[1::-1]]
    return cv2.resize(picture, size, interpolation=cv2.INTER_AREA)


def _drafted(path: Path, longest_px: int) -> np.ndarray | None:
    """An upright JPEG decoded at a fraction of its size, which is several times quicker."""
    try:
        with Image.open(path, formats=["JPEG"]) as image:
            if image.getexif().get(_EXIF_ORIENTATION, 1) != 1:
                return None
            width, height = (max(side * longest_px // max(image.size), 1) for side in image.size)
            image.draft("RGB", (width, height))
            return np.asarray(image.convert("RGB"))
    except (OSError, Image.DecompressionBombError):
        # The full reader takes other formats, and explains what is wrong.
        return None
