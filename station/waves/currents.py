"""The current at the nodes where the waves resolve it, and still water at the others."""

from dataclasses import dataclass, fields, replace

import numpy as np

from station.waves.node_fit import NodeFit, believed
from station.waves.nodes import Nodes

# The least error of a current, and the largest with which it is reported.
_FLOW_FLOOR_MS, _MOST_FLOW_ERROR_MS = 0.012, 0.15
_FALSE_FLOW_PER_SLOPE_MS, _MOST_FALSE_FLOW_MS = 7.0, 0.06
# The current to allow for where none is resolved. A coast blocks cross-shore flow, but undertow and
# rips leave about this much.
_USUAL_FLOW_MS = 0.1


@dataclass(frozen=True)
class Settled:
    """Each node's chosen fit, and its current with standard errors, NaN where unresolved.

    `variance` is that of log depth, including the current's share. It is NaN where there is no
    depth.
    """

    fit: NodeFit
    variance: np.ndarray
    flow_ms: np.ndarray
    flow_error_ms: np.ndarray


def settle(samples: np.ndarray, flowing: NodeFit, still: NodeFit, nodes: Nodes) -> Settled:
    """The fit with a current where that is resolved, and elsewhere the fit to still water."""
    good = believed(samples, flowing)
    flow, covariance = _pooled(flowing, good, nodes)
    change = np.nan_to_num(flow - flowing.values[:, 1:])
    log_depth = (flowing.values[:, 0] - (_coupling(flowing) * change).sum(axis=1)).clip(-3, 5)
    flowing = replace(flowing, values=np.column_stack([log_depth, np.nan_to_num(flow)]))
    slope = np.linalg.norm(nodes.slopes(np.where(good, log_depth, np.nan)), axis=1)
    kh = flowing.depth_m * _mean_k(samples, flowing)
    # In shallow water a sloping bed passes for a current. The size of that false current is fitted
    # to simulations.
    false_flow = _FALSE_FLOW_PER_SLOPE_MS * slope * flowing.depth_m / np.maximum(kh, 0.1) ** 4
    errors = np.hypot(np.sqrt(np.diagonal(covariance, 0, 1, 2)), _FLOW_FLOOR_MS)
    still_fits = believed(samples, still)
    # Harmonics in shallow water can always be read as a following current over a higher bed.
    sharp = still_fits & (nodes.mean(np.where(still_fits, still.bound_share, np.nan)) > 0.5)
    sharp &= still.main_k * still.depth_m < 1
    resolved = nodes.in_company(
        good
        & ~sharp
        & (errors.max(axis=1) < _MOST_FLOW_ERROR_MS)
        & (false_flow < _MOST_FALSE_FLOW_MS)
    )
    fit = _either(resolved | ~still_fits, flowing, still)
    coupling = _coupling(fit)
    flow_variance = np.einsum("ni,nij,nj->n", coupling, covariance, coupling)
    # An unresolved current is left out of the depth. Whatever of it exceeds its own noise is added
    # to the depth's error.
    hinted = np.where(good & ~sharp, (coupling * flow).sum(axis=1) ** 2 - flow_variance, 0).clip(0)
    unknown = hinted + (coupling**2).sum(axis=1) * _USUAL_FLOW_MS**2
    variance = 1 / fit.information[:, 0, 0] + np.where(resolved, flow_variance, unknown)
    shown = np.where(resolved, 1, np.nan)[:, None]
    return Settled(
        fit,
        np.where(resolved | still_fits, variance, np.nan),
        shown * flow,
        shown * np.hypot(errors, false_flow[:, None] / 2),
    )


def _pooled(fit: NodeFit, good: np.ndarray, nodes: Nodes) -> tuple[np.ndarray, np.ndarray]:
    """The current and its covariance. Neighbours that agree on it pool their evidence."""
    flow = np.where(good[:, None], fit.values[:, 1:], np.nan)
    own = np.linalg.inv(fit.information)[:, 1:, 1:]
    total, pull = np.tile(1e-6 * np.eye(2), (len(flow), 1, 1)), np.zeros((len(flow), 2, 1))
    for step, other, spread in zip(nodes.STEPS, nodes.around(flow), nodes.around(own), strict=True):
        apart, spread = (other - flow)[..., None], np.where(np.isnan(spread), np.eye(2), spread)
        surprise = (apart * np.linalg.solve(own + spread, apart)).sum(axis=(1, 2))
        # Windows overlap, so a neighbour adds only half of what it knows.
        trust = np.nan_to_num(np.exp(-surprise / 8)) * (0.5 if step.any() else 1)
        information = np.linalg.inv(spread) * trust[:, None, None]
        total += information
        pull += information @ np.nan_to_num(apart)
    covariance = np.linalg.inv(total)
    return flow + (covariance @ pull)[..., 0], covariance


def _coupling(fit: NodeFit) -> np.ndarray:
    """How far log depth falls for each m/s of current east and north."""
    return fit.information[:, 0, 1:] / fit.information[:, :1, 0]


def _mean_k(samples: np.ndarray, fit: NodeFit) -> np.ndarray:
    weight = samples["weight"] * fit.agreement * (1 - fit.bound)
    total = (np.linalg.norm(samples["k"], axis=-1) * weight).sum(axis=1)
    return total / (weight.sum(axis=1) + 1e-9)


def _either(first: np.ndarray, one: NodeFit, other: NodeFit) -> NodeFit:
    pairs = ((getattr(one, each.name), getattr(other, each.name)) for each in fields(NodeFit))
    return NodeFit(*(np.where(first, a.T, b.T).T for a, b in pairs))
