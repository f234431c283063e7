"""Five cron fields, as the config gives them, turned into a trigger."""

import re
from datetime import UTC
from typing import Any

_WEEKDAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat", "sun")


def cron_trigger(cron: str) -> Any:
    """Wall-clock times, labelled UTC. APScheduler itself would take day 0 for Monday."""
    from apscheduler.triggers.cron import CronTrigger

    fields = cron.split()
    if len(fields) != 5:
        raise ValueError('write five fields, minute first, such as "0 6-18 * * *"')
    minute, hour, day, month, weekday = fields
    if day != "*" and weekday != "*":
        raise ValueError("give days of the month or days of the week, not both")
    days = ",".join(map(_weekday_names, weekday.split(",")))
    try:
        return CronTrigger(
            minute=minute,
            hour=hour,
            day=day,
            month=month,
            day_of_week=days,
            timezone=UTC,
        )
    except ValueError as error:
        raise ValueError(f'{error}; write it like "0 6-18 * * *"') from None


def _weekday_names(field: str) -> str:
    parts = re.fullmatch(r"(?:\*|([0-7])(?:-([0-7]))?)(?:/([1-7]))?", field)
    if parts is None:
        return field
    first, last = (0, 6) if parts[1] is None else (int(parts[1]), int(parts[2] or parts[1]))
    return ",".join(_WEEKDAYS[first : last + 1 : int(parts[3] or 1)])
