"""The station's views: listing, adding, renaming and removing them."""

import streamlit as st

from dashboard import actions, address, widgets
from dashboard.page import Page
from station.camera.passwords import redact
from station.config.camera import PresetConfig
from station.config.editor import entries
from station.jobs.maintenance.views import remove_view, rename_view
from storage.errors import InputError


def show(page: Page) -> None:
    presets = page.station.config.presets
    st.subheader("Views", anchor=False)
    if presets:
        widgets.table([_row(preset) for preset in presets])
        _change(page)
    with st.form("new view", border=False), widgets.row():
        label = "A view for images taken elsewhere"
        name = st.text_input(label, placeholder="c1", max_chars=60, width=320).strip()
        hint = (
            "Give one name to all the views of one pan-tilt camera. Leave it empty for a fixed one."
        )
        head = st.text_input("Its pan-tilt head", max_chars=60, width=200, help=hint).strip()

        def add() -> str:
            if not name:
                raise InputError("give the view a name")
            with page.station.editing() as document:
                entries(document, "presets").append(
                    {"name": name} | ({"head": head} if head else {})
                )
            return f"The view {name} is added"

        actions.button("Add the view", "add view", None, add, form=True)


def named(page: Page, name: str) -> PresetConfig | None:
    wanted = name.strip().casefold()
    return next((p for p in page.station.config.presets if p.name.casefold() == wanted), None)


def _row(preset: PresetConfig) -> dict[str, object]:
    return {
        "Name": preset.name,
        "Camera": redact(preset.video or ("Pan-tilt" if preset.aimed else "None: uploaded")),
        "Pan (degrees)": preset.pan_deg,
        "Tilt (degrees)": preset.tilt_deg,
        "Zoom": preset.zoom if preset.aimed else None,
    }


def _change(page: Page) -> None:
    station = page.station
    with widgets.row():
        name = address.select("View", "view", [p.name for p in station.config.presets], width=200)
        new = st.text_input("New name", key=f"rename-{name}", max_chars=60, width=200).strip()
        preset = station.preset(name)

        def rename() -> str:
            rename_view(station, name, new)
            address.put(view=new)
            return f"{name} is now {new}, with its images and calibrations"

        def remove() -> str:
            remove_view(station, name)
            address.put(view=None)
            return f"The view {name} is removed"

        lost = "aim" if preset.aimed else "address" if preset.video else None
        ask = (
            f"Remove the view {name}? No more images of it will be taken or accepted"
            + f", and its {lost} is forgotten" * bool(lost)
            + ". Its images, calibrations and shorelines stay, for a view of that name to take up"
        )
        actions.button("Rename", "rename view", preset, rename)
        actions.button("Remove", "remove view", preset, remove, ask=ask)
