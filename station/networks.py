"""Running a trained network from its ONNX file."""

import threading
from pathlib import Path

import cv2
import numpy as np

# The networks' coarsest layer, in cells of their input.
COARSEST = 16

# An OpenCV network serves one thread at a time, so those that are idle wait here.
_idle: dict[Path, list[cv2.dnn.Net]] = {}
_lock = threading.Lock()


def run_network(picture: np.ndarray, weights: Path) -> np.ndarray:
    """The output for (channels, rows, columns), padded below and to the right as it must be."""
    _, rows, columns = picture.shape
    padded = np.pad(picture, ((0, 0), (0, -rows % COARSEST), (0, -columns % COARSEST)))
    with _lock:
        waiting = _idle.setdefault(weights, [])
        # From memory, since OpenCV cannot open every path that Python can.
        network = waiting.pop() if waiting else cv2.dnn.readNetFromONNX(np.fromfile(weights, "u1"))
    network.setInput(padded[None])
    output = network.forward()[0].copy()
    waiting.append(network)
    return output
