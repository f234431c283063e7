"""`waves`: the inversion on plan-view video, from files or from a station's storm sequences."""

from dataclasses import replace

from station.folder import Station
from station.imaging.sea_chart import stretched
from station.jobs.fingerprint import fingerprint
from station.jobs.morphology.sequence_plans import rectify_sequence, sequence_view
from station.jobs.parallel import run_tasks
from station.jobs.process.mosaic import RoundReader
from station.jobs.remote.findings import Findings, store_findings
from station.waves.cube import Cube
from station.waves.inversion import Settings, invert
from station.waves.summary import summarise_sea
from storage import sequences, wave_runs
from storage.formats.imagery.plan_frames import PlanFrames
from storage.projections import require_true_metres
from storage.times import Span, dated

# Raise it when the same inputs would give another result.
VERSION = 4


def analyse_video(plan: PlanFrames, settings: Settings, crs: str | None = None) -> Findings:
    if crs:
        require_true_metres(crs, plan.cell_matrix[:, 2])
    sea = invert(Cube(plan.frames, plan.times_s, plan.cell_matrix, plan.valid), settings, run_tasks)
    summary = {
        **summarise_sea(sea),
        "quality": sea.reason.partition(":")[0] or "good",
        "notes": [*filter(None, [sea.reason]), *sea.notes, *plan.skipped],
        "frames": len(plan.frames),
        "method": settings.method,
    }
    pictures = {"snapshot": stretched(plan.frames[len(plan.frames) // 2], plan.valid)}
    maps, time = replace(sea.maps, crs=crs), dated(plan.times_s[0])
    return Findings("video", time, summary, maps, pictures, plan.cell_matrix, {}, sea.spectrum)


def invert_sequences(station: Station) -> int:
    """Analyse each calibrated storm sequence once for each camera and level that maps it."""
    reader, done = RoundReader(station), 0
    cell_m = station.config.morphology.sequence_cell_m
    for sequence in sequences.between(station.db):
        view, source = sequence_view(station, reader, sequence)
        time = view.exposure.time
        key = fingerprint(
            "wave video",
            {"inversion": VERSION},
            camera=source.camera,
            level_m=source.level_m,
            grid=station.grid,
            cell_m=cell_m,
        )
        earlier = wave_runs.between(station.db, "video", Span(time, time))
        if any(run.summary.get("inputs") == key for run in earlier):
            continue
        plan = rectify_sequence(station.root, sequence, source, station.grid, cell_m)
        if not isinstance(plan, str):
            findings = analyse_video(plan, Settings(), station.crs)
            findings.summary["inputs"] = key
            store_findings(station, findings, view.exposure.preset, time)
            done += 1
    return done
