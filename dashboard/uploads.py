"""Importing an upload: a dry run shows what was understood before the user confirms it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from dashboard import widgets
from dashboard.page import done
from dashboard.text import aside, flash, notice
from storage.errors import InputError
from storage.formats.tables.options import DUPLICATES, ReadOptions, pairs
from storage.formats.tables.reading import Reading
from storage.formats.tables.titles import METRES_PER

Job = Callable[[list[Path], bool], tuple[str, Reading]]
"""Takes the files and whether it is a dry run. Gives what it stores, in words, and its reading."""


def read_options(key: str, units: bool = False, duplicates: bool = False) -> ReadOptions:
    """The answers to what a file may leave ambiguous, under the names that messages use."""
    with st.expander("If the file is ambiguous"):
        with widgets.row():
            zone = st.text_input("--timezone", key=f"{key}-zone", placeholder="Asia/Taipei")
            encoding = st.text_input("--encoding", key=f"{key}-encoding", placeholder="big5")
            order = st.selectbox("--date-order", ("dmy", "mdy", "ymd"), None, key=f"{key}-order")
            decimal = st.selectbox("--decimal", ("point", "comma"), None, key=f"{key}-decimal")
            sheet = st.text_input("--sheet", key=f"{key}-sheet", placeholder="all")
            unit = st.selectbox("--units", METRES_PER, None, key=f"{key}-units") if units else None
            rule = None
            if duplicates:
                rule = st.selectbox("--duplicates", DUPLICATES, None, key=f"{key}-duplicates")
        with widgets.row():
            chosen = [
                pairs(_lines(option, example, f"{key}{option}"), option, example)
                for option, example in (("--column", "time=Stamp"), ("--where", "Site=north"))
            ]
    given = (zone or None, encoding or None, order, decimal, chosen[0], chosen[1], sheet or None)
    return ReadOptions(*given, unit, rule)


def confirm(label: str, uploads: Sequence[Any], settings: object, job: Job) -> None:
    """Show a dry run of `job`, and a button that does it. It is tried anew if `settings` change."""
    key, asked = f"trial of {label}", ([each.file_id for each in uploads], settings)
    if uploads and st.session_state.get(key, (None,))[0] != asked:
        try:
            with st.spinner("Reading"), widgets.saved(uploads) as paths:
                st.session_state[key] = (asked, job(paths, True))
        except InputError as error:
            st.session_state[key] = (asked, error)
    trial = st.session_state[key][1] if uploads else None
    if isinstance(trial, InputError):
        raise trial
    if trial:
        outcome, reading = trial
        aside("\n".join([*reading.lines(), f"To be stored: {outcome}"]))
        for warning in reading.warnings:
            notice("warning", warning)
    if st.button(label, type="primary", disabled=not trial):
        with widgets.saved(uploads) as paths:
            outcome, reading = job(paths, False)
        del st.session_state[key]
        for warning in reading.warnings:
            flash("warning", warning)
        done(f"Stored {outcome}")


def confirm_file(
    label: str,
    upload: Any,
    options: ReadOptions,
    settings: object,
    job: Callable[[Path, ReadOptions, bool], str],
) -> None:
    """As `confirm`, for one file whose reader notes what it understood in its options."""

    def run(paths: list[Path], dry_run: bool) -> tuple[str, Reading]:
        noting = options.noting()
        return job(paths[0], noting, dry_run), noting.reading

    confirm(label, [upload] if upload else [], (options, settings), run)


def _lines(option: str, example: str, key: str) -> list[str]:
    text = st.text_area(f"{option}, one to a line", key=key, placeholder=example, height=68)
    return [line.strip().strip('"') for line in text.splitlines() if line.strip()]
