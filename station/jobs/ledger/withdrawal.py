"""`withdraw` and `write-off`: for what no single entry of the ledger brought."""

from collections.abc import Sequence

from station.folder import Station
from station.jobs.history.line_versions import withdraw_lines
from station.jobs.ingest import placement
from station.jobs.ledger.images import replay_images
from station.jobs.ledger.undo import revision
from station.jobs.progress import Progress, no_progress
from storage import (
    calibrations,
    images,
    inventory,
    ledger,
    ledger_rows,
    tabulated,
    water_levels,
    withdrawals,
)
from storage.errors import InputError
from storage.times import Span

_BY_PRESET = ("images", *images.KINDS, "calibrations")
_BY_SOURCE = ("positions", "shorelines")
KINDS = (*_BY_PRESET, *_BY_SOURCE, "tides", "waves")


def withdraw(
    station: Station,
    kind: str,
    span: Span,
    presets: Sequence[str] = (),
    sources: Sequence[str] = (),
    progress: Progress = no_progress,
) -> int:
    """Take data out of the record, and count it. `undo` brings it back.

    Args:
        station: The open station.
        kind: `images`, one kind of image such as `timex`, `calibrations`, imported `positions`
            or `shorelines`, `tides` or `waves`.
        span: Their times. A calibration counts by its date, and an undated one as the earliest.
        presets: Whose images or calibrations; by default every preset's.
        sources: Whose positions or shorelines; by default every source's.
        progress: Called with a stage's name, the count done and the total.

    Raises:
        InputError: Nothing matches, or an argument does not apply to the kind.
        StrandlineError: `process` is at work on the station.
    """
    if kind not in KINDS:
        raise InputError(f"{kind!r} cannot be withdrawn; choose from {', '.join(KINDS)}")
    for option, given, kinds in (("preset", presets, _BY_PRESET), ("source", sources, _BY_SOURCE)):
        if given and kind not in kinds:
            raise InputError(f"{kind} have no {option}; leave out --{option}")
    options = {"span": span, "preset": tuple(presets), "source": tuple(sources)}
    with revision(station, progress), ledger.recording(station.db, f"withdraw {kind}", "", options):
        # A preset may have left the config since its images were filed.
        count = _withdraw(station, kind, span, {name.casefold() for name in presets}, sources)
        if not count:
            what = f"{kind} images" if kind in images.KINDS else kind
            raise InputError(f"no {what} match; check the times, which are UTC, and the names")
    return count


def write_off(station: Station) -> tuple[list[str], list[str]]:
    """Give up the files that are missing, and take back those found since. Returns both lists."""
    db = station.db
    missing = [f.path for f in inventory.kept_files(db) if not (station.root / f.path).exists()]
    found = [path for path in inventory.written_off(db) if (station.root / path).exists()]
    with ledger.recording(db, "write off"):
        inventory.write_off(db, missing, found)
    return missing, found


def _withdraw(
    station: Station, kind: str, span: Span, presets: set[str], sources: Sequence[str]
) -> int:
    db = station.db
    if kind in ("tides", "waves"):
        return water_levels.withdraw(db, "waves" if kind == "waves" else "water_levels", span)
    if kind == "positions":
        return tabulated.withdraw(db, span, sources)
    if kind == "shorelines":
        return withdraw_lines(station, span, sources)
    if kind != "calibrations":
        return _withdraw_images(station, kind, span, presets)
    first, last = span.seconds
    ids = [
        version.id
        for version in calibrations.history(db)
        if (not presets or version.preset.casefold() in presets)
        and first <= (version.valid_from.timestamp() if version.valid_from else first) <= last
        and (version.valid_from or not span.since)
    ]
    ledger_rows.remove_versions(db, "calibrations", ids)
    withdrawals.outdate_unmapped_rounds(db)
    return len(ids)


def _withdraw_images(station: Station, kind: str, span: Span, presets: set[str]) -> int:
    db, keys = station.db, set()
    margin = placement.SAME_MOMENT
    wider = Span(span.since and span.since - margin, span.until and span.until + margin)
    first, last = span.seconds
    for view in list(images.views_between(db, wider)):
        for image in view.images.values():
            key = placement.key_of(view.exposure.preset, image)
            timely = any(first <= t <= last for t in (key[0], view.exposure.time.timestamp()))
            named = not presets or view.exposure.preset.casefold() in presets
            if timely and named and kind in ("images", image.kind):
                before = placement.filed(db, view, image.kind)
                ledger.claim(db, placement.SUBJECT, [(key, before, None)], {"removed": 1})
                keys.add(key)
    replay_images(station, keys)
    return len(keys)
