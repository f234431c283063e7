"""Five cron fields, as the config gives them, turned into a trigger."""

import re
from datetime import UTC
from typing import Any

_WEEKDAYS = ("sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)


def cron_trigger(cron: str) -> Any:
    """Wall-clock times, labelled UTC. APScheduler itself would take day 0 for Monday."""
    from apscheduler.triggers.cron import CronTrigger

    fields = cron.split()
    if len(fields) != 5:
        raise ValueError('write five fields, minute first, such as "0 6-18 * * *"')
    minute, hour, day, month, weekday = fields
    if day != "*" and weekday != "*":
        raise ValueError("give days of the month or days of the week, not both")
    try:
        return CronTrigger(
            minute=minute,
            hour=hour,
            day=day,
            month=_listed(month, _MONTHS, 1),
            day_of_week=_listed(weekday, _WEEKDAYS, 0),
            timezone=UTC,
        )
    except ValueError as error:
        raise ValueError(f'{error}; write it like "0 6-18 * * *"') from None


def _listed(field: str, names: tuple[str, ...], first: int) -> str:
    """Each day or month of the field by name, since APScheduler drops the step from named ones.

    `first` is the number of the first name. A range may run over the end, as fri-mon does.
    """
    if field == "*":
        return field
    chosen = []
    for term in field.lower().split(","):
        parts = re.fullmatch(r"(?:\*|(\w+)(?:-(\w+))?)(?:/([1-9]\d*))?", term)
        if parts is None:
            raise ValueError(f"{term!r} is not a value, a range or a range with a step")
        low = _place(parts[1], names, first) if parts[1] else 0
        # With a step, a lone value runs on to the end.
        high = len(names) - 1 if parts[3] or not parts[1] else low
        high = _place(parts[2], names, first) if parts[2] else max(high, low)
        places = range(low, high + 1 + len(names) * (high < low), int(parts[3] or 1))
        chosen += [names[place % len(names)][:3] for place in places]
    return ",".join(dict.fromkeys(chosen))


def _place(word: str, names: tuple[str, ...], first: int) -> int:
    """Sunday is both 0 and 7."""
    if word.isdecimal() and first <= int(word) <= len(names):
        return int(word) - first
    for place, name in enumerate(names):
        if len(word) >= 3 and name.startswith(word):
            return place
    raise ValueError(
        f"{word!r} is none of {names[0][:3]} to {names[-1][:3]}, or {first} to {len(names)}"
    )
