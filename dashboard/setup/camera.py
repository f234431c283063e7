"""The cameras: their addresses and timing, and aiming the one that turns."""

from typing import Any

import streamlit as st

from dashboard import actions, widgets
from dashboard.page import Page
from dashboard.setup import views
from dashboard.setup.editing import save_button
from dashboard.text import aside, notice
from station.camera.passwords import redact
from station.camera.profiles import PROFILES, Aim
from station.config.camera import PresetConfig
from station.jobs.capture.controls import save_fixed_camera, save_preset
from station.jobs.display.thumbnails import thumbnail
from station.jobs.scheduler import camera_requests, checks
from storage import calibrations
from storage.errors import InputError


def show(page: Page) -> None:
    config = page.station.config
    with st.expander("Pan-tilt camera", expanded=not config.presets and not config.has_cameras):
        _connection(page)
    with st.expander("Fixed cameras", expanded=not config.presets and not config.has_cameras):
        _fixed_cameras(page)
    with st.expander("Timing"):
        _timing(page)
    with st.container():
        if reason := checks.misfit(page.station):
            notice("error", reason)
        if config.has_cameras and not camera_requests.scheduler_runs(page.station):
            why = camera_requests.NO_SCHEDULER
            notice("warning", f"Aiming and looking need the scheduler, but {why}")
        else:
            if config.camera:
                _aim(page)
            if config.fixed_presets:
                _look(page)
    views.show(page)


def _fixed_cameras(page: Page) -> None:
    aside(
        "Give a stream, or an address that returns one JPEG. Write ${NAME} for a password, to take "
        "it from the scheduler's environment. A name that exists gets the new address."
    )
    with st.form("fixed camera", border=False):
        with widgets.row():
            name = st.text_input("Camera name", placeholder="c1", max_chars=60, width=200)
            example = "rtsp://viewer:${CAMERA_PASSWORD}@camera-1/stream"
            video = st.text_input("Address", placeholder=example)

        def save() -> str:
            save_fixed_camera(page.station, _name(name), video)
            return "The fixed camera is saved"

        known = views.named(page, name)
        ask = None
        if known and known.video and known.video != video.strip():
            ask = f"{known.name} has the address {redact(known.video)}. Replace it?"
        presets = page.station.config.presets
        label = "Save the fixed camera"
        actions.button(label, "fixed camera", presets, save, ask=ask, primary=True, form=True)


def _look(page: Page) -> None:
    station, seen = page.station, st.session_state.setdefault("looked", {})
    st.subheader("Look through a fixed camera", anchor=False)
    with st.form("look", border=False), widgets.row():
        name = st.selectbox("Camera", [p.name for p in station.config.fixed_presets], width=260)

        def look() -> None:
            seen.clear()
            path = camera_requests.ask_and_wait(station, "snapshot", preset=name)["path"]
            seen.update(name=name, picture=thumbnail(station.root, path, 1000))

        actions.button("Look", "look", None, look, primary=True, form=True)
    if seen:
        st.image(seen["picture"])
        aside(f"The view of {seen['name']}.")


def _connection(page: Page) -> None:
    camera = page.station.config.camera
    known: dict[str, Any] = camera.model_dump() if camera else {}
    with st.form("camera", border=False):
        with widgets.row():
            model = st.selectbox("Model", dict.fromkeys([known.get("model", "evi-d70"), *PROFILES]))
            fields = {("camera", "model"): ("the model", known.get("model"), model)}
            for key, example in (("control", "serial:///dev/ttyUSB0"), ("video", "/dev/video0")):
                stored, label = known.get(key), f"{key.capitalize()} address"
                typed = st.text_input(label, redact(stored or ""), placeholder=example)
                # The form never holds a password, so an untouched address keeps its own.
                given = stored if typed == redact(stored or "") else typed
                fields["camera", key] = (f"the {key} address", stored, given)
        save_button(page, "Save the camera", "camera", fields)


def _timing(page: Page) -> None:
    config = page.station.config
    exposure_s, every_s = float(config.capture.exposure_s), config.schedule.every_s
    with st.form("timing", border=False):
        with widgets.row():
            given_s = st.number_input("Exposure per view (s)", 0.1, 7200.0, exposure_s)
            usual, by_cron = (every_s or 3600) / 60, bool(config.schedule.cron)
            minutes = st.number_input(
                "Minutes between rounds", 0.01, 10080.0, usual, disabled=by_cron
            )
        apart_s = every_s if minutes == usual else round(60 * minutes)
        fields = {
            ("capture", "exposure_s"): ("the exposure in seconds", exposure_s, given_s),
            ("schedule", "every_s"): ("the seconds between rounds", every_s, apart_s),
        }
        save_button(page, "Save the timing", "timing", fields)


def _aim(page: Page) -> None:
    station, seen = page.station, st.session_state.setdefault("aimed", {})
    st.subheader("Aim", anchor=False)
    with st.form("aim", border=False), widgets.row():
        target = {
            "pan_deg": st.number_input("Pan (degrees right)", -180.0, 180.0, 0.0, 5.0),
            "tilt_deg": st.number_input("Tilt (degrees up)", -90.0, 90.0, -10.0, 1.0),
            "zoom": st.number_input("Zoom", 1.0, 100.0, 1.0, 0.5),
        }

        def move() -> None:
            seen.clear()
            moved = camera_requests.ask_and_wait(station, "move", **target)
            path = camera_requests.ask_and_wait(station, "snapshot")["path"]
            aim = Aim(moved["pan_deg"], moved["tilt_deg"], moved["zoom"])
            seen.update(aim=aim, picture=thumbnail(station.root, path, 1000))

        actions.button("Move and look", "move", None, move, primary=True, form=True)
    if not seen:
        return
    st.image(seen["picture"])
    aside(f"The camera was at {seen['aim']}.")
    with st.form("preset", border=False), widgets.row():
        name = st.text_input("Name of the view", max_chars=60, width=260)

        def save() -> str:
            save_preset(station, _name(name), seen["aim"])
            return "The view is saved. Capture a round under Control"

        shown, ask = (
            (seen["aim"], station.config.presets),
            _overwriting(page, views.named(page, name)),
        )
        actions.button("Save as a view", "save aim", shown, save, ask=ask, form=True)


def _overwriting(page: Page, known: PresetConfig | None) -> str | None:
    if known is None:
        return None
    aim = f"pan {known.pan_deg}, tilt {known.tilt_deg} and zoom {known.zoom:g}"
    said = f"{known.name} is aimed at {aim}" if known.aimed else f"{known.name} is a view already"
    if any(each.preset == known.name for each in calibrations.history(page.station.db)):
        said += (
            ", and is calibrated there. With another aim it gives no true shoreline until it is "
            "calibrated again from today; a new name would keep both"
        )
    return f"{said}. Replace its aim?"


def _name(typed: str) -> str:
    if not typed.strip():
        raise InputError("give the view a name")
    return typed
