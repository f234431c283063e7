"""Fitting the flag and the uncertainty to errors on pictures that the networks had not seen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np
from scipy.optimize import lsq_linear
from scipy.spatial import KDTree

from station.shoreline.detector.view import turned_view
from station.shoreline.network.evidence import Evidence, gather
from station.shoreline.network.placement import network_lines
from station.shoreline.network.segmentation import segment
from station.shoreline.network.witnesses import ErrorModel, objections, terms
from station.shoreline.verdict import MOST_DOUBT
from training.example import Example
from training.scores import alongside

# Of the vertices that no witness objects to, the share that is called good.
_KEPT = 0.98
# The share of good vertices that lie within two uncertainties.
_COVERED = 0.93
_RIDGE = 0.1


@dataclass(frozen=True)
class Sample:
    """One picture's evidence and errors, in units. `scored` is where it has a reference."""

    group: str
    evidence: Evidence
    errors: np.ndarray
    scored: np.ndarray


def samples(group: str, example: Example, weights: Path, grey: bool) -> Iterator[Sample]:
    """Of the picture, and with `grey` of a grey copy too."""
    view = turned_view(example.view, example.sea)
    plain = cv2.cvtColor(cv2.cvtColor(view.image, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    for name, seen in [(group, view), ("grey", replace(view, image=plain))][: 1 + grey]:
        found = segment(seen, example.sea, weights)
        if lines := network_lines(seen, found):
            evidence, points = gather(seen, found, lines), lines.line.points
            errors = KDTree(example.line).query(points)[0] / view.unit
            if (scored := evidence.drawn & alongside(example, points)).any():
                yield Sample(name, evidence, errors, scored)


def fit_error_model(found: Sequence[Sample]) -> ErrorModel:
    """Least squares on the log of the error, with each group counting the same."""
    names = list(terms(found[0].evidence))
    table = np.vstack([np.transpose(list(terms(s.evidence).values()))[s.scored] for s in found])
    errors = np.concatenate([s.errors[s.scored] for s in found])
    groups = np.concatenate([[s.group] * s.scored.sum() for s in found])
    _, index, counts = np.unique(groups, return_inverse=True, return_counts=True)
    weight = 1 / counts[index]
    ridge = _RIDGE * np.eye(len(names))[2:]
    # More doubt may never lower the error, whatever these pictures happen to suggest.
    least = [-np.inf, -np.inf, *np.zeros(len(ridge))]
    slopes = lsq_linear(
        np.vstack([table * np.sqrt(weight)[:, None], ridge]),
        np.append(np.log(errors + 1) * np.sqrt(weight), np.zeros(len(ridge))),
        (least, np.inf),
    ).x
    likely, passed = np.exp(table @ slopes), np.concatenate([_passed(s)[s.scored] for s in found])
    limit = _quantile(likely[passed], _KEPT, weight[passed])
    good = passed & (likely < limit)
    factor = _quantile((errors / likely)[good], _COVERED, weight[good]) / 2
    weights = dict(zip(names, slopes.round(3).tolist(), strict=True))
    return ErrorModel(weights, round(limit, 2), round(factor, 2))


def _passed(sample: Sample) -> np.ndarray:
    passed = ~np.any(list(objections(sample.evidence).values()), axis=0)
    return passed & (1 - passed[sample.evidence.drawn].mean() <= MOST_DOUBT)


def _quantile(values: np.ndarray, share: float, weights: np.ndarray) -> float:
    return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))
