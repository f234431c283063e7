"""From the nodes' fits to maps of depth, current and local waves, with their errors."""

from collections.abc import Iterator

import numpy as np

from station.waves import linear
from station.waves.node_fit import DEEPEST_M, NodeFit

_LEAST_WAVES, _LEAST_SHARE = 8, 0.45
# Linear theory itself is no better than this.
_DEPTH_FLOOR, _DEPTH_FLOOR_M, _FLOW_FLOOR_MS = 0.012, 0.1, 0.012
_MOST_DEPTH_ERROR, _MOST_FLOW_ERROR_MS = 0.08, 0.15
_FALSE_FLOW_PER_SLOPE_MS, _MOST_FALSE_FLOW_MS = 7.0, 0.06
# The bed must be felt by several waves: at kh = 2 it slows them by 2%.
_FELT_KH, _LEAST_FEELING = 1.7, 4


def believed(samples: np.ndarray, fit: NodeFit) -> np.ndarray:
    """The nodes at which enough of the waves lie on one dispersion shell."""
    share = (samples["weight"] * fit.agreement).sum(axis=1) / (samples["weight"].sum(axis=1) + 1e-9)
    return ((fit.agreement > 0.3).sum(axis=1) >= _LEAST_WAVES) & (share > _LEAST_SHARE)


