"""A film of a view or of the mosaics, played on the page."""

import tempfile
from pathlib import Path

import streamlit as st

from dashboard import actions, address, widgets
from dashboard.page import Page
from dashboard.text import aside, notice
from dashboard.wording import count
from station.jobs.export.timelapse import Film, export_timelapse, film_pictures
from storage.formats.imagery.movie import at_speed
from storage.times import Span

_RATES_HZ = {rate: f"{count(rate, 'picture')} a second" for rate in (1, 2, 4, 8, 16, 30)}


def show(page: Page, film: Film, span: Span) -> None:
    """The film is made once for these pictures, and only retimed when the speed is changed."""
    pictures = film_pictures(page.station, film, span)
    if len(pictures) < 2:
        found = count(len(pictures), "such picture")
        notice("info", f"A time-lapse needs two pictures, and these dates have {found}")
        return
    kept, key = st.session_state.setdefault("film", {}), actions.digest(pictures)

    def make() -> None:
        with tempfile.TemporaryDirectory() as scratch, widgets.progress_bar() as progress:
            export_timelapse(page.station, Path(scratch) / "film.mp4", film, span, progress)
            kept.clear()
            kept[key] = (Path(scratch) / "film.mp4").read_bytes()

    with widgets.row():
        usual = film.rate_hz if len(pictures) > 4 * film.rate_hz else 2
        rate_hz = address.select("Speed", "speed", _RATES_HZ, usual, width=210)
        if key not in kept:
            actions.button("Play", "play", None, make, primary=True)
        else:
            movie = at_speed(kept[key], rate_hz, film.rate_hz)
            st.download_button("Download", movie, "time-lapse.mp4", on_click="ignore")
    spread = ", spread evenly over the dates" * (len(pictures) == film.most_frames)
    aside(f"{count(len(pictures), 'picture')}{spread}, in {len(pictures) / rate_hz:.0f} s.")
    if key in kept:
        st.video(movie, autoplay=True, muted=True, loop=True)
