"""Showing names, notes and messages as plain text, never as Markdown or HTML."""

import html
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from itertools import count
from pathlib import Path
from typing import Literal

import streamlit as st

from dashboard.wording import for_page

Level = Literal["info", "done", "warning", "error"]

_RUN, _FLASHES = "this run", "flashes"


@dataclass
class Flash:
    """A notice for the next run, beside the button whose key is `place`."""

    level: Level
    text: str
    place: str | None = None
    shown: bool = False


@dataclass
class _Run:
    folder: Path
    zone: tzinfo = UTC
    numbers: Iterator[int] = field(default_factory=count)


def start_page(folder: Path) -> None:
    st.session_state[_RUN] = _Run(folder)
    for each in flashes():
        each.shown = False


def use_zone(zone: tzinfo) -> None:
    st.session_state[_RUN].zone = zone


def end_page() -> None:
    """Flashes are dropped only here, so that a run which is cut short loses none."""
    if unplaced := [each for each in flashes() if not each.shown]:
        with st.container(key="unplaced"):
            for each in unplaced:
                notice(each.level, each.text)
    flashes().clear()


def next_key(kind: str) -> str:
    """A key that no other element of this run has. It is also the element's CSS class."""
    return f"{kind}-{next(st.session_state[_RUN].numbers)}"


def plain(message: str) -> str:
    """A job's message in the page's own words, with its times in the site's zone."""
    run = st.session_state[_RUN]
    return for_page(message, run.zone, run.folder)


def notice(level: Level, text: str) -> None:
    st.container(key=next_key(f"notice-{level}")).text(sentence(plain(text)))


def aside(text: str) -> None:
    """Small print."""
    st.container(key=next_key("aside")).text(plain(text))


def flashes() -> list[Flash]:
    return st.session_state.setdefault(_FLASHES, [])


def flash(level: Level, text: str, place: str | None = None) -> None:
    """Within an action, it is shown beside that action's button."""
    flashes().append(Flash(level, text, place))


def show_flashes(place: str) -> None:
    if own := [each for each in flashes() if each.place == place and not each.shown]:
        with st.container(key=next_key("beside")):
            for each in own:
                notice(each.level, each.text)
                each.shown = True


def sentence(text: str) -> str:
    """A message with a capital and a full stop, unless it begins with a name."""
    first = text.partition(" ")[0]
    begun = text[0].upper() + text[1:] if first.isalpha() else text
    return begun if begun.endswith((".", "?")) else f"{begun}."


def in_figure(text: object) -> str:
    """Plotly reads tags in labels, and `%{...}` in hover texts."""
    return html.escape(str(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")
