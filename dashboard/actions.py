"""Buttons that change something: each acts on the thing that was shown, and acts once.

A click reaches the server some time after its button was drawn. By then another tab, the scheduler
or the first half of a double click may have changed the station. So a button carries a digest of
what it was drawn for, and a turn number that its first click uses up.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, NamedTuple

import streamlit as st

from dashboard import text
from dashboard.failures import describe_failure

_STATE = "actions"
_CHANGED = "That changed while this page was open, so nothing was done. Look at it again"


class _Click(NamedTuple):
    key: str
    digest: str
    answer: Literal["pressed", "yes", "no"]


@dataclass
class _State:
    """Plain attributes: unlike `st.session_state`, they can be set after a run is interrupted."""

    turn: int = 0
    click: _Click | None = None
    asking: tuple[str, str] | None = None
    working: set[str] = field(default_factory=set)


def button(
    label: str,
    key: str,
    on: object,
    do: Callable[[], str | None],
    *,
    ask: str | None = None,
    primary: bool = False,
    disabled: bool = False,
    form: bool = False,
) -> None:
    """Show a button that calls `do`, and then shows the page afresh.

    Args:
        label: The button's words, which are Markdown.
        key: Names the button's place on the page. What `do` says or raises is shown there.
        on: The stored thing that it acts on, as the page shows it; compared by `repr`. If that
            has changed when the click arrives, nothing is done, and the user is told.
        do: Makes the change, and returns what it did, in words that are true, or None.
        ask: A question to put first. Give one if what is removed or replaced cannot come back.
        form: Whether it submits the `st.form` that it is in. `on` must then leave out the
            form's own fields, whose values come with the click.
    """
    state, shown = _state(), digest(on)
    question = digest((on, ask))
    click, acts = state.click if state.click and state.click.key == key else None, False
    if click:
        state.click = None
    if click and click.answer != "no":
        if disabled or click.digest != (question if click.answer == "yes" else shown):
            text.flash("warning", _CHANGED, key)
        elif ask and click.answer == "pressed":
            state.asking = (key, question)
        elif key in state.working:
            text.flash("info", "This is still at work from the last click", key)
        else:
            acts = True
    draw = partial(_draw, state, key, form)
    draw(
        label,
        shown,
        "pressed",
        disabled=disabled or acts,
        type="primary" if primary else "secondary",
    )
    if ask and state.asking == (key, question):
        with st.container(key=text.next_key("beside")):
            text.notice("warning", ask)
            with st.container(horizontal=True):
                draw("Yes", question, "yes", type="primary")
                draw("No", shown, "no")
    if acts:
        _perform(state, key, do)
        st.rerun()
    text.show_flashes(key)


def end_page() -> None:
    """Tell of a click whose button has gone, and show what no button has shown."""
    state = _state()
    if state.click and state.click.answer != "no":
        text.flash("warning", _CHANGED)
    state.click = None
    text.end_page()


def _perform(state: _State, key: str, do: Callable[[], str | None]) -> None:
    flashes = text.flashes()
    state.working.add(key)
    earlier = len(flashes)
    try:
        with st.container(key=text.next_key("beside")):
            said = do()
        flashes[earlier:earlier] = [text.Flash("done", said)] if said else []
    except Exception as error:
        flashes.append(text.Flash("error", describe_failure(error)))
    finally:
        state.working.discard(key)
    for flash in flashes[earlier:]:
        flash.place = flash.place or key


def _draw(
    state: _State, key: str, form: bool, label: str, of: str, answer: Any, **style: Any
) -> None:
    turn = state.turn

    def clicked() -> None:
        if state.turn == turn:
            state.turn, state.click, state.asking = turn + 1, _Click(key, of, answer), None

    # The key's beginning is how double_click.js knows an action.
    name = f"action-{digest(key)}-{answer}-{of}-{turn}"
    (st.form_submit_button if form else st.button)(label, key=name, on_click=clicked, **style)


def _state() -> _State:
    return st.session_state.setdefault(_STATE, _State())


def digest(thing: object) -> str:
    """Short, and fit for a widget's key."""
    return hashlib.sha256(repr(thing).encode(errors="replace")).hexdigest()[:16]
