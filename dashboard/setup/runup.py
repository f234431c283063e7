"""The transects whose swash is recorded, and the heights of their dunes."""

from functools import partial

import streamlit as st

from dashboard import actions, address, widgets
from dashboard.page import Page, next_step
from dashboard.text import aside, notice
from dashboard.wording import count
from station.config.editor import entries, set_keys
from station.config.runup import DuneConfig
from station.jobs.stack_cutting import plan_stacks
from storage import transects
from storage.times import now


def show(page: Page) -> None:
    station, config = page.station, page.station.config.runup
    names = [each.name for each in transects.load(station.db)]
    if not names:
        next_step("Run-up is measured on transects, so add some first.", tab="8 Transects")
        return
    aside(
        "Each round then keeps a timestack of each, of under 1 MB, from the frames that it takes."
    )
    with st.form("runup-transects"):
        known = list(dict.fromkeys([*names, *config.transects]))
        chosen = st.multiselect("Transects to sample", known, config.transects)
        save = partial(_save_transects, page, chosen)
        actions.button("Save", "runup-transects", config.transects, save, primary=True, form=True)
    plan = plan_stacks(station, now())
    for name, why in plan.problems.items():
        notice("warning", f"{name} gives no timestack: {why}")
    for preset, lines in plan.lines.items():
        aside(f"The view {preset} samples {', '.join(line.transect for line in lines)}.")
    if config.transects:
        _dune(page)


def _save_transects(page: Page, chosen: list[str]) -> str:
    with page.station.editing() as document:
        set_keys(document, "runup", {"transects": chosen or None})
    return f"Saved. Each round samples {count(len(chosen), 'transect')}"


def _dune(page: Page) -> None:
    config = page.station.config.runup
    st.subheader("Dune or wall", anchor=False)
    aside(
        "Elevations on the site's datum. An empty one is read off the profile, at the back of the "
        "beach."
    )
    name = address.select("Transect", "transect", config.transects, width=220)
    dune = next((each for each in config.dunes if each.transect == name), DuneConfig(transect=name))
    with st.form(f"dune-{dune!r}"), widgets.row():
        heights = {
            "toe_m": st.number_input("Toe (m)", value=dune.toe_m, step=0.1, width=180),
            "crest_m": st.number_input("Crest (m)", value=dune.crest_m, step=0.1, width=180),
        }
        save = partial(_save_dune, page, name, heights)
        actions.button("Save the dune", "runup-dune", dune, save, form=True)


def _save_dune(page: Page, name: str, heights: dict[str, float | None]) -> str:
    given = {key: value for key, value in heights.items() if value is not None}
    with page.station.editing() as document:
        others = [
            dict(each) for each in document["runup"].pop("dunes", ()) if each["transect"] != name
        ]
        for each in [*others, *([{"transect": name, **given}] if given else ())]:
            entries(document["runup"], "dunes").append(each)
    return f"Saved the dune on {name}"
