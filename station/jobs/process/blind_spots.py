"""What each view gave to its round, and the true reason for the gaps where it gave nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from station.folder import Station
from station.shoreline import verdict
from storage import calibrations, sight
from storage.calibrations import Calibration
from storage.doubts import Doubt
from storage.records import Line, Position, Transect
from storage.shorelines import DECISIONS, Shoreline
from storage.sight import COVERED, MEASURED
from storage.times import to_seconds

REPEATED, NO_IMAGE = "repeated", "no_image"

_POINTS_PER_TRANSECT = 40


@dataclass(frozen=True)
class RoundViews:
    """By preset: the ids of the views that were used, and the reasons of those that were not."""

    used: dict[str, int] = field(default_factory=dict)
    blind: dict[str, str] = field(default_factory=dict)
    repeated: tuple[int, ...] = ()


class BlindSpots:
    """Knows which stretches of the transects each preset watches."""

    def __init__(self, station: Station, transects: Sequence[Transect]) -> None:
        self._station, self._versions = station, calibrations.history(station.db)
        mounted = (preset.name for preset in station.config.presets if not preset.handheld)
        self._began = {name: sight.first_image(station.db, name) for name in mounted}
        ends = np.array([(each.start, each.end) for each in transects], float).reshape(-1, 2, 2)
        self._points = np.linspace(ends[:, 0], ends[:, 1], _POINTS_PER_TRANSECT, axis=1)
        self._watched: dict[int, np.ndarray] = {}

    @property
    def inputs(self) -> object:
        """What its answers depend on besides the round and the transects."""
        return self._began, [(v.preset, v.valid_from, v.camera) for v in self._versions]

    def views_of(self, found: Shoreline) -> RoundViews:
        """A preset counts as missing from a round once it has had its first image."""
        if found.round_id is None or found.source != "camera":
            return RoundViews()
        rows, second = sight.round_views(self._station.db, found.round_id), to_seconds(found.time)
        present = {preset for _, preset, _, _ in rows}
        absent = [p for p, first in self._began.items() if first and first < second]
        blind = {preset: NO_IMAGE for preset in absent if rows and preset not in present}
        blind |= {preset: reason.partition(":")[0] for _, preset, reason, _ in rows if reason}
        used = {preset: view_id for view_id, preset, reason, _ in rows if not reason}
        return RoundViews(used, blind, tuple(view_id for view_id, *_, repeat in rows if repeat))

    def explained(
        self, found: Shoreline, views: RoundViews, measured: list[Position]
    ) -> list[Position]:
        """The positions, with each gap that a blind view left given that view's reason."""
        if found.origin == "rejected":
            return measured
        if views.repeated and found.origin not in DECISIONS:
            measured = [
                replace(each, quality=REPEATED, reason="")
                if each.view_id in views.repeated
                else each
                for each in measured
            ]
        gaps = [index for index, each in enumerate(measured) if each.position_m is None]
        if not gaps or set(views.blind.values()) <= {found.reason}:
            return measured
        seen = _within(found.line, self._points[gaps])
        lost = np.array([(self._watches(p, found)[gaps] & ~seen).sum(axis=1) for p in views.blind])
        reasons, measured = list(views.blind.values()), list(measured)
        for index, unseen, searched in zip(gaps, lost.T, seen.sum(axis=1), strict=True):
            gap = measured[index]
            if unseen.max() > (searched if gap.quality == "no_line" else 0):
                measured[index] = replace(gap, quality=reasons[unseen.argmax()])
            elif gap.quality == "out_of_view" and self._any_uncalibrated(views):
                measured[index] = replace(gap, quality="uncalibrated")
        return measured

    def outcomes(
        self, found: Shoreline, views: RoundViews, measured: list[Position]
    ) -> dict[str, str]:
        """By preset: `measured`, `covered` by other views, or why it gave no position."""
        outcomes = dict(views.blind)
        gaps = np.array([each.position_m is None for each in measured], bool)
        drew = set(found.line.vertices["view_id"].tolist())
        gave = {each.view_id for each in measured} if measured else drew
        for preset, view_id in views.used.items():
            watched = self._watches(preset, found).any(axis=1)
            if view_id in views.repeated:
                outcomes[preset] = REPEATED
            elif view_id in gave:
                outcomes[preset] = MEASURED
            elif found.origin in DECISIONS or (watched.any() and not gaps[watched].any()):
                outcomes[preset] = COVERED
            elif measured and (not watched.any() or (view_id in drew and gaps.all())):
                outcomes[preset] = "misses_transects"
            else:
                outcomes[preset] = "no_line"
        return outcomes

    def _any_uncalibrated(self, views: RoundViews) -> bool:
        """Nothing tells where such a view looks, so it may be at any unseen transect."""
        calibrated = {version.preset for version in self._versions}
        return any(why == "uncalibrated" and p not in calibrated for p, why in views.blind.items())

    def _watches(self, preset: str, found: Shoreline) -> np.ndarray:
        """By transect and point, whether the preset sees it on the grid, as it is calibrated."""
        own = (version for version in self._versions if version.preset == preset)
        version = calibrations.in_force(self._versions, preset, found.time) or next(own, None)
        if version is None or self._station.config.grid is None:
            return np.zeros(self._points.shape[:2], bool)
        if version.id not in self._watched:
            self._watched[version.id] = self._footprint(version)
        return self._watched[version.id]

    def _footprint(self, version: Calibration) -> np.ndarray:
        camera, grid = version.camera, self._station.grid
        world = np.insert(self._points, 2, self._station.config.tide.default_level_m, axis=2)
        low, high = np.transpose([grid.x_m, grid.y_m])
        local = grid.world_to_local(self._points)
        on_grid = ((low <= local) & (local <= high)).all(axis=2)
        return on_grid & camera.lens.contains(camera.project(world))


def with_repeats(line: Line, views: RoundViews) -> Line:
    """A repeated picture shows the shore of another time, so nothing on it is good."""
    repeated = np.isin(line.vertices["view_id"], views.repeated)
    return verdict.with_objection(line, Doubt.REPEATED_PICTURE, repeated)


def _within(line: Line, points: np.ndarray) -> np.ndarray:
    if line.seen is None:
        return np.zeros(points.shape[:2], bool)
    return shapely.contains_xy(line.seen, points[..., 0], points[..., 1])
