"""Each zone's width, trend and state."""

import streamlit as st

from dashboard import address
from dashboard.page import Page
from dashboard.text import aside, notice
from station.jobs.outlook import words
from station.jobs.outlook.outlook import Outlook
from station.jobs.outlook.states import ABOVE, NEAR, STARTS, UNDER, zone_state

_COLOURS: dict = {UNDER: "red", NEAR: "orange", ABOVE: "green"}


def show_tiles(page: Page, outlook: Outlook) -> None:
    states = [zone_state(outlook, zone) for zone in outlook.zones]
    with st.container(horizontal=True):
        for state in (state for state in states if state.last_measured):
            with st.container(border=True, width=330, gap=None):
                st.text(state.zone)
                st.markdown(f"**{words.width(state)}**")
                st.badge(words.state(state), color=_COLOURS.get(state.state, "gray"))
                when = ", ".join(
                    filter(None, (f"On {state.last_measured}", words.season(state), state.note))
                )
                aside(f"{when}.\n{words.trend(state)}.")
    for state in states:
        if not state.last_measured:
            notice("warning", f"No width for {state.zone}: {state.note}")
    if any(state.last_measured and state.measured_from == STARTS for state in states):
        aside(words.NO_BACK)
        if page.operator:
            address.link("setup", "Give the back of the beach", tab="Back of the beach")
