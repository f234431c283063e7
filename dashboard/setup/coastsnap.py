"""Bringing a CoastSnap site over, and placing by hand the photographs that were not solved."""

from functools import partial
from pathlib import Path

import streamlit as st

from dashboard import actions, address, widgets
from dashboard.page import Page, explained
from dashboard.setup import picking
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
    with st.form("coastsnap", width=520):
        root = st.text_input("CoastSnap folder", help="The one that holds Database and Images.")
        site = st.text_input("Site", site, help="The name of its sheet in the workbook.")
        crs = st.text_input("The site's coordinate system", crs, placeholder="EPSG:28356")
        bring = partial(_import, folder, root, site, crs)
        actions.button("Import the site", "coastsnap", None, bring, form=True)


def _import(folder: Path, root: str, site: str, crs: str) -> str:
    with widgets.progress_bar() as progress:
        source = Path(root.strip().strip('"')).expanduser()
        report = import_coastsnap(folder, source, site or None, crs or None, progress)
    notes = [*report.warnings, *(f"Not used: {text}" for text in report.not_used)]
    for note in notes[:_MOST_NOTICES]:
        flash("warning", note)
    if len(notes) > _MOST_NOTICES:
        flash("warning", f"`strandline import coastsnap` lists all {len(notes):,}")
    return f"{report.summary}. Go on to “{'7 Process' if report.calibrated else '4 Calibrate'}”"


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
        preset = address.select("View", "view", presets, resets=["photo"], width=220)
        unsolved = unsolved_views(station, preset)
        labels = {id_: page.when(time) for id_, (time, _) in unsolved.items()}
        other = address.toggle("Choose any photograph", "any")
        if labels and not other:
            chosen = address.select(f"Not solved ({len(labels)})", "photo", labels, width=280)
    if other:
        round_ = widgets.choose_round(page)
        view = images.nearest_view(station.db, preset, round_.time) if round_ else None
    elif not unsolved:
        notice("info", "Photographs that processing cannot solve are listed here")
        return
    else:
        aside(unsolved[chosen][1])
        view = images.view_by_id(station.db, chosen)
    names = list(control_points.points(station.db))
    if view is None or view.main_image is None or not names:
        notice("info", "This needs a photograph, and control points from “4 Calibrate”")
        return
    # From the first pick on, a newer photograph must not take this one's place.
    blank = Picks(reference_path=view.main_image.path)
    draft = picking.draft_of(f"picks on {view.main_image.sha256}", blank)
    if draft.picks != blank:
        address.put(**{"round": view.round_id} if other else {"photo": view.id})
    solved = picking.pick_and_solve(page, preset, names, draft, this_image_only=True)

    def save() -> str:
        assert solved is not None
        store_pose(station, preset, solved)
        address.put(photo=None)
        return "The photograph is placed. Process the station to find its shoreline"

    label = "Save for this photograph"
    actions.button(label, "place", draft.picks, save, primary=True, disabled=solved is None)
