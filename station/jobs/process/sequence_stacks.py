"""Timestacks from storm sequences that were kept before their transects were named."""

from contextlib import suppress

from station.folder import Station
from station.jobs.fingerprint import fingerprint
from station.jobs.progress import Progress
from station.jobs.stack_cutting import Cutter, plan_stacks
from storage import calibrations, images, stacks, transects
from storage.errors import InputError
from storage.sequences import Sequence, read_sequence
from storage.stacks import StackFile
from storage.times import Span


def cut_sequences(station: Station, span: Span, progress: Progress) -> None:
    """Each is looked at again only when the named transects or the calibrations change."""
    db, names = station.db, station.config.runup.transects
    if not names:
        return
    named = [each for each in transects.load(db) if each.name in names]
    versions = [(each.preset, each.valid_from) for each in calibrations.history(db)]
    key = fingerprint("stacks", {"cutting": 1}, transects=named, calibrations=versions)
    waiting = stacks.uncut_sequences(db, key, span)
    for done, sequence in enumerate(waiting, start=1):
        files = _cut(station, sequence)
        with db.transaction():
            for file in files:
                stacks.add(db, sequence.view_id, file)
            stacks.note_cut(db, sequence.id, key)
        progress("Timestacks from storm sequences", done, len(waiting))


def _cut(station: Station, sequence: Sequence) -> list[StackFile]:
    """A file that is damaged part of the way through gives its frames up to there."""
    view = images.view_by_id(station.db, sequence.view_id)
    assert view is not None
    preset, time = view.exposure.preset, view.exposure.time
    have = stacks.transects_of_view(station.db, view.id)
    planned = plan_stacks(station, time).lines.get(preset, ())
    if not (lines := [line for line in planned if line.transect not in have]):
        return []
    cutter = None
    with suppress(InputError):
        for seconds, picture in read_sequence(station.root, sequence):
            cutter = cutter or Cutter(lines, picture.shape)
            cutter.add(seconds, picture)
    return cutter.write(station, preset, time) if cutter else []
