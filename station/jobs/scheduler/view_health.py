"""Whether each view still gives positions, and if not, since when and why."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby, islice
from statistics import median_low

from station.daylight import sun_height_deg
from station.folder import Station
from storage import sight
from storage.sight import COVERED, MEASURED
from storage.times import from_seconds, iso

# Each cause in words, and what to do about it.
_CAUSES = {
    "dark": "its pictures are black with the sun up; check the lens, the iris and the clock",
    "repeated": "the same picture keeps coming; restart the camera or whatever sends its images",
    "no_image": "it is missing from the rounds; check the camera, its link and the inbox",
    "unreadable": "its pictures cannot be read; run `strandline verify`",
    "blur": "its pictures are blurred; clean the window and check the focus",
    "wet_lens": "its window is wet or dirty; clean it",
    "fog": "its pictures show only fog; if the weather is clear, clean the window",
    "glare": "its pictures are burnt out; check the exposure",
    "pose_rejected": "it does not match its calibration; if it has moved, calibrate it again",
    "wrong_size": "its pictures are not the size that was calibrated; put the size back, or "
    "calibrate it again",
    "uncalibrated": "no calibration is in force for it; calibrate it",
    "misses_grid": "it sees none of the grid; check its calibration and the grid",
    "misses_transects": "its line crosses no transect; check its calibration and the transects",
    "no_line": "no shoreline is found in it; look at its pictures, and check the grid and masks",
}
# A view may never have been meant to measure. These are faults only in one that once did.
_BY_DESIGN = ("uncalibrated", "misses_grid", "misses_transects", "no_line")
# No weather explains these, so one round is enough.
_SET_UP = ("uncalibrated", "misses_grid", "wrong_size")
_DUSK_DEG = -3
_MOST_READ = 3000
_USUAL_ROUNDS = 60


@dataclass(frozen=True)
class ViewHealth:
    """`state` is measuring, blind, or idle for a view that has yet to give a position.

    A view that gave none in its latest daylight round has that gap's `reason`. A blind one also
    has `since`, its first round without a position, and `advice`.
    """

    preset: str
    state: str
    last_image: datetime | None
    last_position: datetime | None
    reason: str = ""
    since: datetime | None = None
    advice: str = ""

    @property
    def problem(self) -> str:
        """What is wrong; what to do."""
        last = self.last_image if self.reason == "no_image" else self.last_position or self.since
        what = "image" if self.reason == "no_image" else "position"
        when = f" since {iso(last)}" if last else ""
        return f"{self.preset} has given no {what}{when} ({self.reason}): {self.advice}"


def view_health(station: Station) -> list[ViewHealth]:
    """Each preset, as of its latest processed round."""
    once_measured = sight.have_measured(station.db)
    return [_judge(station, p.name, p.name in once_measured) for p in station.config.presets]


def blind_views(station: Station, time: datetime) -> dict[str, str]:
    """An alert of its own for each, so that one awaiting repair does not hide the next."""
    unwatched = {name.casefold() for name in station.config.alerts.unwatched_views}
    return {
        f"view_blind:{view.preset}": view.problem
        for view in view_health(station)
        if view.state == "blind" and view.preset.casefold() not in unwatched
    }


def _judge(station: Station, preset: str, once_measured: bool) -> ViewHealth:
    db, least = station.db, station.config.alerts.rounds_without_line
    image, position = sight.last_image(db, preset), sight.last_outcome(db, preset, MEASURED)
    seen, measured = (None if each is None else from_seconds(each) for each in (image, position))
    view = ViewHealth(preset, "idle" if position is None else "measuring", seen, measured)
    last_well = max(filter(None, (position, sight.last_outcome(db, preset, COVERED))), default=None)
    missed = _by_day(station, sight.outcomes(db, preset, last_well), position)
    if (latest := next(missed, None)) is None:
        return view
    reason = latest[1]
    if reason == "no_image":
        least *= _usual_rounds_per_image(station, preset, image)
    elif reason in _SET_UP:
        least = min(least, 1)
    failed = 1 + sum(1 for _ in islice(missed, max(least - 1, 0)))
    if not 0 < least <= failed or (reason in _BY_DESIGN and not once_measured):
        return replace(view, reason=reason)
    first = next(_by_day(station, sight.outcomes(db, preset, last_well, False), position), latest)
    advice = _CAUSES.get(reason, "run `strandline process`, which says why")
    return replace(view, state="blind", reason=reason, since=from_seconds(first[0]), advice=advice)


def _by_day(
    station: Station, outcomes: Iterator[tuple[int, str]], last_position: int | None
) -> Iterator[tuple[int, str]]:
    """Nothing is expected after dusk, but of a view that has measured then, as on a lit beach."""

    def is_dark(second: int) -> bool:
        place = station.place
        return place is not None and sun_height_deg(place, from_seconds(second)) < _DUSK_DEG

    for second, outcome in islice(outcomes, _MOST_READ):
        if outcome != "night" and (
            not is_dark(second) or (last_position is not None and is_dark(last_position))
        ):
            yield second, outcome


def _usual_rounds_per_image(station: Station, preset: str, last_image: int | None) -> int:
    """A camera that sends less often than the others is missing from most rounds."""
    earlier = sight.outcomes_until(station.db, preset, last_image or 0, _USUAL_ROUNDS)
    spacings = []
    for missing, run in groupby(earlier, lambda outcome: outcome == "no_image"):
        count = len(list(run))
        spacings += [count + 1] if missing else [1] * (count - 1)
    return median_low(spacings or [1])
