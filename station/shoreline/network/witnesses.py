"""Whether a line is good, by independent witnesses, and how far out it may be."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from station.shoreline.detector import fields
from station.shoreline.detector.trace import LEAST_SUPPORT, Lines, Trace
from station.shoreline.detector.view import PlanView
from station.shoreline.network.evidence import Evidence, apart, gather
from station.shoreline.network.segmentation import Segmentation
from storage.records import LEAST_CONFIDENCE

# The most confidence that a doubtful vertex has, even after rounding in a file.
DOUBTFUL = 0.45

# In units: how close the colour method must come to bear a line out.
_AGREEMENT = 13
# And how wide the network's own doubt may be, with the colour method behind it and without.
_MOST_UNSURE, _MOST_UNSURE_IN_GREY = 17, 13
_MOST_BULGE = 3
_CREST_SHARE = 0.5
_GROSS = 30

_LITTLE_LAND = "too little land or sea is in view beside the line"
_LAND_MOVES = "the variance image shows waves on the landward side"
_UNBACKED = "the colour method finds the shore elsewhere"
_NO_COLOUR = "the picture has no colour, shore break or variance image to check the line by"
_UNSURE = "the network is unsure where the water begins"
_WEAK = "the witnesses agree only weakly"
_NO_SHORE = "the network sees no shore near the line"
_BULGE = "the line bulges suddenly, as round a patch of foam or a shadow"
_FAINT = "the line is faint, or has rivals"


@dataclass(frozen=True)
class Judged:
    """A line with each point's confidence and uncertainty, and the commonest reason for doubt."""

    line: Trace
    feature: str
    confidence: np.ndarray
    uncertainty_px: np.ndarray
    doubt: str = ""


@dataclass(frozen=True)
class ErrorModel:
    """Fitted to the errors that networks made on pictures and sites left out of their training.

    A vertex is good while its likely error is under `good_within` units.
    """

    weights: dict[str, float]
    good_within: float
    uncertainty_per_error: float

    def likely_error(self, evidence: Evidence) -> np.ndarray:
        return np.exp(sum(self.weights[name] * term for name, term in terms(evidence).items()))


@cache
def error_model_of(weights: Path) -> ErrorModel:
    """Each network has its own, in a JSON file of the same name."""
    return ErrorModel(**json.loads(weights.with_suffix(".json").read_text("utf-8")))


def unchecked(line: Trace, feature: str) -> Judged:
    """A line on its own method's word."""
    return Judged(line, feature, line.confidence, line.uncertainty_px)


def terms(evidence: Evidence) -> dict[str, np.ndarray]:
    """What the log of the likely error is a weighted sum of."""
    local = {
        "network": np.log1p(evidence.network),
        "colour": fields.smooth(np.log1p(evidence.colour), 3),
        "colour_doubt": evidence.colour_doubt,
    }
    # Trouble on one stretch of a picture is a warning for the rest.
    ones, weight = np.ones(len(evidence.drawn)), evidence.drawn + 1e-9
    whole = {f"whole_{name}": ones * np.average(v, weights=weight) for name, v in local.items()}
    return {"constant": ones, "grey": ones * evidence.grey, **local, **whole}


def objections(evidence: Evidence) -> dict[str, np.ndarray]:
    """Where each witness denies that the line is good, whatever its likely error."""
    return {
        _LITTLE_LAND: ~evidence.in_view,
        _LAND_MOVES: evidence.swash < 0,
        _BULGE: evidence.bulge > _MOST_BULGE,
        _UNBACKED: evidence.colour > _AGREEMENT,
        _NO_COLOUR: evidence.grey & (evidence.swash <= 0) & ~evidence.crest,
        _UNSURE: evidence.network > (_MOST_UNSURE_IN_GREY if evidence.grey else _MOST_UNSURE),
    }


def judge(view: PlanView, found: Segmentation, lines: Lines, model: ErrorModel) -> Judged:
    evidence, line = gather(view, found, lines), lines.line
    error = model.likely_error(evidence)
    # The model's grey pictures had neither a shore break nor a variance image, so it is no judge.
    risk = evidence.network / _MOST_UNSURE_IN_GREY if evidence.grey else error / model.good_within
    confidence = 1 / (1 + risk**2)
    uncertainty = view.unit * model.uncertainty_per_error * error
    doubts = {**objections(evidence), _WEAK: confidence < LEAST_CONFIDENCE}
    if lines.feature == "shore_break":
        # A crest is placed better than the edge behind it, which the model was fitted to.
        uncertainty = np.hypot(line.uncertainty_px, _CREST_SHARE * uncertainty)
        doubts[_FAINT] = ~evidence.crest
    return _doubted(Judged(line, lines.feature, confidence, uncertainty), doubts)


def moved(judged: Judged, taught: Trace) -> Judged:
    """A taught line, which is no surer than the one that it was moved from."""
    beside = taught.nearest_on(judged.line)
    confidence, uncertainty = judged.confidence[beside], judged.uncertainty_px[beside]
    uncertainty = np.maximum(uncertainty, taught.uncertainty_px)
    return Judged(taught, "taught", confidence, uncertainty, judged.doubt)


def on_colour(lines: Lines | None, by_colour: Lines, taught: Trace) -> Judged:
    """A line taught on the colour method. It is doubtful where the network sees no shore."""
    away = apart(by_colour.edge, lines.edge if lines else None)[taught.nearest_on(by_colour.edge)]
    doubts = {
        _NO_SHORE: np.minimum(away, apart(taught, lines.line if lines else None)) > _GROSS,
        _FAINT: taught.confidence < LEAST_CONFIDENCE,
    }
    return _doubted(unchecked(taught, "taught"), doubts)


def _doubted(judged: Judged, doubts: dict[str, np.ndarray]) -> Judged:
    doubtful = np.any(list(doubts.values()), axis=0)
    confidence = np.where(doubtful, judged.confidence.clip(max=DOUBTFUL), judged.confidence)
    drawn = judged.line.support > LEAST_SUPPORT
    reason = (
        max(doubts, key=lambda name: doubts[name][drawn].sum()) if doubtful[drawn].any() else ""
    )
    return Judged(judged.line, judged.feature, confidence, judged.uncertainty_px, reason)
