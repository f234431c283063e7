"""Proposing a grid from the calibrated views, so that nobody has to guess its angle."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from itertools import islice, product

import numpy as np

from calibration.grid import Grid
from station.config.editor import set_keys
from station.folder import Station
from station.imaging.grid_fit import covering, fit_grid, resolved_ground, shore_angle, votes_for_sea
from station.jobs.calibrate.standing import require_in_reach
from station.jobs.process.mosaic import RoundInput, RoundReader, ViewInput, render
from station.jobs.progress import Progress, no_progress
from station.shoreline.detection import PlanView, Side, detect
from storage import calibrations, images, navigation
from storage.errors import InputError
from storage.records import LEAST_CONFIDENCE

_SEAWARD: dict[Side, tuple[int, int]] = {
    "right": (1, 0),
    "top": (0, 1),
    "left": (-1, 0),
    "bottom": (0, -1),
}
_SEARCH_CELLS, _FIT_CELLS = 150_000, 400_000
_MOST_ROUNDS, _MOST_LOOKED_AT = 3, 24
# How far out the shore is sought, as fractions of the views' range. In a view straight out to sea,
# the beach is only a small, near part.
_REACHES = (1.0, 0.4)
_ANY_GRID = Grid((0, 0), 0, (0, 1), (0, 1), 1)
_BY_HAND = "or write [grid] by hand"


@dataclass(frozen=True)
class Outlook:
    """One round's views, with `resolved_ground` and an origin at the cameras."""

    source: RoundInput
    ground: np.ndarray
    origin: tuple[float, float]


@dataclass(frozen=True)
class Proposal:
    """A grid, with the shore in map points that it was fitted to, and that round's time.

    It is `sure` if the signs agree on the sea's side, and two looks on the shore's trend.
    """

    grid: Grid
    shore: np.ndarray
    time: datetime
    sure: bool

    def __str__(self) -> str:
        grid = self.grid
        return (
            f"the beach faces {(90 - grid.angle_deg) % 360:.0f}°; {grid.x_m[0]:g} to "
            f"{grid.x_m[1]:g} m seaward and {grid.y_m[0]:g} to {grid.y_m[1]:g} m alongshore of the "
            f"camera, in cells of {grid.cell_m:g} m"
        )


@dataclass(frozen=True)
class _Shore:
    """`length_m` is along the shore, with each stretch counted by its confidence."""

    points: np.ndarray
    angle_deg: float
    length_m: float


def propose_grid(station: Station, progress: Progress = no_progress) -> Proposal:
    """From the shore in the first of a few rounds that shows it surely. Nothing is stored."""
    looks = product(list(islice(outlooks(station), _MOST_ROUNDS)), _REACHES)
    stage, total, best = "Looking for the shore", _MOST_ROUNDS * len(_REACHES), None
    for number, (outlook, reach) in enumerate(looks):
        progress(stage, number, total)
        found = _propose(station, outlook, reach)
        if found and found.sure:
            best = found
            break
        best = best or found
    progress(stage, total, total)
    if best is None:
        raise InputError(
            "no grid can be proposed, as no shore was found in the calibrated views; add a round "
            f"in good daylight, {_BY_HAND}"
        )
    return best


def save_grid(station: Station, grid: Grid) -> None:
    """Write [grid]. A new angle points x at the sea, so it ends any `shoreline.sea`."""
    require_in_reach(station, grid)
    with station.editing() as document:
        if station.config.grid is None or station.config.grid.angle_deg != grid.angle_deg:
            document.get("shoreline", {}).pop("sea", None)
        set_keys(document, "grid", asdict(grid))


def outlooks(station: Station) -> Iterator[Outlook]:
    """Rounds from all through the record, those with the most usable views first."""
    if station.config.site.crs is None:
        raise InputError('a grid needs site.crs; add a line like crs = "EPSG:3826" to [site]')
    if not calibrations.history(station.db):
        raise InputError(
            f"there is no [grid]. One is proposed once a view is calibrated; do that, {_BY_HAND}"
        )
    reader = RoundReader(station, _ANY_GRID)
    sources = [_usable(station, reader.read(round_)) for round_ in _spread_rounds(station)]
    found = False
    for source in sorted(sources, key=lambda source: -len(source.views)):
        cameras = [view.camera for view in source.views if view.camera]
        if cameras and len(ground := resolved_ground(cameras, source.views[0].level_m)):
            east, north = np.mean([each.pose.position[:2] for each in cameras], axis=0).round()
            found = True
            yield Outlook(source, ground, (float(east), float(north)))
    if not found:
        raise InputError(
            "no grid can be proposed, as no calibrated view has a picture of the ground; ingest "
            f"or capture a round and check the calibration, {_BY_HAND}"
        )


