"""Bringing a CoastSnap site over, and placing by hand the photographs that were not solved."""

from pathlib import Path

import streamlit as st

from dashboard import widgets
from dashboard.page import Page, done, explained
from dashboard.setup import calibration
from dashboard.setup import site as site_step
from dashboard.text import aside, flash, notice
from station.jobs.calibrate.photograph import unsolved_views
from station.jobs.calibrate.pose import store_pose
from station.jobs.coastsnap.run import import_coastsnap
from storage import control_points, images
from storage.control_points import Picks

_MOST_NOTICES = 12


def import_form(folder: Path, site: str = "", crs: str = "") -> None:
    aside(
        "Bring over a CoastSnap site that is on the station's computer. Do it again at any time "
        "to add what is new."
    )
    with st.form("coastsnap", width=520), explained():
        root = st.text_input("CoastSnap folder", help="The one that holds Database and Images.")
        site = st.text_input("Site", site, help="The name of its sheet in the workbook.")
        crs = st.text_input("The site's coordinate system", crs, placeholder="EPSG:28356")
        if not st.form_submit_button("Import the site"):
            return
        with widgets.progress_bar() as progress:
            source = Path(root.strip().strip('"')).expanduser()
            report = import_coastsnap(folder, source, site or None, crs or None, progress)
        notes = [*report.warnings, *(f"Not used: {text}" for text in report.not_used)]
        for note in notes[:_MOST_NOTICES]:
            flash("warning", note)
        if len(notes) > _MOST_NOTICES:
            flash("warning", f"`strandline import coastsnap` lists all {len(notes):,}")
        done(f"{report.summary}. Go on to {'Process' if report.calibrated else 'Calibrate'}")


def begin(folder: Path) -> None:
    """In a folder with no station, beside the form that makes an empty one."""
    site_step.begin(folder)
    st.subheader("Or start from CoastSnap", anchor=False)
    import_form(folder)


def show(page: Page) -> None:
    station = page.station
    presets = [each.name for each in station.config.presets if each.handheld]
    with st.expander("Import a site", expanded=not presets):
        import_form(station.root, "".join(presets[:1]), station.config.site.crs or "")
    if presets:
        st.subheader("Place a photograph by hand", anchor=False)
        with explained():
            _place(page, presets)


def _place(page: Page, presets: list[str]) -> None:
    station = page.station
    with widgets.row():
        preset = st.selectbox("Preset", presets, width=220)
        unsolved = unsolved_views(station, preset)
        chosen = st.selectbox(
            f"Not solved ({len(unsolved)})",
            list(unsolved),
            format_func=lambda view_id: page.when(unsolved[view_id][0]),
            width=280,
        )
        other = st.toggle("Choose any photograph")
    if other:
        round_ = widgets.choose_round(page, "round")
        view = images.nearest_view(station.db, preset, round_.time if round_ else None)
    elif not unsolved:
        notice("info", "Photographs that processing cannot solve are listed here")
        return
    else:
        aside(unsolved[chosen][1])
        view = images.view_by_id(station.db, chosen)
    names = list(control_points.points(station.db))
    if view is None or view.main_image is None or not names:
        notice("info", "This needs a photograph, and control points from the Calibrate step")
        return
    key = f"picks on {view.main_image.sha256}"
    picks = st.session_state.setdefault(key, Picks(reference_path=view.main_image.path))
    solved = calibration.pick_and_solve(page, preset, names, picks, key, this_image_only=True)
    if st.button("Save for this photograph", type="primary", disabled=solved is None) and solved:
        store_pose(station, preset, solved)
        done("The photograph is placed. Process the station to find its shoreline")
