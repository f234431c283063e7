"""Lines that cannot be found again still follow their water level and calibration.

An accepted or edited line, or one whose pictures are gone, is a line in those pictures. So each
vertex is taken back to its pixel, and from there to the ground as the view is now mapped.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from calibration.camera import Camera, Pose
from station.drift.tracker import angles_of
from station.folder import Station
from station.jobs.process.chain import UNREADABLE
from station.jobs.process.mosaic import RoundInput, ViewInput
from station.tide.records import WaterLevel
from storage import calibrations, images, line_mappings, poses, shorelines, surf
from storage.calibrations import Calibration
from storage.doubts import Doubt
from storage.line_mappings import LineMapping, ViewMapping
from storage.records import LEAST_CONFIDENCE, Line
from storage.surf import Surf

# A pose that is only measured again moves no line by less than this share of its uncertainty.
_NEGLIGIBLE = 0.5


class Remapper:
    """`level_at` gives the height of the water's edge by Unix time."""

    def __init__(self, station: Station, level_at: Callable[[float], WaterLevel]) -> None:
        self._db, self._level_at = station.db, level_at
        self._default_m = station.config.tide.default_level_m
        self._versions = {version.id: version for version in calibrations.history(station.db)}

    def record(self, shoreline_id: int, round_id: int, views: Sequence[ViewInput]) -> None:
        """Note how the views were mapped in which a line has just been found."""
        stored = {view.id: view for view in images.views_of_round(self._db, round_id)}
        drawn = []
        for view in views:
            record = view.record
            if view.camera and not record.reason:
                version = self._versions[record.calibration_id or 0]
                second = stored[record.view_id].exposure.middle.timestamp()
                place = (record.view_id, view.preset, second, view.camera, version.camera)
                levels = (view.level_m, record.water_level_m)
                drawn.append(ViewMapping(*place, version.reference_path, *levels))
        line_mappings.save(self._db, shoreline_id, drawn)

    def pending(self, source: RoundInput, detected: bool) -> list[LineMapping]:
        """The round's lines that must move, each with where it is to lie as `present`."""
        found, views = [], {view.preset: view for view in source.views}
        for mapping in line_mappings.of_round(self._db, source.round.id, detected):
            drawn, decided = self._with_levels(mapping), mapping.origin != "detected"
            wanted = tuple(self._now(each, views.get(each.preset), decided) for each in drawn)
            if wanted != mapping.present:
                found.append(replace(mapping, drawn=drawn, present=wanted))
        return found

    def follow(self, source: RoundInput, detected: bool = False) -> None:
        """Move the operators' versions of a round's line, and the `detected` one if asked."""
        for mapping in self.pending(source, detected):
            if stored := shorelines.by_id(self._db, mapping.shoreline_id):
                points = line_mappings.drawn_points(self._db, mapping.shoreline_id)
                line = moved_line(stored.line, points, mapping.drawn, mapping.present)
                line_mappings.move(self._db, mapping, line)
            if mapping.origin == "detected" and (bars := surf.of_round(self._db, source.round.id)):
                surf.save(self._db, source.round.id, _relevelled(bars, mapping))

    def _with_levels(self, mapping: LineMapping) -> tuple[ViewMapping, ...]:
        """An older station recorded the levels only in the line's vertices."""
        if all(view.level_m is not None for view in mapping.drawn):
            return mapping.drawn
        stored = shorelines.by_id(self._db, mapping.shoreline_id)
        vertices = (stored.line if stored else Line.from_parts([])).vertices
        known = vertices[np.isfinite(vertices["water_level_m"])]
        levels = {int(v["view_id"]): round(float(v["water_level_m"]), 3) for v in known}
        return tuple(
            replace(
                view,
                level_m=levels.get(view.view_id, self._default_m),
                water_level_m=levels.get(view.view_id),
            )
            for view in mapping.drawn
        )

    def _now(self, drawn: ViewMapping, view: ViewInput | None, decided: bool) -> ViewMapping:
        """A view with no calibration is in doubt. So is a withdrawn one, unless it was reviewed."""
        water_m = self._level_at(drawn.second).level_m
        level_m = self._default_m if water_m is None else water_m
        now = replace(drawn, level_m=level_m, water_level_m=water_m, trusted=True)
        if view is None:
            return replace(now, trusted=decided)
        version = self._versions.get(view.record.calibration_id or 0)
        if version is None:
            return replace(now, trusted=False)
        now = replace(now, calibrated=version.camera, reference_path=version.reference_path)
        pose = poses.of_view(self._db, view.record.view_id)
        posed = (
            pose and pose.calibration_id == version.id and not pose.reason.startswith(UNREADABLE)
        )
        if posed and view.camera:
            return replace(now, camera=view.camera)
        same_reference = version.reference_path == drawn.reference_path
        if version.camera == drawn.calibrated and same_reference:
            return now
        if posed or not same_reference or drawn.camera.lens.size != drawn.calibrated.lens.size:
            return replace(now, camera=drawn.camera, trusted=False)
        return replace(now, camera=_with_drift(drawn, version))


