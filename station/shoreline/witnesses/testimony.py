"""The objections to each point of a line, and how far out it may be."""

from dataclasses import dataclass, replace

import numpy as np

from station.shoreline.detector.trace import Lines
from station.shoreline.scene import Scene
from station.shoreline.witnesses.colour import AGREEMENT
from station.shoreline.witnesses.error_model import ErrorModel, error_model_of, terms_of
from station.shoreline.witnesses.evidence import gather
from station.shoreline.witnesses.flatness import FLAT
from station.shoreline.witnesses.motion import Motion, motion_across
from station.shoreline.witnesses.profiles import Profiles
from storage.doubts import Doubt
from storage.records import LEAST_CONFIDENCE

# In half metres: how wide the network's own doubt may be, with colour behind it and without.
_MOST_UNSURE, _MOST_UNSURE_IN_GREY = 17, 13
# In half metres, beyond the size of a cusp.
_MOST_BULGE = 5
# A crest is placed better than the edge behind it, which the error model was fitted to.
_CREST_SHARE = 0.5


@dataclass(frozen=True)
class Testimony:
    """One value for each point. `terms` is what the error model was given, if one was asked.

    `unopposed` are then the points that no witness objects to, but for that model.
    """

    objections: dict[Doubt, np.ndarray]
    confidence: np.ndarray
    uncertainty_px: np.ndarray
    terms: np.ndarray | None = None
    unopposed: np.ndarray | None = None


def self_check(scene: Scene, lines: Lines, errors: ErrorModel | None = None) -> Testimony:
    """For the classic methods, which have only their own edge and the variance image to go by."""
    line = lines.line
    objections = _common_objections(lines, _motion(scene, lines))
    objections[Doubt.FAINT] = line.confidence < LEAST_CONFIDENCE
    return Testimony(objections, line.confidence, _with_move(lines, line.uncertainty_px))


def cross_check(scene: Scene, lines: Lines, errors: ErrorModel | None = None) -> Testimony:
    """For the network's line. `errors` replaces the error model that ships with the weights."""
    model, line = errors or error_model_of(scene.weights), lines.line
    evidence, motion = gather(scene, lines), _motion(scene, lines)
    terms = terms_of(evidence)
    likely_px = scene.view.half_metre_px * model.likely_error(terms)
    uncertainty_px = model.uncertainty_per_error * likely_px
    on_break = lines.feature == "shore_break"
    crest = on_break & (line.confidence >= LEAST_CONFIDENCE)
    most_unsure = _MOST_UNSURE_IN_GREY if evidence.grey else _MOST_UNSURE
    objections = _common_objections(lines, motion) | {
        Doubt.EDGE_OF_VIEW: ~evidence.in_view,
        Doubt.BULGE: evidence.bulge > _MOST_BULGE,
        Doubt.COLOUR_DIFFERS: evidence.colour_differs,
        Doubt.NO_COLOUR: evidence.grey & ~motion.sea_moves & ~crest,
        Doubt.NETWORK_UNSURE: evidence.unsure > most_unsure,
        Doubt.FAINT: on_break & ~crest,
        Doubt.WET_FLAT: evidence.short_of_swash,
    }
    unopposed = ~np.any(list(objections.values()), axis=0)
    if on_break:
        uncertainty_px = np.hypot(line.uncertainty_px, _CREST_SHARE * uncertainty_px)
    if on_break or evidence.grey:
        # The error model knows neither a crest nor a variance image, which vouch for these lines.
        risk = (evidence.unsure / most_unsure) ** 2
    else:
        risk = model.risk(terms)
        too_risky = model.risk(terms_of(replace(evidence, flat=0 * evidence.flat))) > 1
        # Kept apart, so that a station which knows its beach to be steep can set the flat aside.
        objections[Doubt.LARGE_ERROR] = too_risky
        objections[Doubt.WET_FLAT] |= (risk > 1) & ((evidence.flat > FLAT) | ~too_risky)
    uncertainty_px = _with_move(lines, uncertainty_px)
    return Testimony(objections, 1 / (1 + risk), uncertainty_px, terms, unopposed)


def _motion(scene: Scene, lines: Lines) -> Motion:
    """At the water's edge, for each point of the line."""
    if scene.view.variance is None or len(lines.edge.points) < 2:
        return Motion(*np.zeros((3, len(lines.line.points)), bool))
    found = motion_across(Profiles.across(scene.view, lines.edge), scene.view.variance)
    beside = lines.line.nearest_on(lines.edge)
    return Motion(*(each[beside] for each in vars(found).values()))


def _common_objections(lines: Lines, motion: Motion) -> dict[Doubt, np.ndarray]:
    return {
        Doubt.LAND_MOVES: motion.land_moves,
        # A shore break is in the swash, wherever the sand behind it ends.
        Doubt.STILL_WATER: motion.swash_further_out & (lines.feature != "shore_break"),
        Doubt.TAUGHT_FAR: _moved(lines) > AGREEMENT,
    }


def _moved(lines: Lines) -> np.ndarray:
    """How far a site model moved each point, in half metres."""
    if lines.untaught is None:
        return np.zeros(len(lines.line.points))
    return lines.line.distance_to(lines.untaught.line)


def _with_move(lines: Lines, uncertainty_px: np.ndarray) -> np.ndarray:
    """Two uncertainties about a taught line reach back to the edge that the picture shows."""
    return np.maximum(uncertainty_px, _moved(lines) * lines.line.column_px / 2)
