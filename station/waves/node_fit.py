"""Depth and current at each node, by weighted least squares on the dispersion relation.

A wave is either free, and lies on the dispersion shell, or bound: a harmonic of a sharp crest,
which travels at the speed of the main wave, its carrier. Both are fitted, as a mixture.

Taken for free waves, harmonics would look like a strong following current over a shallow bed. Each
wave is fitted to the depth at the centre of its own energy, so that a slope is no current either.
"""

from dataclasses import dataclass

import numpy as np

from station.waves import linear

# The deepest bed that is tried.
DEEPEST_M = 60.0
# The largest relative scatter of wavenumbers about the dispersion curve that is still fitted.
RAGGED = 0.06
_DEPTHS_M = np.geomspace(0.3, DEEPEST_M, 30)
_FLOWS_MS = np.arange(-1.5, 1.6, 0.375)
# Neighbouring frequencies and directions share their data, so this many count as one.
_WAVES_PER_INDEPENDENT_SAMPLE = 4.0
_STEPS = 8
_NODES_AT_ONCE = 48
_LEAST_WAVES, _LEAST_SHARE = 8, 0.45
# A harmonic has at least this multiple of its carrier's wavenumber, and lies within 35 degrees of
# it (the cosine).
_HARMONIC_K, _HARMONIC_COSINE = 1.4, 0.82
# In rad/s. A drifting pattern also travels at one speed, but its energy lies at periods over 18 s.
_SLOWEST_CARRIER = 0.35


@dataclass(frozen=True)
class NodeFit:
    """Per node: `values` (log depth, current east and north) and their information matrix.

    `agreement` says how well each wave fits, from 0 to 1. `bound` is each wave's chance of being a
    harmonic, and `bound_share` the share of the short waves that are. `main_k` is their carrier's
    wavenumber, and `scatter` the waves' relative error in wavenumber.
    """

    values: np.ndarray
    information: np.ndarray
    agreement: np.ndarray
    bound: np.ndarray
    bound_share: np.ndarray
    main_k: np.ndarray
    scatter: np.ndarray

    @property
    def depth_m(self) -> np.ndarray:
        return np.exp(self.values[:, 0])


def believed(samples: np.ndarray, fit: NodeFit) -> np.ndarray:
    """The nodes at which enough of the waves agree on one depth."""
    share = (samples["weight"] * fit.agreement).sum(axis=1) / (samples["weight"].sum(axis=1) + 1e-9)
    # A stray peak can also agree by passing for a harmonic, so more is asked where those abound.
    least = _LEAST_SHARE + 0.1 * fit.bound_share
    return ((fit.agreement > 0.3).sum(axis=1) >= _LEAST_WAVES) & (share > least)


def centre_offsets(samples: np.ndarray, fit: NodeFit) -> np.ndarray:
    """From each node to the centre of its agreeing waves, in metres east and north."""
    weight = (samples["weight"] * fit.agreement)[..., None]
    return (samples["offset"] * weight).sum(axis=1) / (weight.sum(axis=1) + 1e-9)


def strongest(samples: np.ndarray, count: int = 160) -> np.ndarray:
    """Each node's best waves. Those of no weight get values that cannot divide by zero."""
    order = np.argsort(-np.nan_to_num(samples["weight"]), axis=1)[:, :count]
    kept = np.take_along_axis(samples, order, 1)
    void = ~(kept["weight"] > 0) | ~(np.linalg.norm(kept["k"], axis=-1) > 1e-4)
    kept[void] = 0
    kept["omega"][void], kept["k"][void] = 1, (0.1, 0)
    return kept


