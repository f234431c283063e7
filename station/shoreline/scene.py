"""A picture as every method and every witness receives it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from station.shoreline.detector.view import PlanView, Side, turned_view
from station.shoreline.network.segmentation import WEIGHTS, Segmentation, segment


@dataclass(frozen=True)
class Scene:
    """`view` has been turned so that its sea, which was at `sea`, is on the right."""

    view: PlanView
    sea: Side
    weights: Path = WEIGHTS

    @classmethod
    def of(cls, view: PlanView, sea: Side, weights: Path = WEIGHTS) -> "Scene":
        return cls(turned_view(view, sea), sea, weights)

    @cached_property
    def segmentation(self) -> Segmentation:
        """The network's land and water. It runs only for a method that asks."""
        return segment(self.view, self.sea, self.weights)
