"""inbox/images and inbox/tides: the pictures that cameras upload, and dropped tide files."""

import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

from station.config.inbox import ImageInboxConfig
from station.config.tables import as_keys
from station.folder import Station
from station.jobs import inbox
from station.jobs.inbox import InboxReport
from station.jobs.ingest.identity import Hints
from station.jobs.ingest.run import ingest
from station.jobs.water import import_tides
from storage import inbox as record
from storage import ledger
from storage.errors import InputError
from storage.files import read_bytes, safe_name, write_bytes
from storage.formats.imagery.anonymous import anonymous
from storage.formats.imagery.pictures import inspect_picture

# An upload over a poor link may stall for a long time, and then go on.
_STALLED_S = 3600
_SIGNATURES = (b"\xff\xd8", b"\x89PNG", b"II*", b"MM\0*", b"BM", b"RIFF")
_BATCH = 200


def empty_image_inbox(station: Station) -> InboxReport:
    """Ingest every picture that is whole, as one import."""
    report, top = InboxReport(), station.root / "inbox" / "images"
    with (
        inbox.at_work_on(station, "images"),
        ledger.recording(station.db, "ingest", "inbox/images", automatic=True),
    ):
        ready = []
        for path in inbox.entries(station, "images"):
            if inbox.settled([path], station.config.inbox.settle_s) and not _unfinished(path):
                ready.append(path)
            else:
                report.waiting.append(str(path.relative_to(top)))
        for preset, group in groupby(ready, partial(_folder_preset, station, top)):
            paths, hints = list(group), _hints(station, preset)
            for start in range(0, len(paths), _BATCH):
                _take_batch(station, top, paths[start : start + _BATCH], hints, report)
        _remove_old_folders(top)
    return report


def empty_tide_inbox(station: Station) -> InboxReport:
    """Import each file, or each folder of them, as an import of its own."""
    config = station.config.inbox.tides
    in_keys = partial(as_keys, section="inbox.tides", model=type(config))
    warnings: list[str] = []

    def take(file: Path) -> None:
        done = import_tides(station, file, config.read_options(), offset_m=config.datum_offset_m)
        warnings.extend(f"{file.name}: {in_keys(text)}" for text in done.warnings)

    def handle(paths: list[Path]) -> None:
        files = sorted(paths[0].rglob("[!.]*")) if paths[0].is_dir() else paths[:1]
        name, given = f"inbox/tides/{paths[0].name}", config.model_dump()
        try:
            with (
                station.db.transaction(),
                ledger.recording(station.db, "import tides", name, given, automatic=True),
            ):
                for file in filter(Path.is_file, files):
                    take(file)
        except InputError as error:
            raise InputError(in_keys(error.cause), error.path, error.line) from None

    report = inbox.empty_inbox(station, "tides", station.config.inbox.settle_s, handle, repeat=True)
    return replace(report, warnings=warnings)


def _take_batch(
    station: Station, top: Path, paths: list[Path], hints: Hints, report: InboxReport
) -> None:
    """Together at first. After a crash one by one, so that only the culprit is set aside."""
    db, reasons = station.db, dict[str, str]()
    names = {path: str(path.relative_to(top)).encode(errors="replace").decode() for path in paths}
    digests = {path: inbox.item_digest(name, [path]) for path, name in names.items()}

    def handle(files: list[Path]) -> None:
        done = ingest(station, files, hints)
        reasons.update(done.set_aside)
        said = map(_in_keys, done.reading.warnings)
        report.warnings = list(dict.fromkeys([*report.warnings, *said]))

    def finish(path: Path, crash: str = "") -> None:
        reason = crash or _in_keys(reasons.get(str(path), ""))
        record.finish(db, "images", digests[path], reason)
        # A camera that always uses one name may have sent its next picture meanwhile.
        if inbox.item_digest(names[path], [path]) == digests[path]:
            place = inbox.put_away([path], reason, top)
            if not reason:
                _make_anonymous(place / path.name)
        if reason:
            report.failed[names[path]] = reason
        else:
            report.done.append(names[path])

    def begin(path: Path) -> int:
        return record.begin(db, "images", digests[path], names[path]).attempts

    fresh = [path for path in paths if not record.was_interrupted(db, "images", digests[path])]
    with db.transaction():
        for path in fresh:
            begin(path)
    together = fresh if fresh and not inbox.attempt(handle, fresh, 1) else []
    for path in paths:
        finish(path, "" if path in together else inbox.attempt(handle, [path], begin(path)))


def _make_anonymous(path: Path) -> None:
    """The copy that stays in done/ must not keep the names that the archive was spared."""
    data = read_bytes(path)
    if (clean := anonymous(data, path)) != data:
        write_bytes(path, clean)


def _hints(station: Station, preset: str | None) -> Hints:
    return Hints(preset, **station.config.inbox.images.model_dump())


def _folder_preset(station: Station, top: Path, path: Path) -> str | None:
    """Cameras file pictures by year, month and day, deeper than `ingest` looks for a preset."""
    folders = [part.casefold() for part in path.relative_to(top).parts[:-3]]
    names = (preset.name for preset in station.config.presets)
    return next((name for name in names if safe_name(name).casefold() in folders), None)


def _unfinished(path: Path) -> bool:
    """Whether it begins like a picture, does not end like one, and may still be coming."""
    try:
        if not inbox.settled([path], _STALLED_S):
            data = read_bytes(path)
            if len(data) < 4 or data.startswith(_SIGNATURES):
                inspect_picture(data, path)
    except InputError:
        return True
    return False


def _remove_old_folders(top: Path) -> None:
    """The empty ones of days gone by. A camera's own folder, at the top, stays."""
    cameras = (each for each in top.glob("*/") if each.name not in ("done", "failed"))
    for folder in sorted((f for each in cameras for f in each.glob("*/**/")), reverse=True):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > 2 * 86400:
                folder.rmdir()


def _in_keys(reason: str) -> str:
    """`ingest` names its options, and the inbox has keys and folders in their place."""
    reason = reason.replace("--preset", "a folder named after the preset")
    return as_keys(reason, "inbox.images", ImageInboxConfig)
