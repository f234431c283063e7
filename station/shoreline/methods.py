"""The ways to find a shoreline. Each proposes a candidate, and names the witnesses to check it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from station.shoreline.detector import classic
from station.shoreline.detector.colour import colour_lines
from station.shoreline.detector.trace import Lines
from station.shoreline.network.placement import network_lines
from station.shoreline.scene import Scene
from station.shoreline.witnesses.error_model import ErrorModel
from station.shoreline.witnesses.testimony import Testimony, cross_check, self_check

Method = Literal["default", "colour", "sobel", "ccd"]


@dataclass(frozen=True)
class Recipe:
    """Raise `version` when a method's results change, so that stations process again.

    With `trims_rim`, stretches that hug the edge of the view are dropped.
    """

    candidate: Callable[[Scene], Lines | None]
    witnesses: Callable[[Scene, Lines, ErrorModel | None], Testimony]
    version: int
    trims_rim: bool = False


METHODS: dict[Method, Recipe] = {
    "default": Recipe(
        lambda scene: network_lines(scene.view, scene.segmentation), cross_check, 3, trims_rim=True
    ),
    "colour": Recipe(lambda scene: colour_lines(scene.view), self_check, 2),
    "sobel": Recipe(lambda scene: classic.sobel(scene.view), self_check, 2),
    "ccd": Recipe(lambda scene: classic.colour_divergence(scene.view), self_check, 2),
}
