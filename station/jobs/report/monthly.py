"""The report that `run` writes once a month is over, and the copy of it to publish."""

from datetime import datetime, timedelta
from pathlib import Path

from station.folder import Station
from storage import shorelines
from storage.files import write_text
from storage.times import Span, parse_zone

LATEST = "latest.html"


def due_report(station: Station, time: datetime) -> Path | None:
    """Last month's file, if the config asks for it and it is not written yet."""
    if station.config.report is None or not shorelines.sources(station.db):
        return None
    last = _month_began(station, time) - timedelta(days=1)
    path = station.root / station.config.report.folder / f"{last:%Y-%m}.html"
    return None if path.exists() and path.with_name(LATEST).exists() else path


def write_due_report(station: Station, time: datetime) -> Path | None:
    """It ends with last month. A record that began in this one has only a first latest copy."""
    from station.jobs.outlook.outlook import Outlook, as_date
    from station.jobs.report.write import write_report

    if not (path := due_report(station, time)) or not station.config.report:
        return None
    outlook = Outlook(station, _month_began(station, time) - timedelta(seconds=1))
    if outlook.today is None and not path.with_name(LATEST).exists():
        outlook, path = Outlook(station), path.with_name(LATEST)
    if outlook.today is None:
        return None
    # The months count back from the last position, so a station that has stopped still reports.
    last = as_date(outlook.today)
    year, month = divmod(12 * last.year + last.month - station.config.report.months, 12)
    since = datetime(year, month + 1, 1, tzinfo=outlook.beach.zone)
    write_report(station, path, Span(since, outlook.until))
    write_text(path.with_name(LATEST), path.read_text("utf-8"))
    return path


def _month_began(station: Station, time: datetime) -> datetime:
    local = time.astimezone(parse_zone(station.config.site.timezone))
    return local.replace(day=1, hour=0, minute=0, second=0, microsecond=0)
