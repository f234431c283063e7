"""A view's calibration: the one in force, and a new one from picks or from a file."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import streamlit as st

from dashboard import actions, address, uploads, widgets
from dashboard.page import Page, explained
from dashboard.setup import picking, survey_files
from dashboard.setup.picking import Draft
from dashboard.text import aside, flash, notice
from dashboard.uploads import Outcome
from dashboard.wording import OPTIONS, count
from station.jobs.calibrate import joint, versions
from station.jobs.calibrate.cameras import shares_head
from station.jobs.calibrate.past_rounds import ALL_IMAGES
from station.jobs.calibrate.pose import SolvedPose, store_pose
from station.jobs.calibrate.standing import residuals
from station.jobs.display.thumbnails import thumbnail
from station.jobs.intake import writing
from storage import calibrations, control_points, images
from storage.calibrations import Calibration
from storage.control_points import Picks
from storage.errors import InputError
from storage.formats.tables.reading import Reading
from storage.images import View
from storage.times import now

_WAYS = ("Pick control points", "Import a calibration")
_ORIGINS = {"joint": "the views solved together"}


def show(page: Page) -> None:
    station = page.station
    if not station.config.presets:
        notice("info", "Add a view under “2 Camera” first")
        return
    with widgets.row():
        preset = address.select("View", "view", [p.name for p in station.config.presets], width=220)
        way = address.tabs(_WAYS, "way")
    with st.container():
        _in_force(page, preset)
    if way == _WAYS[1]:
        _import(page, preset)
        return
    surveyed = control_points.points(station.db)
    with st.expander("Control points and lens", expanded=not surveyed):
        aside(f"The station has {count(len(surveyed), 'control point')}.")
        survey_files.show(page, preset)
    if surveyed:
        with explained():
            _from_picks(page, preset, list(surveyed))


def _in_force(page: Page, preset: str) -> None:
    history = calibrations.history(page.station.db)
    own = [each for each in history if each.preset == preset]
    if not own:
        notice("info", f"{preset} is not calibrated yet")
        return
    current = calibrations.in_force(history, preset, now()) or own[0]
    notice("done", f"In force {calibrations.governs(history, current)}: {_described(current)}")
    with st.expander("Its residuals, and every calibration of this view"):
        if found := residuals(page.station, current):
            widgets.table(
                [
                    {
                        "Point": r.name,
                        "Residual (px)": round(r.pixels, 2),
                        "Residual (m)": round(r.metres, 2),
                    }
                    for r in found
                ]
            )
        else:
            aside("No control points are picked on its picture, so it has no residuals here.")
        widgets.text_table(
            [
                {"In force": calibrations.governs(history, each), "Calibration": _described(each)}
                for each in reversed(own)
            ]
        )


def _described(calibration: Calibration) -> str:
    pose, rms_px = calibration.camera.pose, calibration.rms_px
    x, y, z = pose.position
    origin = _ORIGINS.get(calibration.origin) or Path(calibration.origin).name
    fit = "" if rms_px is None else f", fitting to {rms_px:.2f} px RMS"
    return (
        f"from {origin}{fit}. The camera is at {x:.1f}, {y:.1f}, {z:.1f} m, "
        f"with azimuth {pose.azimuth_deg:.2f}°, tilt {pose.tilt_deg:.2f}° and "
        f"roll {pose.roll_deg:.2f}°"
    )


def _choose_start(page: Page, preset: str) -> tuple[datetime | None, bool]:
    """When it comes into force, and whether that is settled. An empty date never means all time."""
    known = any(each.preset == preset for each in calibrations.history(page.station.db))
    spans = ("All images", "Images from a date")
    if st.selectbox("In force for", spans, int(known), key=f"span-{preset}", width=200) == spans[0]:
        return ALL_IMAGES, True
    since = widgets.choose_moment(page, OPTIONS["--valid-from"], f"since-{preset}")
    return since, since is not None


def _span(page: Page, since: datetime | None) -> str:
    return (
        f"from {page.when(since)}" if since and since != ALL_IMAGES else "from the first image on"
    )


def _choose_view(page: Page, preset: str) -> View | None:
    """The view's picture in a round of the user's choice."""
    if images.nearest_view(page.station.db, preset, None) is None:
        notice("info", f"There is no image of {preset} yet. Add one under “3 Images”")
        return None
    if (round_ := widgets.choose_round(page)) is None:
        return None
    view = images.nearest_view(page.station.db, preset, round_.time)
    if view is None or view.main_image is None:
        notice("info", "This round has no mean image or snapshot of the view")
        return None
    st.image(thumbnail(page.station.root, view.main_image.path, 700), width=350)
    aside(f"{preset} at {page.when(view.exposure.time)}.")
    return view


def _import(page: Page, preset: str) -> None:
    station = page.station
    given = uploads.files("A Strandline camera.json, or a CIRN or Argus calibration", "camera")
    lens = uploads.files(f"{OPTIONS['--lens']}, if that holds only a pose", "camera-lens")
    local = st.checkbox(OPTIONS["--local"])
    with widgets.row():
        since, dated = _choose_start(page, preset)
    follows = st.toggle(OPTIONS["--image"], station.preset(preset).handheld)
    aside(
        "Drift is measured from the reference image, so choose one of the time when the camera was "
        "calibrated. Without one, the camera is taken never to turn."
    )
    with st.container():
        view = _choose_view(page, preset) if follows else None
    image = view.main_image if view else None

    def store(paths: list[Path], dry_run: bool) -> Outcome:
        if not dated:
            raise InputError(f"give “{OPTIONS['--valid-from']}”, or choose “All images”")
        if follows and image is None:
            raise InputError("choose a round that has an image of this view")
        # Filing a reference copies it, which a dry run could not take back.
        needed = not dry_run or station.preset(preset).handheld
        reference = station.root / image.path if image and needed else None
        with writing(station, dry_run):
            stored = versions.import_calibration(
                station,
                preset,
                paths[0],
                reference,
                since,
                lens=next(iter(paths[1:]), None),
                local=local,
            )
        if image and (reason := stored.size_mismatch((image.width, image.height))):
            raise InputError(reason)
        words = f"a calibration of {preset} {_span(page, since)}, {_described(stored)}"
        return Outcome(words, Reading())

    settings = (preset, since, dated, follows, image, local)
    uploads.confirm(
        page, "Import the calibration", "camera", given and given + lens, settings, store
    )


def _from_picks(page: Page, preset: str, names: list[str]) -> None:
    """The draft keeps its picture, whatever is captured meanwhile, until another is asked for."""
    station = page.station
    draft = picking.draft_of(f"picks of {preset}", control_points.picks(station.db, preset))
    if draft.picks.reference_path is None:
        latest = images.nearest_view(station.db, preset, None)
        if latest is None or latest.main_image is None:
            notice("info", f"There is no image of {preset} yet. Add one under “3 Images”")
            return
        draft.picks = replace(draft.picks, reference_path=latest.main_image.path)
    with st.container():
        if address.toggle("Pick on another image", "another"):
            _change_picture(page, preset, draft)
            return
    _save(page, preset, draft, picking.pick_and_solve(page, preset, names, draft))


def _change_picture(page: Page, preset: str, draft: Draft) -> None:
    view = _choose_view(page, preset)
    if view is None or view.main_image is None:
        return
    path, picks = view.main_image.path, draft.picks

    def use() -> None:
        if path != picks.reference_path:
            draft.picks, draft.point = Picks(reference_path=path), None
        address.put(another=None)

    made = len(picks.points) + len(picks.horizon)
    ask = f"Start again on this image, without the {count(made, 'pick')} made so far?"
    loses = made and path != picks.reference_path
    actions.button("Use this image", "use image", path, use, ask=ask if loses else None)


def _save(page: Page, preset: str, draft: Draft, fit: SolvedPose | None) -> None:
    station, picks = page.station, draft.picks
    unkept = bool(picks.points or picks.horizon) and picks != draft.stored

    def alone() -> str:
        assert fit is not None
        store_pose(station, preset, fit, valid_from=since)
        draft.picks = control_points.picks(station.db, preset)
        return f"The calibration is saved, {_span(page, since)}. The Imports page can undo it"

    def keep() -> str:
        picture = station.root / (picks.reference_path or "")
        kept = replace(picks, reference_path=versions.keep_reference(station, preset, picture))
        control_points.save_picks(station.db, preset, kept)
        draft.picks = kept
        return f"Kept {count(len(picks.points), 'pick')} of {preset}"

    def together() -> str:
        if unkept:
            flash("done", keep())
        with widgets.progress_bar() as progress:
            solved = joint.solve_jointly(station, progress=progress, preset=preset)
        joint.store_jointly(station, solved, since)
        for warning in solved.warnings:
            flash("warning", warning)
        return f"{solved.summary}. They are saved {_span(page, since)}"

    with widgets.row():
        since, dated = _choose_start(page, preset)
        shown = (preset, picks, draft.stored, since, calibrations.history(station.db))
        blocked = fit is None or bool(fit.refutation) or not dated
        actions.button(
            "Save this calibration", "save", shown, alone, primary=True, disabled=blocked
        )
        actions.button("Keep the picks only", "keep", shown, keep, disabled=not unkept)
        if shares_head(station, preset):
            label = "Solve and save this camera's views together"
            actions.button(label, "together", shown, together, disabled=not dated)
