"""Controls that several pages share."""

import html
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.runtime.scriptrunner import StopException

from dashboard import address
from dashboard.page import Page, explained
from dashboard.text import next_key, notice, plain
from station.history.calendar import is_bare_date
from station.jobs.progress import Progress
from storage import images, navigation
from storage.errors import InputError
from storage.images import Round
from storage.times import ALL_TIME, Span

_ZIPPED_OVER_MB, _MOST_DOWNLOAD_MB = 20, 150
_SECOND = timedelta(seconds=1)


def row() -> Any:
    return st.container(horizontal=True, vertical_alignment="bottom")


def table(rows: Sequence[Mapping[str, Any]], **style: Any) -> None:
    st.dataframe(pd.DataFrame(rows), hide_index=True, placeholder="", **style)


def text_table(rows: Sequence[Mapping[str, str]]) -> None:
    """For messages, which `table` would cut off. On a phone each row becomes a paragraph."""

    def cells(tag: str, texts: Iterable[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(plain(each))}</{tag}>' for each in texts)}</tr>"

    if rows:
        body = "".join(cells("td", each.values()) for each in rows)
        st.html(f'<table class="texts">{cells("th", rows[0])}{body}</table>')


def tiles(figures: Mapping[str, tuple[str, str]]) -> None:
    """By label, a figure and its small print. All are Markdown, so none may be a user's text."""
    with st.container(horizontal=True, key=next_key("tiles")):
        for label, (value, detail) in figures.items():
            st.metric(
                label,
                value,
                detail or None,
                delta_color="off",
                delta_arrow="off",
                border=True,
                height="stretch",
            )


def choose_span(page: Page, whole: Span, source: str | None = None) -> Span:
    """The address's `from` and `to`, as whole days. `source` is as for `Page.day_of`."""
    if not (whole.since and whole.until):
        return ALL_TIME
    first, last = page.day_of(whole.since, source), page.day_of(whole.until, source)
    since, until = address.day("From", "from", first), address.day("To", "to", last)
    if since > until:
        raise InputError("the first date is after the last; swap them")
    span = page.days(since, until)
    if span.since and span.until and is_bare_date(whole.since.timestamp(), source):
        # West of Greenwich, a bare date is stored on the evening before.
        midnights = (datetime.combine(day, time(), UTC) for day in (since, until + timedelta(1)))
        span = Span(min(span.since, next(midnights)), min(span.until, next(midnights) - _SECOND))
    return Span(None if since == first else span.since, None if until == last else span.until)


def choose_day(label: str, day: date, key: str) -> date:
    """For a form. A day that is part of the user's place comes from `address.day`."""
    limits = (address.FIRST_DAY, address.LAST_DAY)
    return st.date_input(label, day, *limits, key=key, format="YYYY-MM-DD", width=130)


def round_controls() -> Any:
    """A row that folds into even pairs on a phone."""
    return st.container(
        horizontal=True, vertical_alignment="bottom", key=next_key("round-controls")
    )


def choose_moment(page: Page, label: str, key: str, **style: Any) -> datetime | None:
    """A date and time on the site's clock, or None while the field is empty."""
    limits = (datetime.combine(day, time()) for day in (address.FIRST_DAY, address.LAST_DAY))
    given = st.datetime_input(
        label, None, *limits, key=key, format="YYYY-MM-DD", step=60, width=240, **style
    )
    return given.replace(tzinfo=page.zone) if given else None


def choose_round(
    page: Page, name: str = "round", latest: bool = True, within: Any = None
) -> Round | None:
    """By date and time, or a step at a time. The address holds the round's id under `name`.

    None if there is no round, or none on the chosen day, which it then says. `within` is a row
    of `round_controls` to add to.
    """
    db, whole, day_name = page.station.db, navigation.extent(page.station.db), f"{name}-day"
    end = whole.until if latest else whole.since
    named = navigation.round_by_id(db, address.number(name) or 0)
    if (current := named or (navigation.nearest_round(db, end) if end else None)) is None:
        return None
    with within or round_controls():
        day = address.day("Date", day_name, page.day_of(current.time))
        wanted = page.at(day, current.time.astimezone(page.zone).time())
        same_day = images.rounds(db, page.days(day, day))
        if current not in same_day:
            nearest = min(same_day, key=lambda each: abs(each.time - wanted), default=None)
            current = nearest or Round(0, wanted)
        _choose_time(page, name, same_day, current)
        for label, later in (("Earlier", False), ("Later", True)):
            other = navigation.neighbour(db, current, later)
            step = partial(address.put, **{name: other and other.id, day_name: None})
            st.button(label, key=f"{name}-{label}", disabled=other is None, on_click=step)
    if not same_day:
        notice("info", f"There is no round on {day}. Earlier and Later lead to the nearest")
    elif address.get(name) and not named:
        notice("info", "The round that the link names is no longer here, so another is shown")
    return current if same_day else None


def _choose_time(page: Page, name: str, rounds: list[Round], current: Round) -> None:
    labels = {each.id: f"{each.time.astimezone(page.zone):%H:%M:%S %Z}" for each in rounds}
    address.steer(
        "Time",
        f"{name}-time",
        labels,
        current.id if rounds else None,
        lambda id_: {name: id_, f"{name}-day": None},
        placeholder="No round",
        width=150,
    )


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """The work goes on to its end, though a click elsewhere has Streamlit stop this run."""
    place = st.empty()

    def update(stage: str, done: int, total: int) -> None:
        if done % max(total // 50, 1) == 0:
            with suppress(StopException):
                place.progress(min(done / max(total, 1), 1.0), f"{stage}: {done:,} of {total:,}")

    try:
        yield update
    finally:
        with suppress(StopException):
            place.empty()


def offer_download(name: str, write: Callable[[Path], object], key: str) -> None:
    """A button that makes the file or folder `name`, and then one that saves it.

    A file that has notes beside it, as a CSV has, is zipped with them, and offered alone too.
    """
    if not st.button("Prepare the file", key=f"{key}-prepare", type="primary"):
        return
    with explained(), st.spinner("Writing"), tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "files"
        write(folder / name)
        made = [path for path in folder.rglob("*") if path.is_file()]
        data = [path for path in made if path.suffix != ".json"]
        if not data:
            raise InputError("there is nothing to download with these choices")
        offers = {}
        if len(data) == 1 and data[0].stat().st_size <= _ZIPPED_OVER_MB * 2**20:
            offers["Download" if made == data else "Download without its notes"] = data[0]
        if made != data or not offers:
            archive = shutil.make_archive(str(Path(scratch) / Path(name).stem), "zip", folder)
            offers = {
                "Download" if made == data else "Download with its notes": Path(archive)
            } | offers
        with row():
            for label, path in offers.items():
                _download_button(label, path, f"{key}-{path.suffix}")


def _download_button(label: str, path: Path, key: str) -> None:
    size = path.stat().st_size
    if size > _MOST_DOWNLOAD_MB * 2**20:
        raise InputError("that is too large for a browser; narrow it, or use the command line")
    label = f"{label} ({path.suffix[1:].upper()}, {max(size / 1e6, 0.01):.2f} MB)"
    st.download_button(label, path.read_bytes(), path.name, key=key, on_click="ignore")


@contextmanager
def saved(uploads: Sequence[Any]) -> Iterator[list[Path]]:
    """Uploads as files under their own names, without any folder that a name claims."""
    with tempfile.TemporaryDirectory() as scratch:
        paths = []
        for upload in uploads:
            name = upload.name.replace("\\", "/").rpartition("/")[2].replace("\0", "").lstrip(".")
            path = Path(scratch) / (name[-150:] or "upload")
            # Two files of one name must not overwrite each other.
            paths.append(Path(tempfile.mkdtemp(dir=scratch)) / path.name if path in paths else path)
            paths[-1].write_bytes(upload.getvalue())
        yield paths
