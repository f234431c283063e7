"""Controls that several pages share."""

import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.page import Page, explained
from dashboard.text import next_key, notice
from station.jobs.progress import Progress
from storage import images, navigation
from storage.errors import InputError
from storage.images import Round
from storage.times import ALL_TIME, Span

_ZIPPED_OVER_MB, _MOST_DOWNLOAD_MB = 20, 150


def section(key: str, names: Sequence[str]) -> str:
    """Like tabs, but only the chosen one is worked out."""
    st.session_state.setdefault(key, names[0])
    chosen = st.segmented_control(key, names, key=key, required=True, label_visibility="collapsed")
    return chosen or names[0]


def row() -> Any:
    return st.container(horizontal=True, vertical_alignment="bottom")


def table(rows: Sequence[dict[str, Any]]) -> None:
    st.dataframe(pd.DataFrame(rows), hide_index=True, placeholder="")


def choose_span(page: Page, whole: Span, key: str) -> Span:
    if not (whole.since and whole.until):
        return ALL_TIME
    first, last = page.day_of(whole.since), page.day_of(whole.until)
    since, until = (
        choose_day(label, day, f"{key}-{label}-{day}")
        for label, day in (("From", first), ("To", last))
    )
    if since > until:
        raise InputError("the first date is after the last; swap them")
    return ALL_TIME if (since, until) == (first, last) else page.days(since, until)


def choose_day(label: str, day: date, key: str) -> date:
    limits = (date(1800, 1, 1), date(2200, 1, 1))
    return st.date_input(label, day, *limits, key=key, format="YYYY-MM-DD", width=130)


def round_controls() -> Any:
    """A row that folds into even pairs on a phone."""
    return st.container(
        horizontal=True, vertical_alignment="bottom", key=next_key("round-controls")
    )


def choose_round(page: Page, key: str, latest: bool = True, within: Any = None) -> Round | None:
    """By date and time, or a step at a time. The round's id is kept under `key`.

    `within` is a row of `round_controls` to add to.
    """
    db, whole = page.station.db, navigation.extent(page.station.db)
    end = whole.until if latest else whole.since
    current = navigation.round_by_id(db, st.session_state.get(key, 0))
    current = current or (navigation.nearest_round(db, end) if end else None)
    if current is None:
        return None
    today, wanted = page.day_of(current.time), current
    with within or round_controls():
        day = choose_day("Date", today, f"{key}-day-{current.id}")
        same_day = images.rounds(db, page.days(today, today))
        labels = [f"{each.time.astimezone(page.zone):%H:%M:%S %Z}" for each in same_day]
        place = same_day.index(current)
        index = st.selectbox(
            "Time",
            range(len(labels)),
            place,
            labels.__getitem__,
            f"{key}-at-{current.id}",
            width=150,
        )
        wanted = same_day[index]
        if day != today:
            wanted = (
                navigation.nearest_round(
                    db, page.at(day, current.time.astimezone(page.zone).time())
                )
                or current
            )
        for label, later in (("Earlier", False), ("Later", True)):
            other = navigation.neighbour(db, current, later)
            if st.button(label, key=f"{key}-{label}", disabled=other is None) and other:
                wanted = other
    if wanted != current:
        st.session_state[key] = wanted.id
        st.rerun()
    if day != today:
        notice("info", f"There is no round on {day}; the nearest is shown")
    return current


def open_round(round_id: int, preset: str | None = None) -> None:
    st.session_state["round"] = round_id
    if preset:
        st.session_state["wanted preset"] = preset
    st.switch_page("views/images.py")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    place = st.empty()

    def update(stage: str, done: int, total: int) -> None:
        if done % max(total // 50, 1) == 0:
            place.progress(min(done / max(total, 1), 1.0), f"{stage}: {done:,} of {total:,}")

    try:
        yield update
    finally:
        place.empty()


def offer_download(name: str, write: Callable[[Path], object], key: str) -> None:
    """A button that makes the file or folder `name`, and then one that saves it."""
    if not st.button("Prepare the file", key=f"{key}-prepare", type="primary"):
        return
    with explained(), st.spinner("Writing"), tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "files"
        write(folder / name)
        made = [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".json"]
        if not made:
            raise InputError("there is nothing to download with these choices")
        path = made[0]
        if len(made) > 1 or path.stat().st_size > _ZIPPED_OVER_MB * 2**20:
            path = Path(shutil.make_archive(str(Path(scratch) / Path(name).stem), "zip", folder))
        if path.stat().st_size > _MOST_DOWNLOAD_MB * 2**20:
            raise InputError(
                "that is too large for a browser; narrow it, or use `strandline export`"
            )
        label = f"Download ({max(path.stat().st_size / 1e6, 0.01):.2f} MB)"
        st.download_button(
            label, path.read_bytes(), path.name, key=f"{key}-save", on_click="ignore"
        )


@contextmanager
def saved(uploads: Sequence[Any]) -> Iterator[list[Path]]:
    """Uploads as files under their own names, without any folder that a name claims."""
    with tempfile.TemporaryDirectory() as scratch:
        paths = []
        for upload in uploads:
            name = upload.name.replace("\\", "/").rpartition("/")[2].replace("\0", "").lstrip(".")
            paths.append(Path(scratch) / (name[-150:] or "upload"))
            paths[-1].write_bytes(upload.getvalue())
        yield paths