def on_lattice(values: np.ndarray, places: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    lattice = np.full((*shape, *values.shape[1:]), np.nan)
    lattice[tuple(places.T)] = values
    return lattice


def neighbours(values: np.ndarray, places: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each step to one of the nine nearest nodes: that (row, column) step, and their values."""
    lattice = on_lattice(values, places + 1, tuple(places.max(axis=0) + 3))
    for step in np.ndindex(3, 3):
        yield np.subtract(step, 1), lattice[tuple((places + step).T)]


def bed_slopes(log_depth: np.ndarray, places: np.ndarray, node_matrix: np.ndarray) -> np.ndarray:
    """Of log depth, per metre east and north; 0 where too little is known."""
    pull, stiffness = np.zeros((len(places), 2)), np.full((len(places), 2), 0.5)
    for step, others in neighbours(log_depth, places):
        rise = (others - log_depth)[:, None]
        pull += np.nan_to_num(rise) * step[::-1]
        stiffness += np.isfinite(rise) * step[::-1] ** 2
    return pull / stiffness @ np.linalg.inv(node_matrix[:, :2])


def depth_and_current(
    samples: np.ndarray, fit: NodeFit, places: np.ndarray, node_matrix: np.ndarray
) -> dict[str, np.ndarray]:
    """Per node, NaN where unresolved. Neighbours that agree on the current pool their evidence."""
    good = believed(samples, fit)
    flow = np.where(good[:, None], fit.values[:, 1:], np.nan)
    own = np.linalg.inv(fit.information)[:, 1:, 1:]
    total, pull = np.tile(1e-6 * np.eye(2), (len(flow), 1, 1)), np.zeros((len(flow), 2, 1))
    for (step, other), (_, spread) in zip(
        neighbours(flow, places), neighbours(own, places), strict=True
    ):
        apart, spread = (other - flow)[..., None], np.where(np.isnan(spread), np.eye(2), spread)
        surprise = (apart * np.linalg.solve(own + spread, apart)).sum(axis=(1, 2))
        # Windows overlap, so a neighbour adds only half of what it knows.
        trust = np.nan_to_num(np.exp(-surprise / 8)) * (0.5 if step.any() else 1)
        information = np.linalg.inv(spread) * trust[:, None, None]
        total += information
        pull += information @ np.nan_to_num(apart)
    covariance = np.linalg.inv(total)
    change = (covariance @ pull)[..., 0]
    coupling = fit.information[:, 0, 1:] / fit.information[:, :1, 0]
    depth = np.exp((fit.values[:, 0] - (coupling * change).sum(axis=1)).clip(-3, 5))
    variance = 1 / fit.information[:, 0, 0] + np.einsum(
        "ni,nij,nj->n", coupling, covariance, coupling
    )
    feeling = (np.linalg.norm(samples["k"], axis=-1) * depth[:, None] < _FELT_KH) * fit.agreement
    felt = good & (feeling.sum(axis=1) >= _LEAST_FEELING) & (depth < 0.9 * DEEPEST_M)
    depth = np.where(felt & (variance < _MOST_DEPTH_ERROR**2), depth, np.nan)
    errors = np.hypot(np.sqrt(np.diagonal(covariance, 0, 1, 2)), _FLOW_FLOOR_MS)
    slope = np.linalg.norm(bed_slopes(np.log(depth), places, node_matrix), axis=1) * fit.depth_m
    false_flow = _false_flow_ms(samples, fit, slope)
    good &= (errors.max(axis=1) < _MOST_FLOW_ERROR_MS) & (false_flow < _MOST_FALSE_FLOW_MS)
    sure, errors = np.where(good, 1, np.nan)[:, None], np.hypot(errors, false_flow[:, None] / 2)
    (east, north), (east_error, north_error) = (sure * (flow + change)).T, (sure * errors).T
    return {
        "depth_m": depth,
        "depth_error_m": np.hypot(depth * np.sqrt(variance + _DEPTH_FLOOR**2), _DEPTH_FLOOR_M),
        "current_east_ms": east,
        "current_north_ms": north,
        "current_east_error_ms": east_error,
        "current_north_error_ms": north_error,
    }


def _false_flow_ms(samples: np.ndarray, fit: NodeFit, slope: np.ndarray) -> np.ndarray:
    """What is left of the slope's bias where long waves hardly disperse, as simulation finds it."""
    weight, k = samples["weight"] * fit.agreement, np.linalg.norm(samples["k"], axis=-1)
    kh = fit.depth_m * (k * weight).sum(axis=1) / (weight.sum(axis=1) + 1e-9)
    return _FALSE_FLOW_PER_SLOPE_MS * slope / np.maximum(kh, 0.1) ** 4


def local_waves(
    samples: np.ndarray, fit: NodeFit, places: np.ndarray, peak_omega: float, gain: np.ndarray
) -> dict[str, np.ndarray]:
    """Length and direction at the sea's peak frequency. `gain` undoes the imaging of each wave."""
    weight = np.sqrt(samples["energy"]) * gain * fit.agreement
    weight = weight * np.exp(-0.5 * ((samples["omega"] / peak_omega - 1) / 0.13) ** 2)
    weight /= weight.sum(axis=1, keepdims=True) + 1e-20
    units = samples["k"] / np.linalg.norm(samples["k"], axis=-1, keepdims=True)
    known = believed(samples, fit) & (weight.sum(axis=1) > 0.5)
    own = np.column_stack([(units * weight[..., None]).sum(axis=1), (weight**2).sum(axis=1)])
    near = np.array([v for _, v in neighbours(np.where(known[:, None], own, np.nan), places)])
    count = np.maximum(np.isfinite(near[..., 0]).sum(axis=0), 1)
    east, north, lumpiness = np.where(known, np.nansum(near, axis=0).T / count, np.nan)
    steadiness = np.hypot(east, north)
    spread = np.sqrt(2 * np.maximum(1 - steadiness, 1e-4))
    along = (fit.values[:, 1] * east + fit.values[:, 2] * north) / steadiness
    k = linear.wavenumber(peak_omega, fit.depth_m)
    for _ in range(5):
        k = linear.wavenumber(np.maximum(peak_omega - k * along, peak_omega / 2), fit.depth_m)
    twice = np.minimum(2 * k * fit.depth_m, 40)
    change = np.column_stack([0.5 * peak_omega * twice / np.sinh(twice), k * east, k * north])
    blur = np.sqrt(np.einsum("ni,nij,nj->n", change, np.linalg.inv(fit.information), change))
    return {
        "peak_wavelength_m": 2 * np.pi / k,
        "peak_wavelength_error_m": 2
        * np.pi
        / k**2
        * np.hypot(blur, 0.02 * peak_omega)
        / linear.group_speed(k, fit.depth_m),
        "peak_direction_deg": np.degrees(np.arctan2(-east, -north)) % 360,
        "peak_direction_error_deg": np.degrees(spread * np.sqrt(2 * lumpiness / np.sqrt(count))),
    }
