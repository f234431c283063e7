"""One background job, as the scheduler starts it. Its last line of output goes in the job log."""

import os
import signal
import sys
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from station.folder import Station
    from station.jobs.inbox import InboxReport


def _process(station: "Station") -> str:
    from station.jobs.process.run import process

    report = process(station)
    left_out = "".join(
        f"; left out {n} of {why}" for why, n in report.views_left_out.most_common(3)
    )
    return f"{report.processed} rounds, {report.shorelines} shorelines{left_out}" * bool(
        report.processed
    )


def _sequences(station: "Station") -> str:
    from station.jobs.morphology.crests import track_sequences
    from station.jobs.remote.video import invert_sequences

    count = max(track_sequences(station).processed, invert_sequences(station))
    return f"{count} sequences" * bool(count)


def _images(station: "Station") -> str:
    from station.jobs.scheduler.uploads import empty_image_inbox

    return _told(empty_image_inbox(station))


def _tides(station: "Station") -> str:
    from station.jobs.scheduler.uploads import empty_tide_inbox

    return _told(empty_tide_inbox(station))


def _feed(record: str, station: "Station") -> str:
    from station.jobs.feeds.upkeep import keep_up

    return keep_up(station, record)


def _radar(station: "Station") -> str:
    from station.jobs.remote.radar import empty_radar_inbox

    return _told(empty_radar_inbox(station))


def _satellite(station: "Station") -> str:
    from station.jobs.remote.satellite import empty_satellite_inbox

    return _told(empty_satellite_inbox(station))


def _told(report: "InboxReport") -> str:
    said = [f"{len(report.done)} handled"] * bool(report.done)
    said += [f"set aside {name}: {why}" for name, why in report.failed.items()]
    return "; ".join(said + report.warnings).replace("\n", " ")[:1500]


def _retention(station: "Station") -> str:
    from station.jobs.maintenance.retention import apply_retention

    return ", ".join(f"deleted {count} {what}" for what, count in apply_retention(station).items())


def _zones(station: "Station") -> str:
    from station.jobs.outlook.watch import zone_alerts

    zone_alerts(station)
    return ""


def _report(station: "Station") -> str:
    from station.jobs.report.monthly import write_due_report
    from storage.times import now

    return f"wrote {path.name}" if (path := write_due_report(station, now())) else ""


JOBS: dict[str, Callable[["Station"], str]] = {
    "process": _process,
    "sequences": _sequences,
    "images": _images,
    "tides": _tides,
    "tide_feed": partial(_feed, "tides"),
    "wave_feed": partial(_feed, "waves"),
    "radar": _radar,
    "satellite": _satellite,
    "retention": _retention,
    "zones": _zones,
    "report": _report,
}


def main(root: str, kind: str, limit_s: str) -> None:
    # It ends itself too, in case the scheduler that should have done so has died.
    signal.alarm(int(limit_s) + 30)
    os.nice(10)
    from station.folder import Station
    from station.jobs.locks import Busy
    from storage.errors import StrandlineError

    try:
        with Station(root, remembered=True) as station:
            sys.stdout.write(f"\n{JOBS[kind](station) or 'nothing to do'}")
    except Busy:
        sys.stdout.write("\nnothing to do")
    except StrandlineError as error:
        sys.exit(str(error).replace("\n", " "))


if __name__ == "__main__":
    main(*sys.argv[1:])
