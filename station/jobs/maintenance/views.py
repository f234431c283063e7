"""Renaming and removing a station's views."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from station.folder import Station
from station.jobs import locks
from storage import jobs, view_names
from storage.errors import InputError


def rename_view(station: Station, old: str, new: str) -> None:
    """Its images, calibrations and picks follow, and it keeps its number in Argus names."""
    old, new = station.preset(old).name, new.strip()
    if not new or new == old:
        raise InputError("give the view a new name")
    taken = any(each.name.casefold() == new.casefold() for each in station.config.presets)
    if new.casefold() != old.casefold() and (taken or view_names.in_use(station.db, new)):
        raise InputError(f"another view is or was named {new}; choose a name of its own")
    busy = "`process` is at work on this station; try again when it has finished"
    with locks.held(station.root, "process", busy, wait_s=10), station.db.transaction():
        capturing = jobs.recent(station.db, 1, jobs.ROUNDS, ("running",))
        if capturing and locks.is_held(station.root, "camera"):
            raise InputError("a round is under way; wait for it, or run `strandline pause`")
        view_names.rename(station.db, old, new)
        with _entries(station) as (_, entries):
            entries[old]["name"] = new


def remove_view(station: Station, name: str) -> None:
    """It is no longer captured or ingested. Its images, calibrations and results all stay."""
    preset = station.preset(name)
    if preset.handheld and view_names.in_use(station.db, preset.name):
        raise InputError(
            f"{preset.name} is hand-held, and its photographs cannot be solved without it; undo "
            "their import first"
        )
    with _entries(station) as (presets, entries):
        del presets[list(entries).index(preset.name)]


@contextmanager
def _entries(station: Station) -> Iterator[tuple[Any, dict[str, Any]]]:
    """[[presets]], and each entry by name. A number follows from a name or a place in the list
    unless it is written down, so it is written down wherever the edit could change it."""
    numbers = station.config.preset_numbers
    with station.editing() as document:
        presets = document["presets"]
        entries = dict(zip(numbers, presets, strict=True))
        yield presets, entries
        unchanged = [str(entry["name"]) for entry in presets] == list(numbers)[: len(presets)]
        for name, entry in entries.items():
            if not unchanged and "number" not in entry:
                entry["number"] = numbers[name]
