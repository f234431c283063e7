"""How high the sea reached, against the dune, and the timestack behind each level."""

from datetime import timedelta

import streamlit as st

from dashboard import address, widgets
from dashboard.figures.base import clicked, styled, time_axis
from dashboard.figures.base import show as show_figure
from dashboard.figures.runup import stack_figure
from dashboard.page import Page, explained, next_step, run
from dashboard.setup.files import offer_processing
from dashboard.text import aside, notice
from station.jobs.process.runup import stack_backlog
from station.jobs.runup.figures import levels_figure
from station.jobs.runup.levels import TotalLevel, fit_in_words, total_water_levels, traced_stack
from station.jobs.site_runup import site_fit
from storage import stacks
from storage.times import Span

_PROFILES = {
    "survey": "a surveyed profile",
    "intertidal": "the intertidal map",
    "slope": "the beach's slope",
}
_MOST_LISTED = 300


def show(page: Page) -> None:
    station = page.station
    if (whole := stacks.extent(station.db)) is None:
        named = station.config.runup.transects
        advice = "The next round will give the first" if named else "Choose the transects to sample"
        next_step(f"There is no timestack yet. {advice}.", tab="Run-up")
        return
    with st.container():
        if waiting := stack_backlog(station):
            notice("warning", waiting.partition("; run ")[0])
            if page.operator:
                offer_processing(page)
    with widgets.row():
        names = stacks.transects(station.db)
        name = address.select("Transect", "transect", names, resets=("stack",), width=220)
        span = _choose_days(page, whole)
    levels = total_water_levels(station, span, name)
    if not (measured := {each.stack_id: each for each in levels if each.stack_id}):
        aside("This transect has no timestack in those days.")
        return
    figure = styled(levels_figure(levels, page.zone), 380).update_layout(xaxis=time_axis(page))
    if figure.data:
        clicked(figure, f"levels-{name}", lambda id_: address.put(stack=id_ or None))
        aside(
            "The total water level is the height that 2% of swashes exceed; bars are two standard "
            f"errors. Click a point to see its stack. {fit_in_words(site_fit(station))}"
        )
    _show_stack(page, _choose(page, measured))


def _choose_days(page: Page, whole: Span) -> Span:
    """By default the last year, with the night that follows its last stack."""
    assert whole.since and whole.until
    first, last = page.day_of(whole.since), page.day_of(whole.until)
    since = address.day("From", "from", max(first, last - timedelta(days=365)))
    until = address.day("To", "to", last)
    span = page.days(*sorted((since, until)))
    return Span(span.since, None if until == last >= since else span.until)


def _choose(page: Page, measured: dict[int, TotalLevel]) -> TotalLevel:
    """Of the latest stacks and the one in the address; by default the last with a level."""
    ids = [*list(measured)[: -_MOST_LISTED - 1 : -1], address.number("stack")]
    labels = {id_: page.when(measured[id_].time) for id_ in ids if id_ in measured}
    usual = next((id_ for id_ in labels if measured[id_].quality == "good"), None)
    return measured[address.select("Timestack", "stack", labels, usual, width=260)]


def _show_stack(page: Page, level: TotalLevel) -> None:
    if level.quality == "good":
        widgets.tiles(_tiles(level))
        aside(f"Laid on {_PROFILES[level.profile]}. ± is one standard error.")
    else:
        notice("info", f"This stack gives no run-up: {level.reason}")
    with explained():
        show_figure(stack_figure(*traced_stack(page.station, level)))


def _tiles(level: TotalLevel) -> dict[str, tuple[str, str]]:
    def metres(value: float | None) -> str:
        return f"{value:.2f} m"

    tiles = {
        "Total water level": (metres(level.total_water_level_m), f"± {metres(level.uncertainty_m)}")
    }
    if level.tide_m is not None:
        formula = "" if level.stockdon_r2_m is None else f"Stockdon: {metres(level.stockdon_r2_m)}"
        tiles["Tide"] = (metres(level.tide_m), f"set-up {metres(level.setup_m)}")
        tiles["Run-up (R2%)"] = (metres(level.r2_m), formula)
    slow = f"infragravity {metres(level.swash_infragravity_m)}"
    tiles["Incident swash"] = (metres(level.swash_incident_m), slow)
    if level.regime:
        toe = "" if level.toe_m is None else f"toe at {metres(level.toe_m)}"
        tiles["Regime"] = (level.regime.capitalize(), toe)
    return tiles


if __name__ == "__main__":
    run("Run-up", show)
