"""Uploading tides, waves, surveys and other people's shorelines."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import streamlit as st

from dashboard import address, uploads, widgets
from dashboard.page import Page, explained
from dashboard.text import aside, notice
from dashboard.uploads import Outcome
from dashboard.wording import OPTIONS, count
from station.folder import Station
from station.jobs import water
from station.jobs.history.imports import (
    AS_WRITTEN,
    Description,
    import_positions,
    import_shorelines,
)
from station.jobs.ledger import replacement
from station.jobs.ledger.replacement import RecordChange
from station.jobs.remote.bathymetry import import_survey
from storage import overview
from storage.formats.maps.gis import Placing
from storage.formats.tables.options import ReadOptions
from storage.times import from_seconds

# Each kind of record, with its action in the ledger.
_KINDS = {
    "Tides": "import tides",
    "Waves": "import waves",
    "Bed survey": "import survey",
    "Shorelines": "import shorelines",
    "Positions": "import positions",
}
_SERIES = ("Tides", "Waves")
_MOST_PREVIEWED = 200


@dataclass(frozen=True)
class _Choices:
    kind: str
    offset_m: float | None = None
    crs: str | None = None
    layer: str | None = None
    described: Description = AS_WRITTEN
    time: datetime | None = None


def show(page: Page) -> None:
    last = overview.overview(page.station.db).last_water_level
    aside(f"The tide record ends at {page.when(last)}." if last else "There is no tide record yet.")
    choices = _choices(page)
    given = uploads.files("A gauge file, a GIS file or any table", "record")
    with explained():
        options = uploads.read_options("record", units=True, duplicates=choices.kind in _SERIES)
        with st.container():
            earlier = _earlier(page, choices.kind, given[0].name) if given else None
        job = partial(_import, page.station, choices, options, earlier)
        label = "Replace" if earlier else "Import"
        uploads.confirm(page, label, "record", given, (choices, options, earlier), job)


def _choices(page: Page) -> _Choices:
    with widgets.row():
        kind = address.select("What", "what", list(_KINDS), width=180)
        if kind == "Tides":
            return _Choices(kind, _datum_offset())
        if kind == "Waves":
            return _Choices(kind)
        crs = None if kind == "Positions" else uploads.option("--crs", "record", "As the file says")
        layer = uploads.option("--layer", "record", width=150)
        if kind == "Bed survey":
            return _Choices(kind, None, crs, layer)
        source = uploads.option("--source", "record", width=150)
        states = {OPTIONS["--corrected"]: True, OPTIONS["--raw"]: False}
        state = st.selectbox("The tide", states, None, placeholder="As the file says", width=220)
        error_m = st.number_input(OPTIONS["--uncertainty"], 0.01, value=None, width=150)
        transect = uploads.option("--transect", "record") if kind == "Positions" else None
        time = widgets.choose_moment(page, OPTIONS["--time"], "record-time")
        offset_m = _datum_offset()
        differing = st.checkbox(OPTIONS["--replace"])
    described = Description(source, error_m, states.get(state or ""), differing, transect, offset_m)
    return _Choices(kind, None, crs, layer, described, time)


def _datum_offset() -> float | None:
    hint = "The height of the file's zero above the site's."
    return st.number_input(OPTIONS["--datum-offset"], value=None, help=hint, width=170)


def _earlier(page: Page, kind: str, name: str) -> int | None:
    """The entry to replace. One of the same file name is only offered: downloads share names."""
    entries, same = replacement.earlier_imports(page.station, _KINDS[kind], name)
    if not entries:
        return None
    if same:
        notice(
            "warning",
            f"{name} was imported at {page.when(entries[0].time)}. If that was read wrongly, as "
            "in another zone, replace it, or its rows at other times will stay",
        )
    labels = {e.id: f"{e.id}: {PurePath(e.file).name}, {page.when(e.time)}" for e in entries}
    with st.container(horizontal=True, vertical_alignment="center"):
        if not st.toggle("Replace an earlier import", key=f"replace-{kind}-{name}"):
            return None
        style: dict[str, Any] = {"label_visibility": "collapsed", "width": 420}
        return st.selectbox("Import to replace", list(labels), 0, labels.__getitem__, **style)


def _import(
    station: Station,
    choices: _Choices,
    options: ReadOptions,
    earlier: int | None,
    paths: list[Path],
    dry_run: bool,
) -> Outcome:
    options, waves = options.noting(), choices.kind == "Waves"
    instead = f", in place of entry {earlier}" * (earlier is not None)
    if choices.kind not in _SERIES:
        with replacement.replacing(station, earlier, dry_run):
            return Outcome(_store(station, choices, paths[0], options) + instead, options.reading)
    before = replacement.read_record(station, waves)
    with replacement.replacing(station, earlier, dry_run):
        if waves:
            water.import_waves(station, paths[0], options)
        else:
            water.import_tides(station, paths[0], options, offset_m=choices.offset_m)
        change = replacement.record_change(before, replacement.read_record(station, waves))
    added, overwritten, removed = (
        int(each.sum()) for each in (change.added, change.overwritten, change.removed)
    )
    stored = f"{count(added, 'new value')}{instead}, with {overwritten:,} overwritten"
    stored += f" and {removed:,} removed" * bool(removed)
    return Outcome(stored, options.reading, partial(_preview, change))


def _store(station: Station, choices: _Choices, path: Path, options: ReadOptions) -> str:
    if choices.kind == "Bed survey":
        points = import_survey(station, path, choices.crs, options, layer=choices.layer)
        return count(points, "point")
    described = choices.described
    if choices.kind == "Shorelines":
        placing = Placing(choices.crs, choices.layer)
        lines = import_shorelines(station, path, described, placing, options, choices.time)
        return f"{count(lines.added, 'new line')} and {count(lines.edited, 'edit')}"
    found = import_positions(
        station, path, described, options, layer=choices.layer, time=choices.time
    )
    return count(found.stored, "new or changed position")


def _preview(change: RecordChange, page: Page) -> None:
    """The stored values that would not stay as they are."""
    lost = np.flatnonzero(~change.added)
    if not len(lost):
        return
    first = f" The first {_MOST_PREVIEWED} are listed." * (len(lost) > _MOST_PREVIEWED)
    aside(f"This changes {count(len(lost), 'stored value')}.{first}")
    rows = [
        {
            "Time": page.when(from_seconds(change.seconds[at])),
            "Stored (m)": f"{change.before[at]:.3f}",
            "Becomes (m)": "Removed" if change.removed[at] else f"{change.after[at]:.3f}",
        }
        for at in lost[:_MOST_PREVIEWED]
    ]
    widgets.table(rows, height=min(38 + 35 * len(rows), 250))
