"""`shoreline detect`: lines from plan views that are plain files."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import cv2
import numpy as np

from station.imaging import quality
from station.jobs.parallel import run_tasks
from station.jobs.progress import Progress, no_progress
from station.shoreline.detection import Detection, Method, PlanView, Side, detect
from station.shoreline.detector.borders import pictured
from station.shoreline.detector.site_model import SiteModel
from storage.errors import InputError
from storage.formats.pictures import find_pictures, read_picture, write_picture
from storage.formats.plan_picture import Placement, read_placement
from storage.formats.table_export import write_table
from storage.records import LEAST_CONFIDENCE

_GOOD, _DOUBTFUL = (255, 0, 128), (255, 210, 0)


@dataclass(frozen=True)
class FileOptions:
    """`follow` is None to go by what the file says that it is. `mask` is black where to ignore."""

    sea: Side
    method: Method = "default"
    model: SiteModel | None = None
    mask: Path | None = None
    follow: str | None = None


@dataclass
class DetectReport:
    """The tables written, and by picture why any has no line or could not be read."""

    written: list[Path] = field(default_factory=list)
    no_line: dict[str, str] = field(default_factory=dict)
    unreadable: dict[str, str] = field(default_factory=dict)


def read_plan_view(path: Path, options: FileOptions) -> tuple[PlanView, Placement]:
    image, placement = read_picture(path), read_placement(path)
    valid = pictured(image)
    if options.mask:
        mask = read_picture(options.mask)
        if mask.shape != image.shape:
            raise InputError(f"the mask {options.mask} is not the size of this picture", path)
        valid &= mask.max(axis=2) > 127
    averaged = options.follow == "shore_break" if options.follow else placement.averaged
    return PlanView(image, valid, placement.cell_m, averaged), placement


def detect_files(
    paths: Sequence[Path], out: Path, options: FileOptions, progress: Progress = no_progress
) -> DetectReport:
    pictures = [path for path in find_pictures(paths) if not path.stem.endswith(".overlay")]
    stems: dict[str, Path] = {}
    for path in pictures:
        if stems.setdefault(path.stem, path) != path:
            raise InputError(
                f"it would overwrite the result of {stems[path.stem]}; rename it", path
            )

    def work(path: Path) -> str | InputError:
        try:
            return _detect_file(path, out, options)
        except InputError as error:
            return error

    report = DetectReport()
    for done, (path, outcome) in enumerate(zip(pictures, run_tasks(work, pictures), strict=True)):
        if isinstance(outcome, InputError):
            report.unreadable[str(path)] = outcome.cause
        else:
            report.written.append(out / f"{path.stem}.csv")
            report.no_line |= {str(path): outcome} if outcome else {}
        progress("Shorelines", done + 1, len(pictures))
    return report


def _detect_file(path: Path, out: Path, options: FileOptions) -> str:
    """Write one picture's table and overlay. Returns why it has no line, if it has none."""
    view, placement = read_plan_view(path, options)
    reason = quality.unusable_light(view.image[view.valid][::7])
    found = None if reason else detect(view, options.sea, options.method, options.model)
    columns = ["col", "row", "part", "confidence", "uncertainty_px"]
    columns += ["x", "y"] if placement.cell_matrix is not None else []
    rows = _rows(found, placement) if found and found.parts else []
    write_table(out / f"{path.stem}.csv", columns, rows)
    write_picture(out / f"{path.stem}.overlay.jpg", overlay(view.image, found))
    return reason or ("" if rows else "no_line: nothing in the picture parts land from sea")


def _rows(found: Detection, placement: Placement) -> list[list[float]]:
    cells = np.vstack(found.parts)
    table = np.column_stack([cells, found.confidence, found.uncertainty_px]).round(2)
    if placement.cell_matrix is not None:
        world = np.insert(cells, 2, 1, axis=1) @ placement.cell_matrix.T
        table = np.column_stack([table, world.round(3 if placement.cell_m else 8)])
    numbers = [number for number, part in enumerate(found.parts, start=1) for _ in part]
    return [[*row[:2], n, *row[2:]] for n, row in zip(numbers, table.tolist(), strict=True)]


def overlay(image: np.ndarray, found: Detection | None) -> np.ndarray:
    """The picture with its line in pink, and yellow where it is doubtful."""
    drawn, first = image.copy(), 0
    for part in found.parts if found else ():
        assert found is not None
        good = found.confidence[first : first + len(part)] >= LEAST_CONFIDENCE
        first += len(part)
        points = np.rint(part * 8).astype(np.int32)
        for colour, chosen in ((_GOOD, good), (_DOUBTFUL, ~good)):
            steps = np.stack([points[:-1], points[1:]], axis=1)[chosen[1:]]
            cv2.polylines(drawn, list(steps), False, colour, 1 + len(image) // 1000, cv2.LINE_AA, 3)
    return drawn
