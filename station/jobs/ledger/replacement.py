"""Importing a file in place of an earlier import, and seeing beforehand what that changes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from station.folder import Station
from station.jobs.intake import writing
from station.jobs.ledger.undo import undo
from storage import ledger, water_levels
from storage.ledger import Entry

_MOST_SEARCHED = 2000


@dataclass(frozen=True)
class RecordChange:
    """The samples of a record that differ, as Unix times with a first value before and after.

    A value is NaN where there is no sample.
    """

    seconds: np.ndarray
    before: np.ndarray
    after: np.ndarray

    @property
    def added(self) -> np.ndarray:
        return np.isnan(self.before)

    @property
    def removed(self) -> np.ndarray:
        return np.isnan(self.after)

    @property
    def overwritten(self) -> np.ndarray:
        return ~(self.added | self.removed)


def earlier_imports(station: Station, action: str, file_name: str) -> tuple[list[Entry], bool]:
    """That action's entries in force, newest first; and whether the first is of this file."""
    entries = ledger.entries(station.db, _MOST_SEARCHED, automatic=False)[::-1]
    found = [entry for entry in entries if entry.action == action and not entry.undone_by]
    found.sort(key=lambda entry: PurePath(entry.file).name != file_name)
    return found, bool(found) and PurePath(found[0].file).name == file_name


@contextmanager
def replacing(station: Station, entry_id: int | None, dry_run: bool = False) -> Iterator[None]:
    """Undo an entry, if one is given, and import in the block: both, or neither."""
    with writing(station, dry_run):
        if entry_id is not None:
            undo(station, entry_id)
        yield


def read_record(station: Station, waves: bool) -> np.ndarray:
    """Rows of a Unix time and the values at it, for `record_change`."""
    if waves:
        return water_levels.waves(station.db)
    return np.column_stack(water_levels.series(station.db)[:2])


def record_change(before: np.ndarray, after: np.ndarray) -> RecordChange:
    seconds = np.union1d(before[:, 0], after[:, 0])
    old, new = (np.full((len(seconds), before.shape[1] - 1), np.nan) for _ in range(2))
    for values, rows in ((old, before), (new, after)):
        values[np.searchsorted(seconds, rows[:, 0])] = rows[:, 1:]
    differs = ~np.isclose(old, new, rtol=0, atol=1e-9, equal_nan=True).all(axis=1)
    return RecordChange(seconds[differs], old[differs, 0], new[differs, 0])
