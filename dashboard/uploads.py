"""Importing an upload: a dry run shows what was understood before the user confirms it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import streamlit as st

from dashboard import actions, widgets
from dashboard.failures import describe_failure
from dashboard.page import Page
from dashboard.text import aside, flash, notice
from dashboard.wording import OPTIONS
from storage import facts
from storage.errors import InputError
from storage.formats.tables.options import DUPLICATES, ReadOptions, pairs
from storage.formats.tables.reading import Reading
from storage.formats.tables.titles import METRES_PER


@dataclass(frozen=True)
class Outcome:
    """What an import stores, in words. `preview` draws what it would overwrite."""

    stored: str
    reading: Reading
    preview: Callable[[Page], None] | None = None


Job = Callable[[list[Path], bool], Outcome]
"""Takes the files, and whether it is a dry run."""


def files(label: str, key: str, many: bool = False) -> list[Any]:
    """The uploads. `confirm`, with the same key, empties the field once they are stored."""
    edition = st.session_state.setdefault(f"{key}-imports", [0])[0]
    given: Any = st.file_uploader(label, key=f"{key}-{edition}", accept_multiple_files=many)
    return list(given) if many else [given] * (given is not None)


def option(flag: str, key: str, placeholder: str = "", width: int = 190) -> str | None:
    """A text field for one of the command line's options."""
    given = st.text_input(OPTIONS[flag], key=f"{key}{flag}", placeholder=placeholder, width=width)
    return given.strip() or None


def read_options(key: str, units: bool = False, duplicates: bool = False) -> ReadOptions:
    """The answers to what a file may leave ambiguous, under the labels that messages use."""

    def one_of(flag: str, choices: Any) -> str | None:
        style: dict[str, Any] = {"placeholder": "As the file says", "width": 190}
        return st.selectbox(OPTIONS[flag], choices, None, key=f"{key}{flag}", **style)

    with st.expander("If the file is ambiguous"):
        with widgets.row():
            zone = option("--timezone", key, "Asia/Taipei")
            encoding = option("--encoding", key, "big5")
            order = one_of("--date-order", ("dmy", "mdy", "ymd"))
            decimal = one_of("--decimal", ("point", "comma"))
            sheet = option("--sheet", key, "all")
            unit = one_of("--units", METRES_PER) if units else None
            rule = one_of("--duplicates", DUPLICATES) if duplicates else None
            flags, nulls = (
                tuple((option(flag, key, example) or "").replace(",", " ").split())
                for flag, example in (("--good-flags", "1 2"), ("--null", "-999"))
            )
        with widgets.row():
            columns, where = (
                pairs(_lines(flag, example, key), flag, example)
                for flag, example in (("--column", "time=Stamp"), ("--where", "Site=north"))
            )
    given = (zone, encoding, order, decimal, columns, where, sheet, unit, rule)
    return ReadOptions(*given, good_flags=flags, nulls=nulls)


def confirm(
    page: Page, label: str, key: str, uploads: Sequence[Any], settings: object, job: Job
) -> None:
    """Show a dry run of `job`, and a button that does just that.

    It is tried anew if the `settings` change, or anything else is entered into the station.
    """
    asked = ([each.file_id for each in uploads], settings)
    trial = _trial(key, uploads, (asked, facts.last_id(page.station.db, "ledger")), job)
    with st.container():
        if isinstance(trial, InputError):
            notice("error", describe_failure(trial))
        elif trial:
            aside("\n".join([*trial.reading.lines(), f"To be stored: {trial.stored}"]))
            for warning in trial.reading.warnings:
                notice("warning", warning)
            if trial.preview:
                trial.preview(page)
    imports = st.session_state[f"{key}-imports"]

    def store() -> str:
        with widgets.saved(uploads) as paths:
            outcome = job(paths, False)
        imports[0] += 1
        for warning in outcome.reading.warnings:
            flash("warning", warning)
        return f"Stored {outcome.stored}. The Imports page can undo it"

    shown = trial.stored if isinstance(trial, Outcome) else None
    actions.button(label, key, (asked, shown), store, primary=True, disabled=shown is None)


def of_one_file(options: ReadOptions, job: Callable[[Path, ReadOptions, bool], str]) -> Job:
    """For a reader that notes what it understood in its options."""

    def run(paths: list[Path], dry_run: bool) -> Outcome:
        noting = options.noting()
        return Outcome(job(paths[0], noting, dry_run), noting.reading)

    return run


def _trial(
    key: str, uploads: Sequence[Any], inputs: object, job: Job
) -> Outcome | InputError | None:
    if not uploads:
        st.session_state.pop(f"{key}-trial", None)
        return None
    if st.session_state.get(f"{key}-trial", (None,))[0] != inputs:
        try:
            with st.spinner("Reading"), widgets.saved(uploads) as paths:
                st.session_state[f"{key}-trial"] = (inputs, job(paths, True))
        except InputError as error:
            st.session_state[f"{key}-trial"] = (inputs, error)
    return st.session_state[f"{key}-trial"][1]


def _lines(flag: str, example: str, key: str) -> list[str]:
    label = f"{OPTIONS[flag]}, one to a line"
    text = st.text_area(label, key=f"{key}{flag}", placeholder=example, height=68)
    return [line.strip().strip('"') for line in text.splitlines() if line.strip()]