def _with_drift(drawn: ViewMapping, version: Calibration) -> Camera:
    """A new calibration of the same reference picture, turned as far as the view was from it."""
    turn = np.subtract(angles_of(drawn.camera.pose), angles_of(drawn.calibrated.pose))
    pose = version.camera.pose
    own_lens = drawn.camera.lens != drawn.calibrated.lens
    lens = drawn.camera.lens if own_lens else version.camera.lens
    return Camera(lens, Pose(pose.position, *(turn + angles_of(pose)).tolist()))


def _relevelled(bars: Surf, mapping: LineMapping) -> Surf:
    """Bars and rips lie on fixed profiles, so those that ought to move are put in doubt."""

    def astray(points: np.ndarray, errors_m: np.ndarray) -> np.ndarray:
        owners, far = (
            _owners(points, np.zeros(len(points)), mapping.drawn),
            np.zeros(len(points), bool),
        )
        for index, (before, after) in enumerate(zip(mapping.drawn, mapping.present, strict=True)):
            own = owners == index
            shift_m = np.linalg.norm(moved_points(points[own], before, after) - points[own], axis=1)
            far[own] = ~(shift_m <= errors_m[own]) | (not after.trusted)
        return far

    if not mapping.drawn or not len(bars.points):
        return bars
    points, good = bars.points.copy(), surf.QUALITIES.index("good")
    sure = np.flatnonzero(points["quality"] == good)
    places = np.column_stack([points["x"], points["y"]])[sure]
    far = sure[astray(places, points["uncertainty_m"][sure])]
    points["quality"][far] = surf.QUALITIES.index("doubtful")
    rips = np.array([(rip.x, rip.y, rip.uncertainty_m) for rip in bars.rips]).reshape(-1, 3)
    doubted = zip(bars.rips, astray(rips[:, :2], rips[:, 2]), strict=True)
    levels = [view.water_level_m for view in mapping.present if view.water_level_m is not None]
    summary = replace(
        bars.summary,
        quality="doubtful" if 2 * len(far) > len(sure) else bars.summary.quality,
        water_level_m=round(float(np.mean(levels)), 3) if levels else None,
    )
    return Surf(
        summary, points, tuple(replace(r, quality="doubtful") if d else r for r, d in doubted)
    )


def moved_line(
    line: Line, drawn_points: np.ndarray, drawn: Sequence[ViewMapping], now: Sequence[ViewMapping]
) -> Line:
    """The line whose vertices were at `drawn_points`, as the same views now map it."""
    if not line.parts or not drawn:
        return line
    points, vertices = drawn_points.copy(), line.vertices.copy()
    owners, lost = _owners(drawn_points, vertices["view_id"], drawn), np.zeros(len(points), bool)
    for index, (before, after) in enumerate(zip(drawn, now, strict=True)):
        own = np.flatnonzero(owners == index)
        moved = moved_points(drawn_points[own], before, after)
        found = np.isfinite(moved).all(axis=1)
        shift_m = np.linalg.norm(moved - drawn_points[own], axis=1)
        alike = (before.level_m, before.calibrated) == (after.level_m, after.calibrated)
        if not alike or (shift_m > _NEGLIGIBLE * vertices["uncertainty_m"][own]).any():
            points[own[found]] = moved[found]
        lost[own] = ~found | (not after.trusted)
        level_m = after.water_level_m
        vertices["water_level_m"][own] = np.nan if level_m is None else level_m
    bit = np.uint32(Doubt.OLD_CALIBRATION)
    # What the station came to doubt for the sake of those vertices is weighed again without them.
    sure = vertices["confidence"] >= LEAST_CONFIDENCE
    vertices["doubts"][sure] &= ~np.uint32(Doubt.MOSTLY_DOUBTFUL)
    vertices["doubts"] = vertices["doubts"] & ~bit | bit * lost
    ends = np.cumsum([len(part) for part in line.parts[:-1]], dtype=int)
    return Line(tuple(np.split(points, ends)), vertices, line.seen)


def moved_points(points: np.ndarray, before: ViewMapping, after: ViewMapping) -> np.ndarray:
    """Map points (n, 2) of one mapping in another; NaN where their pixels miss the water."""
    assert after.level_m is not None
    if not len(points) or (before.camera, before.level_m) == (after.camera, after.level_m):
        return points
    scale = np.divide(after.camera.lens.size, before.camera.lens.size)
    pixels = (_pixels(points, before) + 0.5) * scale - 0.5
    return after.camera.to_ground(pixels, after.level_m)[:, :2]


def _pixels(points: np.ndarray, view: ViewMapping) -> np.ndarray:
    return view.camera.project(np.column_stack([points, np.full(len(points), view.level_m)]))


def _owners(points: np.ndarray, view_ids: np.ndarray, drawn: Sequence[ViewMapping]) -> np.ndarray:
    """Each vertex's index in `drawn`. One that names no view goes to the one it is most within."""
    remoteness = []
    for view in drawn:
        off_centre = abs(_pixels(points, view) / view.camera.lens.size - 0.5).max(axis=1)
        remoteness.append(np.where(view_ids == view.view_id, -1, np.nan_to_num(off_centre, nan=9)))
    return np.argmin(remoteness, axis=0)
