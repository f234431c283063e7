"""`simulate archive`."""

from station.cli import common
from station.cli.common import AsJson, OutFolder, counted, say
from station.cli.groups import simulate


@simulate.command("archive")
def simulate_archive(out: OutFolder, as_json: AsJson = False) -> None:
    """Write six years of an eroding beach as an Argus archive.

    Beside the images are the cameras' calibrations, a tide table, transects and a station.toml.

    Example: strandline simulate archive --out practice/
    """
    from station.jobs.simulated.archive import write_archive

    with common.progress_bars() as progress:
        report = write_archive(out, progress)
    if as_json:
        common.print_json(report)
    else:
        say(f"Wrote {counted(report.images, 'image')} from {report.cameras} cameras to {out}.")
        say(f"The true rate of shoreline change is {report.true_rate_m_yr:+.2f} m/yr.")
