"""Crests and rays from the measured wave field."""

from typing import cast

import contourpy
import cv2
import numpy as np

from station.satellite import filters
from station.satellite.wave_field import WaveField

_MOST_RAYS = 120


def crests(field: WaveField) -> list[np.ndarray]:
    """Where the complex amplitude's phase is 0, as parts of (column, row)."""
    thin = max(int(field.wavelength / 10), 1)
    signal = field.signal[::thin, ::thin]
    live = (
        cv2.resize(
            np.isfinite(field.k).view(np.uint8), signal.shape[::-1], interpolation=cv2.INTER_NEAREST
        )
        > 0
    )
    high = live & (signal.real > 0.25 * np.sqrt(np.mean(abs(signal[live]) ** 2)))
    # A cell's margin lets a crest be traced across cells that are high on one side only.
    crest = np.ma.array(signal.imag, mask=~(filters.grown(high, 1) & (signal.real > 0)))
    traced = contourpy.contour_generator(z=crest, line_type="ChunkCombinedOffset").lines(0)
    (points,), (offsets,) = cast(tuple[list[np.ndarray | None], list[np.ndarray]], traced)
    if points is None:
        return []
    first, last = offsets[:-1], offsets[1:] - 1
    long = np.hypot(*(points[last] - points[first]).T) * thin > field.wavelength
    return [points[a : b + 1 : 2] * thin for a, b in zip(first[long], last[long], strict=True)]


def rays(field: WaveField) -> list[np.ndarray]:
    """Each step follows the direction measured there, so no step inherits another's error."""
    rows, columns = np.nonzero(np.isfinite(field.heading))
    places, mean = (columns + 1j * rows + 0.5 + 0.5j) * field.step - 0.5 - 0.5j, field.mean_heading
    ahead = places / mean
    spacing = max(field.wavelength, np.ptp(ahead.imag) / _MOST_RAYS)
    lanes = np.rint(ahead.imag / spacing)
    centred = abs(ahead.imag - lanes * spacing) < field.step
    starts = [
        places[own][ahead.real[own].argmin()]
        for lane in np.unique(lanes)
        if (own := centred & (lanes == lane)).any()
    ]
    path, stride = [np.array(starts) + 1.5 * field.step * mean], field.wavelength / 4

    def way(points: np.ndarray) -> np.ndarray:
        cells = np.nan_to_num(np.column_stack([points.real, points.imag]), nan=-1e6)
        return field.at(field.heading.real, cells) + 1j * field.at(field.heading.imag, cells)

    while np.isfinite(path[-1]).any() and len(path) < 3 * sum(field.k.shape) * field.step / stride:
        path.append(path[-1] + stride * way(path[-1] + stride / 2 * way(path[-1])))
    lines = (ray[np.isfinite(ray)] for ray in np.transpose(path))
    return [np.column_stack([ray.real, ray.imag]) for ray in lines if len(ray) > 4]
