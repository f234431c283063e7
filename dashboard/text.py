"""Showing names, notes and messages as plain text, never as Markdown or HTML."""

import html
import re
from itertools import count
from typing import Literal

import streamlit as st

from storage.formats.imagery.argus import anonymous

Level = Literal["info", "done", "warning", "error"]

_NUMBERS = "element numbers"
_FLASHES = "flashes"


def start_page() -> None:
    st.session_state[_NUMBERS] = count()


def next_key(kind: str) -> str:
    """A key that no other element of this run has. It is also the element's CSS class."""
    return f"{kind}-{next(st.session_state[_NUMBERS])}"


def notice(level: Level, text: str) -> None:
    st.container(key=next_key(f"notice-{level}")).text(_quoted(sentence(text)))


def aside(text: str) -> None:
    """Small print."""
    st.container(key=next_key("aside")).text(_quoted(text))


def flash(level: Level, text: str) -> None:
    """A notice for the top of the next run."""
    st.session_state.setdefault(_FLASHES, []).append((level, text))


def show_flashes() -> None:
    with st.container():
        for level, text in st.session_state.pop(_FLASHES, []):
            notice(level, text)


def sentence(text: str) -> str:
    """A message with a capital and a full stop, unless it begins with a name."""
    first = text.partition(" ")[0]
    begun = text[0].upper() + text[1:] if first.isalpha() else text
    return begun if begun.endswith((".", "?")) else f"{begun}."


def _quoted(text: str) -> str:
    """Plain text would show the backticks about a command. No page names a photographer."""
    return re.sub(r"`(strandline [^`]*)`", r"“\1”", anonymous(text))


def in_figure(text: object) -> str:
    """Plotly reads tags in labels, and `%{...}` in hover texts."""
    return html.escape(str(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")
