"""`crests process`: the wave crests of a station's storm sequences, each followed once."""

from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from station.folder import Station
from station.jobs.fingerprint import fingerprint
from station.jobs.morphology.provenance import describe_morphology
from station.jobs.morphology.sequence_plans import rectify_sequence, sequence_view
from station.jobs.process.mosaic import RoundReader, ViewInput
from station.jobs.progress import Progress, no_progress
from storage import crests, sequences
from storage.crests import CrestRun
from storage.formats.exports.table_export import write_table
from storage.sequences import Sequence
from storage.times import ALL_TIME, Span, iso

# Raise it when the same sequence would give another result.
VERSION = 1


@dataclass
class CrestReport:
    """Counts of sequences. `gaps` counts those with no speeds, by preset and reason."""

    processed: int = 0
    up_to_date: int = 0
    waiting: int = 0
    gaps: Counter[str] = field(default_factory=Counter)


def track_sequences(
    station: Station,
    span: Span = ALL_TIME,
    force: bool = False,
    progress: Progress = no_progress,
    limit: int | None = None,
) -> CrestReport:
    """Handle the sequences that are new, or whose pose, water level or settings have changed.

    `limit` bounds one call; the oldest go first, as retention takes those first. They are done
    one at a time, since each can take a gigabyte.
    """
    stored = sequences.between(station.db, span)
    if not stored:
        return CrestReport()
    reader, stale = RoundReader(station), []
    for sequence in stored:
        view, source = sequence_view(station, reader, sequence)
        key = fingerprint(
            "crests",
            {"crests": VERSION},
            video=sequence.sha256,
            camera=source.camera,
            level_m=source.level_m,
            reason=source.record.reason,
            grid=station.grid,
            cell_m=station.config.morphology.sequence_cell_m,
        )
        known = crests.of_view(station.db, view.id)
        if force or known is None or known.fingerprint != key:
            run = CrestRun(view.id, view.exposure.time, source.preset, key)
            stale.append((sequence, source, run, known))
    due = stale[:limit]
    report = CrestReport(up_to_date=len(stored) - len(stale), waiting=len(stale) - len(due))
    for sequence, source, run, known in due:
        run, speeds = _track(station, sequence, source, run)
        if run.reason:
            report.gaps[f"{run.preset}: {run.reason}"] += 1
        # Retention may have taken the file meanwhile, and what was measured on it must stay.
        if known and known.folder and run.reason.startswith("unreadable"):
            run = replace(known, fingerprint=run.fingerprint)
            speeds = crests.speeds(station.db, run.view_id)
        crests.save(station.db, run, speeds)
        report.processed += 1
        progress("Wave crests", report.processed, len(due))
    return report


def export_crest_speeds(station: Station, path: Path, span: Span = ALL_TIME) -> int:
    about = describe_morphology("Wave crest speeds", station, span)
    return write_table(path, crests.EXPORT_COLUMNS, crests.export_rows(station.db, span), about)


def _track(
    station: Station, sequence: Sequence, source: ViewInput, run: CrestRun
) -> tuple[CrestRun, list[tuple]]:
    # SciPy, rasterio and NetCDF are not loaded on the many calls that find nothing to do.
    from station.jobs.morphology.crest_files import track_plan

    config = station.config
    plan = rectify_sequence(
        station.root, sequence, source, station.grid, config.morphology.sequence_cell_m
    )
    if isinstance(plan, str):
        return replace(run, reason=plan), []
    folder = crests.folder_path(run.preset, config.preset_numbers.get(run.preset, 0), run.time)
    site = config.site.name + (" (simulated)" if config.site.simulated else "")
    about = {"site": site, "preset": run.preset, "time": iso(run.time)}
    summary, speeds = track_plan(plan, station.root / folder, station.crs, about)
    return replace(
        run,
        reason=summary.reason,
        folder=folder,
        water_level_m=source.record.water_level_m,
        period_s=summary.period_s,
        direction_deg=summary.direction_deg,
        crests=summary.crests,
    ), speeds
