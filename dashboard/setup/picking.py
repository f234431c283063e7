"""Picking control points on a picture, and how well they then fit."""

from dataclasses import dataclass, replace

import numpy as np
import streamlit as st

from calibration.errors import CalibrationError
from dashboard import actions, theme, widgets
from dashboard.figures.base import show as show_figure
from dashboard.figures.plan import PlanMap
from dashboard.page import Page
from dashboard.picker import Mark, pick
from dashboard.text import aside, notice
from station.jobs.calibrate.cameras import shares_head
from station.jobs.calibrate.footprints import camera_footprint
from station.jobs.calibrate.pose import PoseOptions, SolvedPose, solve
from station.jobs.calibrate.pose_report import parameter_rows
from storage.control_points import Picks
from storage.formats.imagery.pictures import read_picture

_HORIZON = "(the horizon)"


@dataclass
class Draft:
    """A browser tab's `picks`, begun from the `stored` ones, and the point that a click picks."""

    stored: Picks
    picks: Picks
    point: str | None = None


def draft_of(key: str, stored: Picks) -> Draft:
    """A draft with no work in it follows what is stored, as after an undo in another tab."""
    draft: Draft = st.session_state.setdefault(key, Draft(stored, stored))
    if draft.stored != stored:
        if (draft.picks.points, draft.picks.horizon) == (draft.stored.points, draft.stored.horizon):
            draft.picks = stored
        draft.stored = stored
    return draft


def pick_and_solve(
    page: Page, preset: str, names: list[str], draft: Draft, this_image_only: bool = False
) -> SolvedPose | None:
    """Show the draft's picture and its fit. None unless the fit can be saved."""
    known = {name: pixel for name, pixel in draft.picks.points.items() if name in names}
    picks = draft.picks = replace(draft.picks, points=known)
    assert picks.reference_path is not None
    fit, point = _solved(page, preset, picks, this_image_only), _choose_point(draft, names)
    marks = [Mark([list(pixel)], theme.YELLOW, label=name) for name, pixel in known.items()]
    marks.append(Mark([list(pixel) for pixel in picks.horizon], theme.SKY))
    picture = read_picture(page.station.root / picks.reference_path)
    # Keyed by the picture, so that a click on one is never taken for a pick on another.
    if click := pick(picture, marks, f"picks-{actions.digest(picks.reference_path)}"):
        if point == _HORIZON:
            draft.picks = replace(picks, horizon=(*picks.horizon, click))
        else:
            draft.picks = replace(picks, points=known | {point: click})
            later = names[names.index(point) + 1 :]
            draft.point = next((name for name in later if name not in known), point)
        st.rerun()
    if isinstance(fit, str):
        notice("info" if len(known) < 4 else "error", fit)
        return None
    _report(page, fit)
    return fit


def _choose_point(draft: Draft, names: list[str]) -> str:
    """After a click it is the next unpicked point down the list, so unseen ones can be skipped."""
    picks, options = draft.picks, [*names, _HORIZON]
    if draft.point not in options:
        draft.point = next((name for name in names if name not in picks.points), names[0])
    point = st.session_state["point"] = draft.point

    def choose() -> None:
        draft.point = st.session_state["point"]

    def remove() -> None:
        others = {name: pixel for name, pixel in picks.points.items() if name != point}
        draft.picks = replace(
            picks, points=others, horizon=picks.horizon[: -1 if point == _HORIZON else None]
        )

    with widgets.row():
        st.selectbox("Point to pick", options, key="point", on_change=choose, width=220)
        picked = bool(picks.horizon) if point == _HORIZON else point in picks.points
        actions.button("Remove its pick", "remove pick", point, remove, disabled=not picked)
        aside(f"Picked: {len(picks.points)}. Scroll to zoom, drag to move, click to pick.")
    assert point is not None
    return point


def _solved(page: Page, preset: str, picks: Picks, this_image_only: bool) -> SolvedPose | str:
    placed = this_image_only or page.station.preset(preset).position
    if placed and len(picks.points) < 3:
        return "Three picks solve a view from a known place, and more check it. Favour distant ones"
    if not placed and len(picks.points) < 4:
        together = ". With fewer, solve the views together" * shares_head(page.station, preset)
        return f"Four picks solve this view alone{together}"
    try:
        return solve(picks, PoseOptions(this_image_only=this_image_only), page.station, preset)
    except CalibrationError as error:
        return str(error)


def _report(page: Page, solved: SolvedPose) -> None:
    fit = solved.fit
    report, (x, y, z) = solved.report, fit.camera.pose.position
    notice(
        "info",
        f"The points fit to {fit.rms_px:.2f} px RMS, with the camera at {x:.1f}, {y:.1f}, "
        f"{z:.1f} m",
    )
    for warning in report["warnings"]:
        notice("warning", warning)
    titles = ("Point", "Residual (px)", "Residual (m)", "Left out (px)", "Left out (m)", "Used")
    widgets.table([dict(zip(titles, point.values(), strict=True)) for point in report["points"]])
    aside(
        "; ".join(
            f"{name} {value:.3f} {'(held)' if error is None else f'± {error:.3f}'}"
            for name, value, error in parameter_rows(fit)
        )
    )
    if page.station.config.grid:
        plan = PlanMap(page)
        footprint = camera_footprint(page.station, fit.camera)
        if np.isnan(footprint.bands["along_m"]).all():
            notice("warning", "This view sees none of the grid; check its origin and bearing")
        plan.raster(footprint, "along_m", "Pixel length (m)", theme.SEQUENTIAL)
        plan.points(
            fit.seen.world[:, :2], "control points", marker={"color": theme.VERMILION, "size": 8}
        )
        plan.points(
            np.array([(x, y)]),
            "camera",
            marker={"color": theme.INK, "size": 11, "symbol": "diamond"},
        )
        show_figure(plan.figure())
