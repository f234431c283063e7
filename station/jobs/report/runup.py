"""The report's section on how high the sea reached."""

from collections import defaultdict

from station.jobs.report.page import Block, Chart, Note, Section, Table
from station.jobs.report.period import Period
from station.jobs.runup.figures import levels_figure
from station.jobs.runup.levels import TotalLevel, fit_in_words, total_water_levels
from station.jobs.site_runup import site_fit

_MOST_CHARTS = 6
_METHOD = (
    "The total water level is the tide and the waves' run-up together: the height that one swash "
    "in fifty exceeds. The camera measures it by day, so the sea may have come higher unseen."
)


def runup(period: Period) -> Section | None:
    found = defaultdict(list)
    for level in total_water_levels(period.station, period.span):
        if level.reached_m is not None:
            found[level.transect].append(level)
    if not found:
        return None
    rows = [_row(period, name, levels) for name, levels in found.items()]
    blocks: list[Block] = [
        _in_words(period, [e for own in found.values() for e in own]),
        Table(rows),
    ]
    for name, levels in list(found.items())[:_MOST_CHARTS]:
        figure = levels_figure(levels, period.outlook.beach.zone)
        blocks.append(Chart(figure, f"Transect {name}: the total water level."))
    fit = site_fit(period.station)
    note = f"{_METHOD} {fit_in_words(fit)}" if fit and fit.wins else _METHOD
    return Section("How high the sea reached", [*blocks, Note(note)])


def _in_words(period: Period, levels: list[TotalLevel]) -> str:
    top = _top(levels)
    said = f"The highest level was {_level(top)}, on {period.day(top.time)}."
    if not any(each.regime for each in levels):
        return said
    if not (days := _days(period, levels, "collision", "overwash")):
        return f"{said} The sea was not seen to reach the toe of the dune."
    over = _days(period, levels, "overwash")
    crest = f", and went over its crest on {over:,}" if over else ""
    return f"{said} The sea reached the toe of the dune on {days:,} day{'s' * (days > 1)}{crest}."


def _row(period: Period, name: str, levels: list[TotalLevel]) -> dict[str, str]:
    top, judged = _top(levels), any(each.regime for each in levels)
    return {
        "Transect": name,
        "Times measured": f"{sum(each.quality != 'predicted' for each in levels):,}",
        "Highest level": _level(top),
        "On": period.day(top.time),
        "Dune toe": "Not known" if top.toe_m is None else f"{top.toe_m:.1f} m",
        "Days at the dune": f"{_days(period, levels, 'collision', 'overwash'):,}" * judged,
    }


def _top(levels: list[TotalLevel]) -> TotalLevel:
    return max(levels, key=lambda each: each.reached_m or 0)


def _level(level: TotalLevel) -> str:
    if level.total_water_level_m is None:
        return f"at least {level.at_least_m:.1f} m"
    predicted = " (predicted)" * (level.quality == "predicted")
    return f"{level.total_water_level_m:.2f} ± {level.uncertainty_m:.2f} m{predicted}"


def _days(period: Period, levels: list[TotalLevel], *regimes: str) -> int:
    return len({period.day(each.time) for each in levels if each.regime in regimes})
