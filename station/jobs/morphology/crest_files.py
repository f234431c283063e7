"""`crests track`: the wave crests of plan-view frames, and the files that describe them."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from station.morphology.crest_chart import draw_crests
from station.morphology.shoaling import (
    Segment,
    Shoaling,
    Timestack,
    cut_timestack,
    measure_shoaling,
    middle_line,
)
from station.morphology.wave_train import PERIODS_S, NoCrests
from storage.crests import SPEED_COLUMNS
from storage.errors import InputError
from storage.files import write_text
from storage.formats.exports.table_export import write_table
from storage.formats.imagery.pictures import write_picture
from storage.formats.imagery.plan_frames import PlanFrames, read_plan_frames
from storage.formats.imagery.timestack import write_timestack
from storage.formats.maps.geotiff import write_geotiff
from storage.projections import require_true_metres

_NEED_CRESTS = ("speed.tif", "speed.csv", "tracks.csv", "crests.jpg")


@dataclass(frozen=True)
class CrestSummary:
    """What `summary.json` holds. With a `reason`, no crest could be followed."""

    frames: int
    duration_s: float
    line: Segment | None
    skipped: tuple[str, ...]
    reason: str = ""
    period_s: float | None = None
    direction_deg: float | None = None
    crests: int = 0
    mapped_area_m2: float = 0.0


def track_files(
    frames: Path,
    world: Path,
    out: Path,
    *,
    line: Segment | None = None,
    period_s: float | None = None,
    rate_hz: float | None = None,
    crs: str | None = None,
) -> CrestSummary:
    if period_s is not None and not PERIODS_S[0] <= period_s <= PERIODS_S[1]:
        raise InputError(f"--period must be between {PERIODS_S[0]:g} and {PERIODS_S[1]:g} seconds")
    if out.resolve() == frames.resolve():
        raise InputError("the results would mix with the frames; give --out another folder", out)
    plan = read_plan_frames(frames, world, rate_hz)
    if crs:
        require_true_metres(crs, plan.cell_matrix[:, 2])
    if line and np.count_nonzero(cut_timestack(plan, line).brightness.any(axis=0)) < 2:
        raise InputError("--line does not cross the view; give its ends in the world file's metres")
    return track_plan(plan, out, crs, {"source": frames.resolve().name}, line, period_s)[0]


def track_plan(
    plan: PlanFrames,
    out: Path,
    crs: str | None,
    about: Mapping[str, str],
    line: Segment | None = None,
    period_s: float | None = None,
) -> tuple[CrestSummary, list[tuple]]:
    """Follow the crests and write the files. Returns the summary, and rows of `SPEED_COLUMNS`."""
    shoaling, reason, rows = None, "", []
    try:
        shoaling = measure_shoaling(plan, line, period_s)
        line = shoaling.line
    except NoCrests as error:
        reason = str(error)
        for name in _NEED_CRESTS:
            (out / name).unlink(missing_ok=True)
        if line is None and plan.valid.any():
            column = plan.cell_matrix[:, 0]
            line = middle_line(plan, -column / np.hypot(*column))
    if line is None:
        (out / "timestack.nc").unlink(missing_ok=True)
    else:
        stack = cut_timestack(plan, line)
        arrays = (stack.brightness, stack.times_s, stack.distance_m, stack.points)
        write_timestack(out / "timestack.nc", *arrays, {**about, "crs": crs or "not stated"})
        if shoaling:
            rows = _write_crests(out, plan, stack, shoaling, crs, about)
    summary = _summary(plan, line, shoaling, reason)
    write_text(out / "summary.json", json.dumps(asdict(summary), indent=2) + "\n")
    return summary, rows


def _summary(
    plan: PlanFrames, line: Segment | None, shoaling: Shoaling | None, reason: str
) -> CrestSummary:
    record = (len(plan.frames), round(float(np.ptp(plan.times_s)), 3), line, plan.skipped)
    if shoaling is None:
        return CrestSummary(*record, reason)
    cell_m2 = abs(np.linalg.det(shoaling.cell_matrix[:, :2]))
    return CrestSummary(
        *record,
        period_s=round(shoaling.period_s, 2),
        direction_deg=round(shoaling.direction_deg, 1),
        crests=shoaling.crests,
        mapped_area_m2=round(float(np.isfinite(shoaling.speed_map[..., 0]).sum() * cell_m2), 1),
    )


def _write_crests(
    out: Path,
    plan: PlanFrames,
    stack: Timestack,
    shoaling: Shoaling,
    crs: str | None,
    about: Mapping[str, str],
) -> list[tuple]:
    tags = {**about, "bands": "crest speed, its standard error", "units": "m/s"}
    write_geotiff(out / "speed.tif", shoaling.speed_map, shoaling.cell_matrix, crs, tags=tags)
    profile = shoaling.profile
    values = (profile.distance_m, profile.points, profile.speed_ms, profile.uncertainty_ms)
    rows = [
        (*(value if math.isfinite(value) else None for value in row), quality)
        for row, quality in zip(
            np.column_stack(values).round(3).tolist(), profile.quality.tolist(), strict=True
        )
    ]
    write_table(out / "speed.csv", SPEED_COLUMNS, rows)
    tracks = ((int(crest), *rest) for crest, *rest in shoaling.tracks.round(3).tolist())
    write_table(out / "tracks.csv", ("crest", "time_s", "distance_m"), tracks)
    write_picture(out / "crests.jpg", draw_crests(plan, stack, shoaling), 80)
    return rows
