"""Ke's (2012) rays from crest to crest, and the two smoothings of the wavelength along them."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.interpolate import CubicSpline

_SETTLED_M = 0.2


@dataclass(frozen=True)
class Rays:
    """`lines` are parts of (column, row).

    The rest is per step between two crests, at its middle.
    """

    lines: list[np.ndarray]
    points: np.ndarray
    wavelength_m: np.ndarray
    heading: np.ndarray


def smooth_along_ray(lengths: np.ndarray) -> np.ndarray:
    """Limit the change of wavelength from step to step, outward from the one nearest the mean.

    The limit on each side is 1.5 standard deviations, divided by the number of steps on that side.
    """
    values = np.array(lengths, float)
    if len(values) < 3:
        return values
    start, allowed = int(abs(values - values.mean()).argmin()), 1.5 * values.std(ddof=1)
    for side in (values[start::-1], values[start:]):
        for index in range(1, len(side)):
            before, limit = side[index - 1], allowed / (len(side) - 1)
            if abs(side[index] - before) > limit:
                between = (before + side[index + 1]) / 2 if index + 1 < len(side) else np.inf
                fits = abs(between - before) <= limit
                side[index] = (
                    between if fits else np.clip(side[index], before - limit, before + limit)
                )
    return values


def smooth_along_crest(lengths_m: np.ndarray) -> np.ndarray:
    """Values over a standard deviation from the mean become the mean, until that settles."""
    values, before = np.array(lengths_m, float), np.inf
    while len(values) > 2 and abs(before - (deviation := values.std(ddof=1))) >= _SETTLED_M:
        values[abs(values - values.mean()) > deviation], before = values.mean(), deviation
    return values


def trace_rays(
    crests: list[np.ndarray], heading: complex, wavelength: float, cell_m: float
) -> Rays:
    """From the outermost crests, and again wherever a crest has no ray near it."""
    tracer = _Tracer(crests, heading, wavelength)
    lines, steps, visited = [], [], [np.zeros(0, complex) for _ in crests]
    for number in np.argsort([(crest / heading).real.mean() for crest in tracer.crests]):
        crest = tracer.crests[number]
        for start in crest[:: max(round(wavelength / 2 / abs(crest[1] - crest[0])), 1)]:
            if abs(visited[number] - start).min(initial=np.inf) < wavelength / 2:
                continue
            path = tracer.follow(start, int(number))
            for point, on in path:
                visited[on] = np.append(visited[on], point)
            if len(path) < 3:
                continue
            points = np.array([point for point, _ in path])
            curve, count = CubicSpline(np.arange(len(points)), points), len(points) - 1
            middles, fine = np.arange(count) + 0.5, curve(np.linspace(0, count, 4 * count + 1))
            lengths_m = smooth_along_ray(abs(np.diff(points)) * cell_m)
            lines.append(np.column_stack([fine.real, fine.imag]))
            steps.append(
                np.column_stack(
                    [curve(middles), lengths_m, curve(middles, 1), [on for _, on in path[:-1]]]
                )
            )
    places, lengths_m, ways, numbers = np.vstack(steps or [np.zeros((0, 4), complex)]).T
    lengths_m = lengths_m.real.copy()
    for number in np.unique(numbers):
        lengths_m[numbers == number] = smooth_along_crest(lengths_m[numbers == number])
    return Rays(lines, np.column_stack([places.real, places.imag]), lengths_m, ways / abs(ways))


class _Tracer:
    """Points are column + i row."""

    def __init__(self, crests: list[np.ndarray], heading: complex, wavelength: float) -> None:
        self.crests = [crest @ (1, 1j) for crest in crests]
        self._tree = shapely.STRtree([shapely.LineString(crest) for crest in crests])
        self._wavelength, self._normals = wavelength, []
        for crest in self.crests:
            normals = 1j * np.gradient(crest) / abs(np.gradient(crest))
            self._normals.append(normals * np.sign((normals / heading).real.mean()))

    def follow(self, point: complex, number: int) -> list[tuple[complex, int]]:
        """Along one crest's normal to the next, and then again along the mean of both normals."""
        path = [(point, number)]
        while first := self._next(*path[-1], self._normal(*path[-1])):
            mean = self._normal(*path[-1]) + self._normal(*first)
            reached = self._next(*path[-1], mean / abs(mean)) or first
            if any(reached[1] == on for _, on in path):
                break
            path.append(reached)
        return path

    def _normal(self, point: complex, number: int) -> complex:
        return complex(self._normals[number][abs(self.crests[number] - point).argmin()])

    def _next(self, point: complex, number: int, way: complex) -> tuple[complex, int] | None:
        # Any farther, and a crest has been missed.
        ends = [point + way * self._wavelength * share for share in (0.35, 1.45)]
        probe = shapely.LineString([(end.real, end.imag) for end in ends])
        hits = [
            (complex(*place), int(other))
            for other in self._tree.query(probe, "intersects")
            for place in shapely.get_coordinates(probe.intersection(self._tree.geometries[other]))
            if other != number
        ]
        return min(hits, key=lambda hit: abs(hit[0] - point), default=None)
