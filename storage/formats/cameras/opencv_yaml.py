"""Calibrations as OpenCV's FileStorage writes them, in YAML or XML, and in plain YAML."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import yaml

from calibration.camera import Pose
from calibration.lens import Lens
from storage.errors import InputError
from storage.files import write_text
from storage.formats.tables.text import read_text

SUFFIXES = (".yml", ".yaml", ".xml")


def read_values(path: Path) -> dict[str, Any]:
    """The file's numbers, lists and matrices by name."""
    text = read_text(path).lstrip()
    if not text.startswith(("%YAML", "<")):
        with suppress(yaml.YAMLError, RecursionError, ValueError):
            # An alias can make a small file stand for a vast one.
            if "*" not in text and isinstance(plain := yaml.safe_load(text), dict):
                return plain
        text = f"%YAML:1.0\n{text}"
    try:
        file = cv2.FileStorage(text, cv2.FILE_STORAGE_READ | cv2.FILE_STORAGE_MEMORY)
        return {key: _value(file.getNode(key)) for key in file.root().keys()}  # noqa: SIM118
    except (cv2.error, SystemError):
        raise InputError("this is not a file that OpenCV can read; save it again", path) from None


def write(path: Path, lens: Lens, pose: Pose | None = None) -> None:
    """With a pose, `rvec` and `tvec` are what `cv2.projectPoints` takes."""
    file = cv2.FileStorage(path.suffix.lower(), cv2.FILE_STORAGE_WRITE | cv2.FILE_STORAGE_MEMORY)
    file.write("image_width", lens.size[0])
    file.write("image_height", lens.size[1])
    file.write("camera_matrix", lens.matrix)
    file.write("distortion_coefficients", np.array([lens.distortion], dtype=float).T)
    if pose:
        file.write("rvec", cv2.Rodrigues(pose.rotation)[0])
        file.write("tvec", -pose.rotation @ np.reshape(pose.position, (3, 1)))
    write_text(path, file.releaseAndGetString())


def _value(node: Any) -> Any:
    if node.isMap():
        inside = {key: _value(node.getNode(key)) for key in node.keys()}  # noqa: SIM118
        return inside.get("data", inside)
    if node.isSeq():
        return [_value(node.at(index)) for index in range(node.size())]
    return node.real() if node.isReal() or node.isInt() else node.string()
