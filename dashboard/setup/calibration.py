"""Control points: uploading them, picking them on a picture, and solving the cameras."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import streamlit as st

from calibration.errors import CalibrationError
from dashboard import theme, uploads, widgets
from dashboard.figures.base import show as show_figure
from dashboard.figures.plan import PlanMap
from dashboard.page import Page, done, explained
from dashboard.picker import Mark, pick
from dashboard.text import aside, flash, notice
from station.jobs.calibrate import joint, versions
from station.jobs.calibrate.footprints import camera_footprint
from station.jobs.calibrate.past_rounds import ALL_IMAGES
from station.jobs.calibrate.pose import PoseOptions, SolvedPose, solve, store_pose
from station.jobs.calibrate.pose_report import parameter_rows
from station.jobs.surveyed import import_control_points, import_lens
from storage import control_points, images, navigation
from storage.control_points import Picks
from storage.formats.cameras.gcps import GcpOptions
from storage.formats.imagery.pictures import read_picture
from storage.formats.tables.options import NO_OPTIONS, ReadOptions

_HORIZON = "(the horizon)"


def show(page: Page) -> None:
    station = page.station
    surveyed = control_points.points(station.db)
    with st.expander(f"Control points ({len(surveyed)}) and lens", expanded=not surveyed):
        _uploads(page)
    if not station.config.presets or not navigation.extent(station.db).until:
        notice("info", "Add a preset and an image of it first, in the steps before this one")
    elif surveyed:
        preset = st.selectbox("Preset", [each.name for each in station.config.presets], width=220)
        with explained():
            _calibrate(page, preset, list(surveyed))


def _uploads(page: Page) -> None:
    station, (left, right) = page.station, st.columns(2)

    def store_survey(path: Path, options: ReadOptions, dry_run: bool) -> str:
        count = import_control_points(
            station, path, GcpOptions(crs or None), options, dry_run=dry_run
        )
        return f"{count} points"

    def store_lens(path: Path, options: ReadOptions, dry_run: bool) -> str:
        size = (width, height) if width and height else None
        import_lens(station, path, zoom, size, options, dry_run)
        return f"the lens of zoom {zoom:g}"

    with left, explained():
        upload = st.file_uploader("Surveyed points: name, x, y, z")
        crs = st.text_input("Their coordinate system", placeholder="The station's")
        options = uploads.read_options("points", units=True)
        uploads.confirm_file("Import the points", upload, options, crs, store_survey)
    with right, explained():
        upload = st.file_uploader("A lens file, if you have one")
        with widgets.row():
            zoom = st.number_input("Its zoom", 1.0, 100.0, 1.0)
            width, height = (
                st.number_input(f"--size, {side}", 2, value=None, placeholder="From the file")
                for side in ("width", "height")
            )
        uploads.confirm_file(
            "Import the lens", upload, NO_OPTIONS, (zoom, width, height), store_lens
        )


def _calibrate(page: Page, preset: str, names: list[str]) -> None:
    station, key = page.station, f"picks of {preset}"
    picks: Picks = st.session_state.setdefault(key, control_points.picks(station.db, preset))
    if not control_points.picks(station.db, preset).reference_path or st.toggle(
        "Pick on another image"
    ):
        round_ = widgets.choose_round(page, "round")
        view = images.nearest_view(station.db, preset, round_.time if round_ else None)
        if view is None or view.main_image is None:
            notice("info", "This preset has no image yet")
            return
        if picks.reference_path not in (None, view.main_image.path):
            picks = Picks()
        picks = replace(picks, reference_path=view.main_image.path)
    _save(page, preset, picks, pick_and_solve(page, preset, names, picks, key))


def pick_and_solve(
    page: Page, preset: str, names: list[str], picks: Picks, key: str, this_image_only: bool = False
) -> SolvedPose | None:
    """Show the picks' picture and their fit. A click changes the picks kept under `key`."""
    station = page.station
    assert picks.reference_path is not None
    fit = _solved(page, preset, picks, this_image_only)
    with widgets.row():
        waiting = next((name for name in names if name not in picks.points), names[0])
        labels = [*names, _HORIZON]
        name = st.selectbox(
            "Point to pick",
            labels,
            names.index(waiting),
            key=f"{key}-{len(picks.points)}",
            width=220,
        )
        removed = st.button("Remove its pick")
        aside(f"Picked: {len(picks.points)}. Scroll to zoom, drag to move, click to pick.")
    marks = [
        Mark([list(pixel)], theme.YELLOW, label=label) for label, pixel in picks.points.items()
    ]
    marks.append(Mark([list(pixel) for pixel in picks.horizon], theme.SKY))
    click = pick(read_picture(station.root / picks.reference_path), marks, "control-points")
    if click or removed:
        if name == _HORIZON:
            picks = replace(picks, horizon=(*picks.horizon, click) if click else ())
        else:
            others = {other: pixel for other, pixel in picks.points.items() if other != name}
            picks = replace(picks, points=others | ({name: click} if click else {}))
        st.session_state[key] = picks
        st.rerun()
    if isinstance(fit, str):
        notice("info" if len(picks.points) < 4 else "error", fit)
        return None
    _report(page, fit)
    return fit


def _solved(page: Page, preset: str, picks: Picks, this_image_only: bool) -> SolvedPose | str:
    placed = this_image_only or page.station.preset(preset).position
    if placed and len(picks.points) < 3:
        return "Three picks solve a view from a known place, and more check it. Favour distant ones"
    if not placed and len(picks.points) < 4:
        return "Four picks solve this view alone. With fewer, solve all presets together"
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


def _save(page: Page, preset: str, picks: Picks, fit: SolvedPose | None) -> None:
    station = page.station
    with widgets.row():
        since = st.datetime_input(
            "In force from", None, help="Empty: for all images, past and future.", width=240
        )
        past = st.checkbox("Redo measured images", help="The earlier calibration was wrong.")
        alone = st.button("Save this calibration", type="primary", disabled=fit is None)
        kept, together = (
            st.button("Keep the picks only"),
            st.button("Solve and save all presets together"),
        )
    if not (alone or kept or together):
        return
    valid_from = since.replace(tzinfo=page.zone) if since else ALL_IMAGES if past else None
    if alone and fit:
        store_pose(station, preset, fit, valid_from=valid_from)
        st.session_state[f"picks of {preset}"] = control_points.picks(station.db, preset)
    elif picks.points or picks.horizon:
        reference = versions.keep_reference(
            station, preset, station.root / (picks.reference_path or "")
        )
        picks = st.session_state[f"picks of {preset}"] = replace(picks, reference_path=reference)
        control_points.save_picks(station.db, preset, picks)
    if together:
        with widgets.progress_bar() as progress:
            solved = joint.solve_jointly(station, progress=progress)
        joint.store_jointly(station, solved, valid_from)
        for warning in solved.warnings:
            flash("warning", warning)
        done(
            f"All presets are solved, to {max(solved.bundle.angle_error_deg.values()):.3f} "
            f"degrees or better"
        )
    done("The calibration is saved" if alone else "The picks are kept")
