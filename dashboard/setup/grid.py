"""The grid: proposed from the calibrated views, and drawn on them as it is edited."""

import re

import numpy as np
import streamlit as st
from pydantic import ValidationError

from calibration.grid import Grid
from dashboard import actions, theme, widgets
from dashboard.figures.base import show as show_figure
from dashboard.figures.plan import PlanMap
from dashboard.page import Page, explained
from dashboard.text import aside, notice
from station.config.site import GridConfig
from station.imaging.grid_fit import outline
from station.jobs.calibrate.grid import Proposal, propose_grid, save_grid, surroundings
from station.jobs.calibrate.standing import require_in_reach
from storage import calibrations, navigation
from storage.errors import InputError

_PROPOSAL, _BACKDROP = "proposed grid", "grid backdrop"
_MAP_SHARE = 0.62
_LABELS = {"cell_m": "Cell", "x_m": "Seaward", "y_m": "Alongshore"}


def show(page: Page) -> None:
    station = page.station
    saved = station.grid if station.config.grid else None
    versions = calibrations.history(station.db)
    inputs = ([version.id for version in versions], navigation.extent(station.db).since)
    numbers, picture = st.columns([1 - _MAP_SHARE, _MAP_SHARE], gap="medium")
    with numbers:
        asked = st.button("Propose from the views", disabled=not versions)
        proposal = _proposal(page, inputs, asked, wanted=bool(versions and not saved))
        if not versions:
            aside("Once a view is calibrated, a grid is proposed here and drawn on it.")
        grid = _edited(proposal.grid if proposal else saved)
        _offer_saving(page, grid, saved)
    with picture:
        if grid or versions:
            _draw(page, inputs if versions else None, grid, saved, proposal)


def _offer_saving(page: Page, grid: Grid | None, saved: Grid | None) -> None:
    with st.container():
        try:
            if grid:
                require_in_reach(page.station, grid)
        except InputError as error:
            notice("error", error.cause)
            grid = None
    proposals = st.session_state.setdefault(_PROPOSAL, {})

    def save() -> str:
        assert grid is not None
        save_grid(page.station, grid)
        proposals.clear()
        return "The grid is saved, for the next processing"

    ask = None
    if saved:
        ask = (
            f"Replace the saved grid, which has its origin at {saved.origin[0]:.2f}, "
            f"{saved.origin[1]:.2f} and faces {(90 - saved.angle_deg) % 360:g}°? Every round is "
            "then processed again"
        )
    same = grid in (None, saved)
    actions.button(
        "Save the grid", "grid", (grid, saved), save, ask=ask, primary=True, disabled=same
    )


def _proposal(page: Page, inputs: object, asked: bool, wanted: bool) -> Proposal | None:
    """It takes seconds, so it is kept until the calibrations change."""
    proposals = st.session_state.setdefault(_PROPOSAL, {})
    found = proposals.get(repr(inputs))
    if asked or (wanted and found is None):
        try:
            with st.spinner("Looking for the shore in the views"):
                found = propose_grid(page.station)
        except InputError as error:
            found = error.cause
        proposals[repr(inputs)] = found
        st.session_state["grid edition"] = st.session_state.get("grid edition", 0) + 1
    if not isinstance(found, Proposal):
        if found:
            notice("info", found)
        return None
    aside(f"Proposed from the round of {page.when(found.time)}, and not saved yet.")
    if not found.sure:
        notice("warning", "The shore was unclear. Check that the arrow points out to sea")
    return found


def _edited(start: Grid | None) -> Grid | None:
    """None, with the reason on the page, while the numbers make no grid."""
    edition = f"{st.session_state.get('grid edition')}-{start}"

    def number(
        label: str, value: float | None, step: float = 10.0, form: str = "%g"
    ) -> float | None:
        given = None if value is None else float(value)
        return st.number_input(label, value=given, step=step, format=form, key=f"{label}-{edition}")

    facing = round((90 - start.angle_deg) % 360, 4) if start else 90.0
    with widgets.row():
        bearing = number("The beach faces (degrees)", facing, 1.0, "%.1f")
        cell_m = number("Cell (m)", start.cell_m if start else 1, 0.25)
    pairs = {}
    for key, labels, usual in (
        ("x_m", ("Seaward from (m)", "Seaward to (m)"), (0, 400)),
        ("y_m", ("Alongshore from (m)", "Alongshore to (m)"), (-500, 500)),
        ("origin", ("Origin easting (m)", "Origin northing (m)"), (None, None)),
    ):
        with widgets.row():
            values, form = getattr(start, key, usual), "%.2f" if key == "origin" else "%g"
            pairs[key] = [number(a, b, form=form) for a, b in zip(labels, values, strict=True)]
    if bearing is None or None in pairs["origin"]:
        return None
    # An angle that was not touched keeps its digits, so nothing is reprocessed.
    angle_deg = start.angle_deg if start and bearing == facing else (270 - bearing) % 360 - 180
    try:
        config = GridConfig.model_validate({"angle_deg": angle_deg, "cell_m": cell_m, **pairs})
    except ValidationError as error:
        fault = error.errors()[0]
        where = "".join(f"{name}: " for name in fault["loc"][:1])
        said = where + fault["msg"].removeprefix("Value error, ").replace("Input", "it")
        notice("error", re.sub("|".join(_LABELS), lambda key: f"“{_LABELS[key[0]]}”", said))
        return None
    rows, columns = (grid := config.build()).shape
    aside(f"{columns:,} cells seaward by {rows:,} alongshore.")
    return grid


def _draw(
    page: Page, inputs: object, grid: Grid | None, saved: Grid | None, proposal: Proposal | None
) -> None:
    plan = PlanMap(page, north=True, share=_MAP_SHARE)
    if inputs and (backdrop := _backdrop(page, inputs)):
        plan.picture(*backdrop)
    if proposal:
        found = proposal.shore[:: len(proposal.shore) // 400 + 1]
        plan.points(found, "shore found", marker={"color": theme.VERMILION, "size": 3})
    if saved and saved != grid:
        plan.lines([outline(saved)], "saved grid", theme.GREY)
    if grid:
        plan.lines([outline(grid)], "grid", theme.ORANGE, 3)
        (x0, x1), y = grid.x_m, sum(grid.y_m) / 2
        tip, barb = x0 + 0.9 * (x1 - x0), 0.08 * (x1 - x0)
        arrow = [(x0, y), (tip, y), (tip - barb, y + barb), (tip, y), (tip - barb, y - barb)]
        plan.lines([grid.local_to_world(arrow)], "to the sea", theme.SKY, 3)
        marker = {"color": theme.PINK, "size": 10, "symbol": "diamond"}
        plan.points(np.array([grid.origin]), "origin", marker=marker)
    with explained():
        show_figure(plan.figure(520))


def _backdrop(page: Page, inputs: object) -> tuple[np.ndarray, np.ndarray] | None:
    if st.session_state.get(_BACKDROP, (None,))[0] != inputs:
        try:
            st.session_state[_BACKDROP] = (inputs, surroundings(page.station))
        except InputError:
            st.session_state[_BACKDROP] = (inputs, None)
    return st.session_state[_BACKDROP][1]