def _carriers(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each node's main wavenumber, and which of its waves could be harmonics of that."""
    k, strength = np.linalg.norm(samples["k"], axis=-1), samples["energy"] * samples["weight"]
    share = (strength / (strength.max(axis=1, keepdims=True) + 1e-30)) ** 2 + 1e-12
    share /= share.sum(axis=1, keepdims=True)
    main = 1 / (share / k).sum(axis=1, keepdims=True)
    heading = (samples["k"] * (share / k)[..., None]).sum(axis=1, keepdims=True)
    along = (samples["k"] * heading).sum(axis=-1) > _HARMONIC_COSINE * k * np.linalg.norm(
        heading, axis=-1
    )
    waving = (share * samples["omega"]).sum(axis=1, keepdims=True) > _SLOWEST_CARRIER
    return main, along & waving & (k > _HARMONIC_K * main)


def first_guess(samples: np.ndarray, flow_prior_ms: float) -> np.ndarray:
    """The depth and current on a coarse lattice that the most waves agree with.

    The result is (node, 2, unknown): with any current, and with none.
    """
    guesses = np.zeros((len(samples), 2, 3))
    ahead, aside = (grid.ravel() for grid in np.meshgrid(_FLOWS_MS, _FLOWS_MS[::2]))
    prior_weight = 1 / (1 + 0.04 * (ahead**2 + aside**2) / flow_prior_ms**2)
    no_flow, depths = prior_weight.argmax(), _DEPTHS_M[:, None].astype("f4")
    for first in range(0, len(samples), _NODES_AT_ONCE):
        own = samples[first : first + _NODES_AT_ONCE, :80]
        k, (main, harmonic) = np.linalg.norm(own["k"], axis=-1), _carriers(own)
        heading = (own["k"] * own["weight"][..., None]).sum(axis=1) + 1e-12
        heading /= np.linalg.norm(heading, axis=1, keepdims=True)
        flows = ahead[:, None] * heading[:, None] + aside[:, None] * (
            heading[:, None, ::-1] * (1, -1)
        )
        width = (0.04 * own["omega"] + 0.15 * k)[:, None]
        still = (own["omega"][:, None] - flows.astype("f4") @ own["k"].swapaxes(1, 2)) / width
        shells = linear.frequency(k[:, None], depths) / width
        closeness = np.maximum(1 - (still[:, None] - shells[:, :, None]) ** 2 / 2, 0)
        # Harmonics look like a following current, so they are tried only as its alternative.
        lines = linear.frequency(main[:, None], depths) * (k / main)[:, None] / width
        bound = (1 - (still[:, None, no_flow] - lines) ** 2 / 2) * harmonic[:, None]
        closeness[:, :, no_flow] = np.maximum(closeness[:, :, no_flow], 0.9 * bound)
        scores = np.einsum("ndfs,ns->ndf", closeness, own["weight"]) * prior_weight
        depth, flow = np.divmod(scores.reshape(len(own), -1).argmax(axis=1), len(ahead))
        chosen = flows[np.arange(len(own)), flow]
        at = slice(first, first + len(own))
        guesses[at, 0] = np.column_stack([np.log(_DEPTHS_M[depth]), chosen])
        guesses[at, 1, 0] = np.log(_DEPTHS_M[scores[..., no_flow].argmax(axis=1)])
    return guesses


def refine(
    samples: np.ndarray, values: np.ndarray, flow_prior_ms: float, slopes: np.ndarray | None = None
) -> NodeFit:
    """Gauss-Newton, trusting less and less the waves that are neither free nor bound.

    `slopes` are of log depth per metre east and north. With them each wave gets the depth at its
    own centre, so that a sloping bed is not mistaken for a current.
    """
    k, omega = np.linalg.norm(samples["k"], axis=-1), samples["omega"]
    (main, harmonic), (east, north) = _carriers(samples), np.moveaxis(samples["k"], -1, 0)
    # Along the first axis each wave is tried as free and as bound. `pace` is the wavenumber that
    # sets its speed in each case, and `allowed` whether the case applies.
    pace = np.array([k, np.where(harmonic, main, k)])
    allowed = np.array([np.ones_like(harmonic), harmonic]) & (samples["weight"] > 0)
    deeper = 0 if slopes is None else (samples["offset"] * slopes[:, None]).sum(-1).clip(-0.7, 0.7)
    prior = np.diag([0.1, flow_prior_ms**-2, flow_prior_ms**-2])
    scatter, share = np.full((len(values), 1), 0.04), np.full((len(values), 1), 0.3)
    for _ in range(_STEPS):
        depth = np.exp(values[:, :1] + deeper).astype("f4")
        still, two_kh = linear.frequency(pace, depth) * k / pace, np.minimum(2 * pace * depth, 40)
        felt = two_kh / np.sinh(two_kh)
        misfit = omega - still - (samples["k"] @ values[:, 1:, None].astype("f4"))[..., 0]
        # A wave's error is a share of its wavenumber, which counts through the group speed.
        size = 0.5 * still * (1 + felt) + 0.1
        off = (misfit / (scatter * size)) ** 2
        odds = np.exp(((off[0] - off[1]) / 2).clip(-30, 30)) * share / (1 - share) * harmonic
        bound = odds / (1 + odds)
        agreement = np.maximum(1 - off / 16, 0) ** 2 * allowed * np.array([1 - bound, bound])
        weight = samples["weight"] * agreement
        short = (weight * harmonic).sum(axis=2, keepdims=True)
        share = ((short[1] + 0.05) / (short.sum(axis=0) + 0.5)).clip(0.01, 0.99)
        # Where the carriers differ in speed among themselves, their harmonics say little.
        weight[1] /= 1 + ((1 - felt[1]) / 0.15) ** 2
        total = weight.sum(axis=(0, 2))[:, None] + 1e-9
        count = np.maximum((agreement.sum(axis=0) > 0.01).sum(axis=1, keepdims=True) - 3, 1)
        squares = (weight * (misfit / size) ** 2).sum(axis=(0, 2))[:, None]
        scatter = np.maximum(1.35 * np.sqrt(squares / total), scatter / 1.5).clip(0.004, RAGGED)
        weight /= size**2 * _WAVES_PER_INDEPENDENT_SAMPLE * np.maximum(squares / count, 1e-6)
        design = np.stack(np.broadcast_arrays(0.5 * still * felt, east, north), axis=-1)
        weighted = (design * weight[..., None]).swapaxes(2, 3)
        information = (weighted @ design).sum(axis=0) + prior
        pull = (weighted @ misfit[..., None]).sum(axis=0) - (values * (0, 1, 1) @ prior)[..., None]
        values = values + np.linalg.solve(information, pull)[..., 0].clip(-0.5, 0.5)
        values[:, 0] = values[:, 0].clip(np.log(0.15), np.log(DEEPEST_M))
    return NodeFit(
        values, information, agreement.sum(axis=0), bound, *np.hstack([share, main, scatter]).T
    )