def surroundings(station: Station) -> tuple[np.ndarray, np.ndarray]:
    """All that the views resolve, north up, as an RGB picture and its cell matrix."""
    for outlook in islice(outlooks(station), _MOST_ROUNDS):
        grid = covering(outlook.ground, outlook.origin, 0, _FIT_CELLS)
        if view := _plan_view(station, outlook, grid):
            return view.image, grid.cell_matrix
    raise InputError("no round could be drawn; add one in good daylight")


def _spread_rounds(station: Station) -> list[images.Round]:
    """The middle of the record first, since its ends are often at dawn and dusk."""
    whole = navigation.extent(station.db)
    if not (whole.since and whole.until):
        return []
    # Steps of the golden ratio never fall in with the hours of a day.
    shares = [(0.5 + 0.618034 * number) % 1 for number in range(_MOST_LOOKED_AT)]
    times = [whole.since + share * (whole.until - whole.since) for share in shares]
    rounds = (navigation.nearest_round(station.db, time) for time in times)
    return list(dict.fromkeys(filter(None, rounds)))


def _usable(station: Station, source: RoundInput) -> RoundInput:
    views = (_as_calibrated(station, view) for view in source.views)
    return replace(source, views=tuple(view for view in views if not view.record.reason))


def _as_calibrated(station: Station, view: ViewInput) -> ViewInput:
    """A hand-held view has no pose before `process`, so its calibration's picture stands in."""
    if not view.record.reason.startswith("unposed"):
        return view
    versions = calibrations.history(station.db)
    version = next(each for each in versions if each.id == view.record.calibration_id)
    if version.reference_path is None:
        return view
    (width, height), image = version.camera.lens.size, next(iter(view.images.values()))
    picture = replace(image, path=version.reference_path, width=width, height=height)
    return replace(view.left_out(""), camera=version.camera, images={"snap": picture})


def _propose(station: Station, outlook: Outlook, reach: float) -> Proposal | None:
    """The sea is tried on each side of a map, and the best shore is then found again square on.

    The detector gives the shore's trend. Which side of it is sea is put to a vote, since the back
    of a beach can look like a shore that faces the other way.
    """
    ranges = np.linalg.norm(outlook.ground[:, :2] - outlook.origin, axis=1)
    near = outlook.ground[ranges <= ranges.min() + reach * np.ptp(ranges)]
    grid = covering(near, outlook.origin, 0, _SEARCH_CELLS)
    view = _plan_view(station, outlook, grid)
    shores = [shore for side in _SEAWARD if view and (shore := _shore(view, grid, side))]
    if view is None or not shores:
        return None
    first = max(shores, key=lambda shore: shore.length_m)
    votes = _votes(outlook, view, grid, first)
    opposite = [each for each in shores if _apart_deg(each.angle_deg, first.angle_deg) > 120]
    votes += all(each.length_m < first.length_m / 2 for each in opposite)
    angle_deg = first.angle_deg + 180 * (votes < 0)
    grid = covering(near, outlook.origin, angle_deg, _FIT_CELLS)
    view = _plan_view(station, outlook, grid)
    if view is None or (shore := _shore(view, grid, "right")) is None:
        return None
    sure = abs(votes) >= 2 and _apart_deg(shore.angle_deg, angle_deg) < 20
    grid = fit_grid(outlook.ground, shore.points, outlook.origin, float(round(shore.angle_deg)))
    return Proposal(grid, shore.points, outlook.source.round.time, sure)


def _shore(view: PlanView, grid: Grid, side: Side) -> _Shore | None:
    found = detect(view, side)
    if not found.parts:
        return None
    points, trusted = np.vstack(found.parts), found.confidence >= LEAST_CONFIDENCE
    points = grid.cells_to_world(points[trusted] if trusted.mean() > 0.5 else points)
    angle_deg = shore_angle(points, np.array(_SEAWARD[side]) @ grid.axes)
    return _Shore(points, angle_deg, float(found.confidence.sum() * grid.cell_m))


def _votes(outlook: Outlook, view: PlanView, grid: Grid, shore: _Shore) -> int:
    seaward, middle = replace(grid, angle_deg=shore.angle_deg).axes[0], shore.points.mean(axis=0)
    cells = grid.cells_to_world(np.indices(grid.shape)[::-1].transpose(1, 2, 0))
    poses = [each.camera.pose for each in outlook.source.views if each.camera]
    # One that looks straight down, as a drone's does, need not be over land.
    places = np.reshape([pose.position[:2] for pose in poses if pose.tilt_deg > 30], (-1, 2))
    return votes_for_sea(view.image, view.valid, *((p - middle) @ seaward for p in (cells, places)))


def _plan_view(station: Station, outlook: Outlook, grid: Grid) -> PlanView | None:
    rendering = render(station.root, replace(outlook.source, grid=grid))
    if rendering.image is None:
        return None
    return PlanView(rendering.image, rendering.layout.seen, grid.cell_m)


def _apart_deg(first: float, second: float) -> float:
    return abs((first - second + 180) % 360 - 180)
