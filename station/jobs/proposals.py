"""Giving a station the grid and the transects that it lacks, as Set-up would propose them.

Every `process` passes through here, so what is slow to import waits until it is needed.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from station.folder import Station
from station.jobs.progress import Progress, no_progress
from storage import overview, transects
from storage.errors import InputError

_LOOK = "see it under Set-up in `strandline dashboard`"
_NO_TRANSECTS = (
    "there is no transect to measure the lines on. Run `strandline import transects`, or cast "
    "them from the first shoreline with `strandline init --propose`"
)


@contextmanager
def filled_in(
    station: Station, tell: Callable[[str], None], progress: Progress = no_progress
) -> Iterator[None]:
    """Around `process`: a station with no grid is given one first, and transects after.

    One that has its own grid may have its own transects to come, so it is only told of them.
    """
    if bare := station.config.grid is None:
        tell(adopt_grid(station, progress))
    yield
    if lacks_transects(station):
        tell(adopt_transects(station, progress) if bare else _NO_TRANSECTS)


def adopt_missing(station: Station, progress: Progress = no_progress) -> str:
    """Take the next proposal that the station needs, and say what was done."""
    said = []
    if station.config.grid is None:
        said.append(adopt_grid(station, progress, unsure=True))
    if lacks_transects(station):
        said.append(adopt_transects(station, progress))
    elif not transects.ids(station.db):
        said.append("Transects need a shoreline: run `strandline process`, and then this again.")
    return (
        "\n".join(said) or "The station has a grid and transects already, so nothing was changed."
    )


def adopt_grid(station: Station, progress: Progress = no_progress, unsure: bool = False) -> str:
    """Write the proposed grid, and say so. One that is in doubt is written only with `unsure`."""
    from station.jobs.calibrate.grid import propose_grid, save_grid

    proposal = propose_grid(station, progress)
    if not (proposal.sure or unsure):
        raise InputError(
            f"there is no [grid], and the shore is too unclear in the views to trust the one "
            f"proposed ({proposal}); {_LOOK}, or take it with `strandline init --propose`"
        )
    save_grid(station, proposal.grid)
    doubt = "" if proposal.sure else f" The shore was unclear, so {_LOOK}."
    return f"Wrote a [grid] from the calibrated views into station.toml: {proposal}.{doubt}"


def lacks_transects(station: Station) -> bool:
    """Whether it has a line to cast them from, and none yet."""
    return not transects.ids(station.db) and bool(overview.overview(station.db).last_shoreline)


def adopt_transects(station: Station, progress: Progress = no_progress) -> str:
    """Cast the proposed transects, and say so."""
    from station.jobs.history.baseline import cast_transects
    from station.jobs.history.proposed_transects import propose_casting

    casting = propose_casting(station)
    made = cast_transects(station, casting, progress=progress)
    return (
        f"Cast {len(made)} transects from the first shoreline, {casting.spacing_m:g} m apart, "
        f"from {casting.landward_m:g} m landward of it to {casting.seaward_m:g} m seaward; "
        "`strandline undo` takes them back."
    )
