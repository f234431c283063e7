"""What the picture says of each point of the network's line."""

from dataclasses import dataclass

import numpy as np

from station.shoreline.detector import edges, fields
from station.shoreline.detector.trace import Lines
from station.shoreline.detector.view import is_grey
from station.shoreline.scene import Scene
from station.shoreline.witnesses.colour import colour_differs, short_of_swash
from station.shoreline.witnesses.flatness import FLAT, flatness
from station.shoreline.witnesses.profiles import Profiles

# In half metres: how far the network is heard, and the land and sea that must be in view.
_REACH, _LEAST_LAND, _LEAST_SEA = 40, 8, 12
# A line that meets the picture's edge at a slant is short of one side for a few profiles only.
_SLANT_PROFILES = 8


@dataclass(frozen=True)
class Evidence:
    """One value for each point of a line. Lengths are across the shore, in half metres.

    `unsure` is the width over which the network is unsure of land and water, or at odds with the
    water's edge. `flat` runs from 0 on plain sand to 1 on a wet flat, and is 0 with no colour.
    `short_of_swash` is true where the first ripples on such a flat lie well beyond the line.
    `bulge` is how far the line leaves its own course. A `grey` picture has no colour to check by.
    """

    unsure: np.ndarray
    flat: np.ndarray
    short_of_swash: np.ndarray
    colour_differs: np.ndarray
    bulge: np.ndarray
    in_view: np.ndarray
    grey: bool


def gather(scene: Scene, lines: Lines) -> Evidence:
    profiles = Profiles.across(scene.view, lines.edge)
    beside, grey = lines.line.nearest_on(lines.edge), is_grey(scene.view)
    unsure, in_view = (each[beside] for each in _by_network(scene, profiles))
    if lines.untaught:
        # A site model may move a line by its own convention, which the network does not know.
        nearest = lines.line.nearest_on(lines.untaught.edge)
        before = _by_network(scene, Profiles.across(scene.view, lines.untaught.edge))
        unsure, in_view = np.minimum(unsure, before[0][nearest]), in_view | before[1][nearest]
    flat, differs, short = np.zeros(len(beside)), *np.zeros((2, len(beside)), bool)
    if not grey:
        differs = colour_differs(scene, lines, profiles)
    # A shore break lies in the swash, whatever shines behind it.
    if not grey and lines.feature == "water_edge":
        flat = flatness(profiles, lines.edge.drawn)[beside]
        if (flat > FLAT).any():
            short = (flat > FLAT) & short_of_swash(scene, lines)
    return Evidence(unsure, flat, short, differs, edges.bulge(lines.line), in_view, grey)


def _by_network(scene: Scene, profiles: Profiles) -> tuple[np.ndarray, np.ndarray]:
    """The width of each profile on the wrong side by the network, and whether both sides show."""
    found = scene.segmentation
    wet = 0.5 + 0.5 * np.tanh(found.at(found.odds, profiles.strip.cells) / 2)
    expected = (np.sign(profiles.strip.offsets) + 1) / 2
    land, sea = (
        fields.smooth((profiles.between(*band) & side).sum(axis=1), _SLANT_PROFILES)
        for band, side in (((-_REACH, -1), wet < 0.5), ((1, _REACH), wet >= 0.5))
    )
    in_view = (land >= _LEAST_LAND) & (sea >= _LEAST_SEA)
    return profiles.total(abs(wet - expected), -_REACH, _REACH), in_view
