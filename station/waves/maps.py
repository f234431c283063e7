"""From the nodes' fits to depth and local waves, with their errors."""

import numpy as np

from station.waves import linear
from station.waves.currents import Settled
from station.waves.node_fit import DEEPEST_M, RAGGED, NodeFit, believed
from station.waves.nodes import Nodes

# The least error of a depth, since linear theory is no better: as a fraction, in metres, and as a
# fraction where crests are sharp.
_DEPTH_FLOOR, _DEPTH_FLOOR_M, _SHARP_FLOOR = 0.012, 0.1, 0.06
# At the sea's edge a window is cut short, so its waves lie to one side of the node. This is the
# depth's relative error for each window sigma of that distance.
_EDGE_ERROR = 0.1
# The largest relative error of a depth that is reported: from the fit alone, and with an unresolved
# current's share.
_MOST_FIT_ERROR, _MOST_DEPTH_ERROR = 0.08, 0.2
# A depth needs this many waves that feel the bed, with kh below this. At kh = 2 the bed slows a
# wave by only 2%.
_FELT_KH, _LEAST_FEELING = 1.7, 4
# Some dispersion curve passes through any scattered set of waves, so a loose fit must explain this
# share of their energy.
_LEAST_EXPLAINED = 2 / 3


def depths(
    samples: np.ndarray,
    settled: Settled,
    nodes: Nodes,
    bores: tuple[np.ndarray, np.ndarray],
    aside: np.ndarray,
) -> dict[str, np.ndarray]:
    """Each node's depth and its error, NaN where unresolved.

    `bores` holds the bores' heights and errors. `aside` is how far the centre of the node's waves
    lies from it, in sigmas of its window.
    """
    fit = settled.fit
    k = np.linalg.norm(samples["k"], axis=-1)
    feeling = (k * fit.depth_m[:, None] < _FELT_KH) * fit.agreement
    energy = samples["energy"] * samples["weight"]
    energy /= energy.sum(axis=1, keepdims=True) + 1e-30
    explained = nodes.mean((energy * fit.agreement).sum(axis=1))
    # The mean wavenumber of a broad, skewed spectrum is off by about its relative variance, and the
    # depth by twice that.
    skew = 2 * (energy * samples["breadth"] ** 2).sum(axis=1)
    known = nodes.in_company(
        (feeling.sum(axis=1) >= _LEAST_FEELING)
        & (fit.depth_m < 0.9 * DEEPEST_M)
        & (fit.information[:, 0, 0] > _MOST_FIT_ERROR**-2)
        & (settled.variance + skew**2 < _MOST_DEPTH_ERROR**2)
        & ((fit.scatter < 0.9 * RAGGED) | (explained > _LEAST_EXPLAINED))
    )
    height, height_error = bores
    depth = np.where(known, fit.depth_m - height, np.nan)
    # What scatters the waves about the dispersion curve also biases them, so it does not average
    # out.
    shares = (fit.scatter, skew, _DEPTH_FLOOR, _SHARP_FLOOR * fit.bound_share, _EDGE_ERROR * aside)
    variance = depth**2 * (settled.variance + sum(share**2 for share in shares)) + _DEPTH_FLOOR_M**2
    return {"depth_m": depth, "depth_error_m": np.sqrt(variance + height_error**2)}


def local_waves(
    samples: np.ndarray, fit: NodeFit, nodes: Nodes, peak_omega: float, gain: np.ndarray
) -> dict[str, np.ndarray]:
    """Length and direction at the sea's peak frequency. `gain` undoes the imaging of each wave."""
    weight = np.sqrt(samples["energy"]) * gain * fit.agreement
    weight = weight * np.exp(-0.5 * ((samples["omega"] / peak_omega - 1) / 0.13) ** 2)
    weight /= weight.sum(axis=1, keepdims=True) + 1e-20
    units = samples["k"] / np.linalg.norm(samples["k"], axis=-1, keepdims=True)
    known = believed(samples, fit) & (weight.sum(axis=1) > 0.5)
    own = np.column_stack([(units * weight[..., None]).sum(axis=1), (weight**2).sum(axis=1)])
    own[~known] = np.nan
    count = np.maximum(np.isfinite(nodes.around(own[:, 0])).sum(axis=0), 1)
    east, north, squared_weights = np.where(known, nodes.mean(own).T, np.nan)
    steadiness = np.hypot(east, north)
    spread = np.sqrt(2 * np.maximum(1 - steadiness, 1e-4))
    along = (fit.values[:, 1] * east + fit.values[:, 2] * north) / steadiness
    k = linear.wavenumber(peak_omega, fit.depth_m)
    for _ in range(5):
        k = linear.wavenumber(np.maximum(peak_omega - k * along, peak_omega / 2), fit.depth_m)
    two_kh = np.minimum(2 * k * fit.depth_m, 40)
    change = np.column_stack([0.5 * peak_omega * two_kh / np.sinh(two_kh), k * east, k * north])
    omega_error = np.sqrt(np.einsum("ni,nij,nj->n", change, np.linalg.inv(fit.information), change))
    k_error = np.hypot(omega_error, 0.02 * peak_omega) / linear.group_speed(k, fit.depth_m)
    return {
        "peak_wavelength_m": 2 * np.pi / k,
        "peak_wavelength_error_m": 2 * np.pi * k_error / k**2,
        "peak_direction_deg": np.degrees(np.arctan2(-east, -north)) % 360,
        "peak_direction_error_deg": np.degrees(
            spread * np.sqrt(2 * squared_weights / np.sqrt(count))
        ),
    }
