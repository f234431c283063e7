"""`runup`: the swash edge and its statistics, from timestacks that are plain files."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from station.jobs.parallel import run_tasks
from station.jobs.progress import Progress, no_progress
from station.runup.measure import LEAST_CONFIDENCE, Runup, Trace, measure, trace
from station.runup.overlay import overlay
from station.runup.statistics import COLUMNS
from station.shoreline.detector.view import Side
from storage.errors import InputError
from storage.files import natural_order, write_text
from storage.formats.exports.table_export import write_table
from storage.formats.imagery import swash_stacks
from storage.formats.imagery.pictures import find_pictures, read_picture, write_picture
from storage.formats.imagery.swash_stacks import Timestack

Summary = dict[str, Any]


@dataclass
class RunupReport:
    """Each stack's summary by its name, and why any file could not be read."""

    stacks: dict[str, Summary] = field(default_factory=dict)
    unreadable: dict[str, str] = field(default_factory=dict)


def runup_files(
    paths: Sequence[Path],
    sea: Side,
    out: Path,
    step_s: float | None = None,
    profile: Path | None = None,
    progress: Progress = no_progress,
) -> RunupReport:
    """Trace the swash in timestacks, and write each one's line, summary and overlay.

    Args:
        paths: Pictures, CIRN's `.mat` stacks, or folders of them.
        sea: Its side of the stack. Time runs down, or to the right if that is top or bottom.
        out: The folder to write into.
        step_s: The time from one row to the next, where the file does not say.
        profile: A table of `pixel` and `z_m`.
        progress: Called with a stage's name, the count done and the total.

    Returns:
        The summaries of the `stacks` by name, and why any file was `unreadable`.

    Raises:
        InputError: There is no stack, two share a name, or the step or the profile is wrong.
    """
    if step_s is not None and not 0 < step_s < np.inf:
        raise InputError("--dt must be the seconds from one time to the next, such as 0.5")
    files = _find(paths, out, profile)
    heights = swash_stacks.read_pixel_profile(profile) if profile else None

    def work(path: Path) -> dict[str, Summary] | InputError:
        try:
            stacks = _read(path, sea)
            names = [f"{path.stem}.{n + 1}" for n in range(len(stacks))]
            return {
                name: _write(stack, sea, out / name, step_s, heights)
                for name, stack in zip(names if names[1:] else [path.stem], stacks, strict=True)
            }
        except InputError as error:
            return error

    report = RunupReport()
    for done, (path, outcome) in enumerate(zip(files, run_tasks(work, files), strict=True)):
        if isinstance(outcome, InputError):
            report.unreadable[str(path)] = outcome.cause
        else:
            report.stacks |= outcome
        progress("Timestacks", done + 1, len(files))
    return report


def _find(paths: Sequence[Path], out: Path, profile: Path | None) -> list[Path]:
    inside = (found for path in paths if path.is_dir() for found in path.rglob("[!.]*"))
    matlab = sorted((path for path in inside if path.suffix.lower() == ".mat"), key=natural_order)
    files = [p for p in dict.fromkeys(find_pictures(paths) + matlab) if p.stem[-8:] != ".overlay"]
    if not files:
        raise InputError("there is no picture or .mat file there; check the path", paths[0])
    names: dict[str, Path] = {}
    for path in files:
        if (other := names.setdefault(path.stem.casefold(), path)) != path:
            raise InputError(f"it would overwrite the result of {other}; rename it", path)
        if profile and (out / f"{path.stem}.csv").resolve() == profile.resolve():
            raise InputError("the line would overwrite this profile; give another --out", profile)
    return files


def _read(path: Path, sea: Side) -> list[Timestack]:
    if path.suffix.lower() == ".mat":
        return swash_stacks.read_matlab_stacks(path)
    picture = read_picture(path)
    if sea in ("top", "bottom"):
        return [Timestack(picture.swapaxes(0, 1))]
    notes = swash_stacks.stack_notes(path) if path.suffix == ".jpg" else None
    timed = notes and len(notes["times_s"]) == len(picture)
    return [Timestack(picture, notes["times_s"] if notes and timed else None)]


def _write(
    stack: Timestack, sea: Side, stem: Path, step_s: float | None, heights: np.ndarray | None
) -> Summary:
    rows, columns = stack.picture.shape[:2]
    times_s = stack.times_s if step_s is None else step_s * np.arange(rows)
    z_m = stack.z_m
    if heights is not None:
        z_m = np.interp(np.arange(columns), heights[:, 0], heights[:, 1], np.nan, np.nan)
    turn = slice(None, None, -1 if sea in ("right", "bottom") else 1)
    picture = np.ascontiguousarray(stack.picture[:, turn])
    found = trace(picture)
    runup = measure(found, times_s, None if z_m is None else z_m[turn])
    table = {"time_index": np.arange(rows), "pixel": np.full(rows, np.nan)}
    table["confidence"] = np.zeros(rows)
    if found.edge:
        table["pixel"] = np.interp(found.edge.pixel, range(columns), range(columns)[turn]).round(2)
        table["confidence"] = np.floor(100 * found.edge.confidence) / 100
    if z_m is not None:
        table["z_m"] = np.full(rows, np.nan) if runup.z_m is None else runup.z_m.round(3)
    table["uncertainty_px"] = found.edge.error_px.round(2) if found.edge else table["pixel"]
    cells = zip(*(np.ma.masked_invalid(a).tolist() for a in table.values()), strict=True)
    write_table(Path(f"{stem}.csv"), list(table), cells)
    drawn = overlay(picture, found.edge)[:, turn]
    drawn = drawn.swapaxes(0, 1) if sea in ("top", "bottom") else drawn
    write_picture(Path(f"{stem}.overlay.png"), np.ascontiguousarray(drawn))
    summary = _summary(found, runup, times_s, z_m is not None)
    write_text(Path(f"{stem}.json"), json.dumps(summary, indent=2) + "\n")
    return summary


def _summary(found: Trace, runup: Runup, times_s: np.ndarray | None, profiled: bool) -> Summary:
    flag, _, reason = runup.reason.partition(": ")
    lacking = ["--dt"] * (times_s is None) + ["--profile"] * (not profiled)
    if not flag and lacking:
        reason = f"the statistics need {' and '.join(lacking)}"
    numbers, edge = runup.statistics, found.edge
    timed = times_s is not None and len(times_s) > 1
    step_s = float(np.median(np.diff(times_s))) if times_s is not None and timed else None
    return {
        "quality": flag or "good",
        "reason": reason,
        **(numbers.columns() if numbers else dict.fromkeys(COLUMNS)),
        "swashes": numbers and numbers.swashes,
        "good_share": round(float(np.mean(edge.confidence >= LEAST_CONFIDENCE)), 3) if edge else 0,
        "dt_s": step_s and round(step_s, 4),
    }
