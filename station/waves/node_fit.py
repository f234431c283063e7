"""Depth and current at each node, by weighted least squares on the dispersion relation."""

from dataclasses import dataclass

import numpy as np

from station.waves import linear

# The unknowns are the logarithm of depth, and the current east and north.
DEEPEST_M = 60.0
_DEPTHS_M = np.geomspace(0.3, DEEPEST_M, 30)
_FLOWS_MS = np.arange(-1.5, 1.6, 0.375)
# Neighbouring frequencies and directions share their data, so they count as fewer.
_SHARED = 4.0
_STEPS = 8
_NODES_AT_ONCE = 48


@dataclass(frozen=True)
class NodeFit:
    """Per node: the unknowns (3), their information matrix, and how well each wave agrees."""

    values: np.ndarray
    information: np.ndarray
    agreement: np.ndarray

    @property
    def depth_m(self) -> np.ndarray:
        return np.exp(self.values[:, 0])


def strongest(samples: np.ndarray, count: int = 160) -> np.ndarray:
    """Each node's best waves. Those of no weight are made harmless."""
    order = np.argsort(-np.nan_to_num(samples["weight"]), axis=1)[:, :count]
    kept = np.take_along_axis(samples, order, 1)
    kept[~(kept["weight"] > 0) | ~(np.linalg.norm(kept["k"], axis=-1) > 1e-4)] = (
        1,
        (0.1, 0),
        (0, 0),
        0,
        0,
    )
    return kept


def first_guess(samples: np.ndarray, flow_prior_ms: float) -> np.ndarray:
    """The depth and current on a coarse lattice that the most waves agree with."""
    guesses = np.zeros((len(samples), 3))
    ahead, aside = (grid.ravel() for grid in np.meshgrid(_FLOWS_MS, _FLOWS_MS[::2]))
    liking = 1 / (1 + 0.04 * (ahead**2 + aside**2) / flow_prior_ms**2)
    for first in range(0, len(samples), _NODES_AT_ONCE):
        own = samples[first : first + _NODES_AT_ONCE, :80]
        k = np.linalg.norm(own["k"], axis=-1)
        way = (own["k"] * own["weight"][..., None]).sum(axis=1) + 1e-12
        way /= np.linalg.norm(way, axis=1, keepdims=True)
        flows = ahead[:, None] * way[:, None] + aside[:, None] * (way[:, None, ::-1] * (1, -1))
        width = (0.04 * own["omega"] + 0.15 * k)[:, None]
        still = (own["omega"][:, None] - flows.astype("f4") @ own["k"].swapaxes(1, 2)) / width
        shells = linear.frequency(k[:, None], _DEPTHS_M[:, None].astype("f4")) / width
        closeness = np.maximum(1 - (still[:, None] - shells[:, :, None]) ** 2 / 2, 0)
        scores = np.einsum("ndfs,ns->ndf", closeness, own["weight"]) * liking
        depth, flow = np.divmod(scores.reshape(len(own), -1).argmax(axis=1), len(ahead))
        chosen = flows[np.arange(len(own)), flow]
        guesses[first : first + len(own)] = np.column_stack([np.log(_DEPTHS_M[depth]), chosen])
    return guesses


def refine(
    samples: np.ndarray, values: np.ndarray, flow_prior_ms: float, slopes: np.ndarray | None = None
) -> NodeFit:
    """Gauss-Newton, trusting less and less the waves that lie off the shell.

    `slopes` are of log depth per metre east and north. With them each wave gets the depth at its
    own centre, so that a sloping bed is not mistaken for a current.
    """
    k, omega = np.linalg.norm(samples["k"], axis=-1), samples["omega"]
    deeper = 0 if slopes is None else (samples["offset"] * slopes[:, None]).sum(-1).clip(-0.7, 0.7)
    prior = np.diag([0.1, flow_prior_ms**-2, flow_prior_ms**-2])
    scatter = np.full((len(values), 1), 0.04)
    for _ in range(_STEPS):
        depth = np.exp(values[:, :1] + deeper)
        still = linear.frequency(k, depth)
        misfit = omega - still - (samples["k"] * values[:, None, 1:]).sum(axis=-1)
        twice = np.minimum(2 * k * depth, 40)
        design = np.dstack([0.5 * still * twice / np.sinh(twice), samples["k"]])
        # A wave's error is a share of its wavenumber, which counts through the group speed.
        size = 0.5 * still * (1 + twice / np.sinh(twice)) + 0.1
        agreement = np.maximum(1 - (misfit / (4 * scatter * size)) ** 2, 0) ** 2 * (
            samples["weight"] > 0
        )
        weight = samples["weight"] * agreement
        count = np.maximum((agreement > 0).sum(axis=1, keepdims=True) - 3, 1)
        variance = (weight * (misfit / size) ** 2).sum(axis=1, keepdims=True) / count
        spread = 1.35 * np.sqrt(variance * count / (weight.sum(axis=1, keepdims=True) + 1e-9))
        scatter = np.maximum(spread, scatter / 1.5).clip(0.004, 0.06)
        weighted = design * (weight / size**2 / (_SHARED * np.maximum(variance, 1e-6)))[..., None]
        information = weighted.swapaxes(1, 2) @ design + prior
        pull = (weighted * misfit[..., None]).sum(axis=1) - values * (0, 1, 1) @ prior
        values = values + np.linalg.solve(information, pull[..., None])[..., 0].clip(-0.5, 0.5)
        values[:, 0] = values[:, 0].clip(np.log(0.15), np.log(DEEPEST_M))
    return NodeFit(values, information, agreement)
