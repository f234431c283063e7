"""The history of each view's pose."""

import typer

from station.cli import common
from station.cli.common import OutFile, Since, Until, counted, say
from station.cli.groups import exports


@exports.command("poses")
def export_poses(
    context: typer.Context, out: OutFile, since: Since = None, until: Until = None
) -> None:
    """Each view's azimuth, tilt and roll."""
    from station.jobs import posing

    count = posing.export_poses(common.open_station(context), out, common.parse_span(since, until))
    say(f"Wrote {counted(count, 'pose')} to {out}.")
