"""The archive: one round, two side by side, or a time-lapse."""

import streamlit as st

from dashboard import address, time_lapse, widgets
from dashboard.figures.base import show as show_figure
from dashboard.figures.mosaic import add_shoreline, mosaic_map
from dashboard.history import review_line
from dashboard.page import Page, explained, next_step, run
from dashboard.text import aside, notice
from dashboard.wording import PRODUCTS, without_code
from station.jobs.display.thumbnails import thumbnail
from station.jobs.export.timelapse import Film
from station.jobs.history import review
from storage import images, mosaics, navigation, shorelines
from storage.images import Round, View
from storage.times import ALL_TIME


def show(page: Page) -> None:
    if navigation.extent(page.station.db) == ALL_TIME:
        next_step("There are no images yet. Capture a round, or upload some", tab="3 Images")
        return
    parts = {"One round": _one_round, "Two dates": _two_dates, "Time-lapse": _time_lapse}
    parts[address.tabs(list(parts))](page)


def _one_round(page: Page) -> None:
    with (controls := widgets.round_controls()):
        preset = _choose_preset(page)
    round_ = widgets.choose_round(page, "round", within=controls)
    if round_ is None:
        return
    if view := _view(page, round_, preset):
        main, rest = st.columns([1, 1])
        kinds = [kind for kind in PRODUCTS if kind in view.images]
        with main:
            _picture(page, view, kinds[0], 1100)
        for first in (1, 3):
            for column, kind in zip(rest.columns(2), kinds[first : first + 2], strict=False):
                with column:
                    _picture(page, view, kind, 560)
        if view.exposure.frames_expected:
            aside(
                f"{view.exposure.frames_used} of {view.exposure.frames_expected} frames were used."
            )
    line = shorelines.of_round(page.station.db, round_.id)
    if mosaics.of_round(page.station.db, round_.id):
        plan = mosaic_map(page, round_.id)
        if line:
            add_shoreline(plan, line.line)
        show_figure(plan.figure())
    if line:
        entry = review.entry_at(page.station, line.time, line.source)
        with st.container(horizontal=True, vertical_alignment="center"):
            if page.operator:
                review_line.link("Review this line", line.time, line.source)
            if entry.reason and (line.line.doubtful.any() or not entry.has_line):
                state = "Where the line is doubtful" if entry.has_line else "There is no line"
                aside(f"{state}: {without_code(entry.reason)}.")


def _two_dates(page: Page) -> None:
    with widgets.round_controls():
        preset, kind = _choose_preset(page), _choose_kind(page)
    for column, (key, latest) in zip(
        st.columns(2), (("first", False), ("round", True)), strict=True
    ):
        with column:
            round_ = widgets.choose_round(page, key, latest)
            if round_ and (view := _view(page, round_, preset)):
                _picture(page, view, kind, 1000)


def _time_lapse(page: Page) -> None:
    of_mosaics = address.toggle("Of the mosaics", "mosaics")
    with widgets.round_controls():
        film = Film() if of_mosaics else Film(_choose_preset(page), _choose_kind(page))
        span = widgets.choose_span(page, navigation.extent(page.station.db))
    time_lapse.show(page, film, span)


def _choose_preset(page: Page) -> str:
    """A view that was removed from the config still has its images."""
    names = [preset.name for preset in page.station.config.presets]
    pictured = navigation.presets(page.station.db)
    usual = next((name for name in names if name in pictured), None)
    return address.select(
        "View", "view", dict.fromkeys([*names, *pictured]).keys(), usual, width=170
    )


def _choose_kind(page: Page) -> str:
    """The snapshot, for a view that has no mean images, as a hand-held one has none."""
    name = address.get("view") or next(iter(navigation.presets(page.station.db)), "")
    latest = images.nearest_view(page.station.db, name)
    usual = next((kind for kind in PRODUCTS if latest and kind in latest.images), None)
    return address.select("Product", "product", PRODUCTS, usual, width=150)


def _view(page: Page, round_: Round, preset: str) -> View | None:
    views = images.views_of_round(page.station.db, round_.id)
    view = next((view for view in views if view.exposure.preset == preset and view.images), None)
    if view is None:
        notice("info", f"This round has no image of {preset}")
    return view


def _picture(page: Page, view: View, kind: str, longest_px: int) -> None:
    if kind not in view.images:
        notice("info", f"This view has no {PRODUCTS[kind].lower()} image")
    elif not (page.station.root / view.images[kind].path).exists():
        notice(
            "warning",
            f"The {PRODUCTS[kind].lower()} image is missing. Unless retention dropped it, restore "
            f"it from a backup",
        )
    else:
        with explained():
            picture = thumbnail(page.station.root, view.images[kind].path, longest_px)
            if kind == "var":
                picture = (picture * (255 / max(int(picture.max()), 16))).astype("uint8")
            title = PRODUCTS[kind] + " (brightened)" * (kind == "var")
            caption = f"{title}, {page.when(view.exposure.time)}"
            st.image(picture, caption, width="stretch")


if __name__ == "__main__":
    run("Images", show)
