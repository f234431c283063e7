"""The camera: its addresses, aiming it, and its presets."""

import streamlit as st

from dashboard import widgets
from dashboard.page import Page, done, explained
from dashboard.text import aside, notice
from station.camera.passwords import redact
from station.camera.profiles import PROFILES, Aim
from station.config.editor import entries, set_keys
from station.jobs.capture.controls import save_fixed_camera, save_preset
from station.jobs.display.thumbnails import thumbnail
from station.jobs.scheduler import camera_requests, checks


def show(page: Page) -> None:
    config = page.station.config
    with st.expander("Pan-tilt camera", expanded=not config.has_cameras):
        _connection(page)
    with st.expander("Fixed cameras", expanded=config.camera is None):
        _fixed_cameras(page)
    with st.expander("Timing"):
        _timing(page)
    if reason := checks.misfit(page.station):
        notice("error", reason)
    if config.camera:
        with explained():
            _aim(page)
    if config.fixed_presets:
        with explained():
            _look(page)
    st.subheader("Presets", anchor=False)
    if config.presets:
        widgets.table(
            [
                {
                    "Name": p.name,
                    "Camera": redact(p.video or ("Pan-tilt" if p.aimed else "None: ingested")),
                    "Pan (degrees)": p.pan_deg,
                    "Tilt (degrees)": p.tilt_deg,
                    "Zoom": p.zoom if p.aimed else None,
                }
                for p in config.presets
            ]
        )
    with st.form("fixed view", border=False), explained(), widgets.row():
        name = st.text_input(
            "A view for images taken elsewhere", placeholder="c1", max_chars=60, width=320
        )
        if st.form_submit_button("Add the view"):
            with page.station.editing() as document:
                entries(document, "presets").append({"name": name})
            done("The view is added")


def _fixed_cameras(page: Page) -> None:
    aside(
        "Give a stream, or an address that returns one JPEG. Write ${NAME} for a password, to take "
        "it from the scheduler's environment. A name that exists gets the new address."
    )
    with st.form("fixed camera", border=False), explained():
        with widgets.row():
            name = st.text_input("Camera name", placeholder="c1", max_chars=60, width=200)
            example = "rtsp://viewer:${CAMERA_PASSWORD}@camera-1/stream"
            video = st.text_input("Address", placeholder=example)
        if st.form_submit_button("Save the fixed camera", type="primary"):
            save_fixed_camera(page.station, name, video)
            done("The fixed camera is saved")


def _look(page: Page) -> None:
    station = page.station
    st.subheader("Look through a fixed camera", anchor=False)
    if not camera_requests.scheduler_runs(station):
        notice("warning", f"The scheduler takes the picture, but {camera_requests.NO_SCHEDULER}")
        return
    with st.form("look", border=False), widgets.row():
        name = st.selectbox("Camera", [p.name for p in station.config.fixed_presets], width=260)
        asked = st.form_submit_button("Look", type="primary")
    if asked:
        with st.spinner("Looking"):
            path = camera_requests.ask_and_wait(station, "snapshot", preset=name)["path"]
        st.session_state["looked"] = name, thumbnail(station.root, path, 1000)
    if "looked" in st.session_state:
        name, picture = st.session_state["looked"]
        st.image(picture)
        aside(f"The view of {name}.")


def _connection(page: Page) -> None:
    config = page.station.config
    known = (
        config.camera.model_dump()
        if config.camera
        else {"model": "evi-d70", "control": "", "video": ""}
    )
    with st.form("camera", border=False), explained():
        with widgets.row():
            models = list(dict.fromkeys([known["model"], *PROFILES]))
            values = {"model": st.selectbox("Model", models)}
            for key, example in (("control", "serial:///dev/ttyUSB0"), ("video", "/dev/video0")):
                typed = st.text_input(key.capitalize(), redact(known[key]), placeholder=example)
                # The form never holds a password, so an untouched address keeps its own.
                values[key] = known[key] if typed == redact(known[key]) else typed
        if st.form_submit_button("Save the camera", type="primary"):
            with page.station.editing() as document:
                set_keys(document, "camera", values)
            done("The camera is saved")


def _timing(page: Page) -> None:
    config = page.station.config
    with st.form("timing", border=False), explained():
        with widgets.row():
            exposure_s = st.number_input(
                "Exposure per preset (s)", 0.1, 7200.0, float(config.capture.exposure_s)
            )
            minutes = st.number_input(
                "Minutes between rounds",
                0.01,
                10080.0,
                (config.schedule.every_s or 3600) / 60,
                disabled=bool(config.schedule.cron),
            )
        if st.form_submit_button("Save the timing", type="primary"):
            with page.station.editing() as document:
                set_keys(document, "capture", {"exposure_s": exposure_s})
                set_keys(
                    document,
                    "schedule",
                    {} if config.schedule.cron else {"every_s": round(60 * minutes)},
                )
            done("The timing is saved")


def _aim(page: Page) -> None:
    station = page.station
    st.subheader("Aim", anchor=False)
    if not camera_requests.scheduler_runs(station):
        notice(
            "warning", f"The camera is moved by the scheduler, but {camera_requests.NO_SCHEDULER}"
        )
        return
    with st.form("aim", border=False), widgets.row():
        pan = st.number_input("Pan (degrees right)", -180.0, 180.0, 0.0, 5.0)
        tilt = st.number_input("Tilt (degrees up)", -90.0, 90.0, -10.0, 1.0)
        zoom = st.number_input("Zoom", 1.0, 100.0, 1.0, 0.5)
        if st.form_submit_button("Move and look", type="primary"):
            with st.spinner("Moving"):
                moved = camera_requests.ask_and_wait(
                    station, "move", pan_deg=pan, tilt_deg=tilt, zoom=zoom
                )
                path = camera_requests.ask_and_wait(station, "snapshot")["path"]
            aim = Aim(moved["pan_deg"], moved["tilt_deg"], moved["zoom"])
            st.session_state["aimed"] = aim, thumbnail(station.root, path, 1000)
    if "aimed" in st.session_state:
        aim, picture = st.session_state["aimed"]
        st.image(picture)
        aside(f"The camera is at {aim}.")
        with st.form("preset", border=False), widgets.row():
            name = st.text_input("Preset name", max_chars=60, width=260)
            if st.form_submit_button("Save as a preset"):
                save_preset(station, name, aim)
                done("The preset is saved. Capture a round under Control")
