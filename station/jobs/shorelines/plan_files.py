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
from station.shoreline.teaching.site_model import SiteModel
from storage.doubts import explained, reasons
from storage.errors import InputError
from storage.formats.exports.table_export import write_table
from storage.formats.imagery.pictures import find_pictures, read_picture, write_picture
from storage.formats.imagery.plan_picture import Placement, read_placement, variance_file_of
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


@dataclass(frozen=True)
class Verdict:
    """`good`, `doubtful` or `no_line`, with the commonest reason for a doubt or for no line."""

    verdict: str
    reason: str
    feature: str = ""
    good_share: float = 0.0
    uncertainty_px: float | None = None

    def __str__(self) -> str:
        if self.verdict == "no_line":
            return f"no line ({self.reason})"
        doubt = f"; where doubtful, {self.reason}" if self.reason and self.good_share < 0.9 else ""
        return (
            f"{self.verdict}, along the {self.feature.replace('_', ' ')}: "
            f"{self.good_share:.0%} of vertices good, ± {self.uncertainty_px:g} px{doubt}"
        )


@dataclass
class DetectReport:
    """The tables written, each picture's verdict, and why any has no line or could not be read."""

    written: list[Path] = field(default_factory=list)
    pictures: dict[str, Verdict] = field(default_factory=dict)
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
    variance = _variance(path, image.shape)
    return PlanView(image, valid, placement.cell_m, averaged, variance), placement


def _variance(path: Path, shape: tuple[int, ...]) -> np.ndarray | None:
    """It is only a witness, so one that is broken or of another size is passed over."""
    try:
        variance = read_picture(beside) if (beside := variance_file_of(path)) else None
    except InputError:
        return None
    return variance if variance is not None and variance.shape == shape else None


def detect_files(
    paths: Sequence[Path], out: Path, options: FileOptions, progress: Progress = no_progress
) -> DetectReport:
    pictures = [path for path in find_pictures(paths) if not path.stem.endswith(".overlay")]
    variances = set(map(variance_file_of, pictures))
    pictures = [path for path in pictures if path not in variances]
    stems: dict[str, Path] = {}
    for path in pictures:
        if stems.setdefault(path.stem, path) != path:
            raise InputError(
                f"it would overwrite the result of {stems[path.stem]}; rename it", path
            )

    def work(path: Path) -> Verdict | InputError:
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
            report.pictures[str(path)] = outcome
            report.no_line |= {str(path): outcome.reason} if outcome.verdict == "no_line" else {}
        progress("Shorelines", done + 1, len(pictures))
    return report


def _detect_file(path: Path, out: Path, options: FileOptions) -> Verdict:
    """Write one picture's table and overlay."""
    view, placement = read_plan_view(path, options)
    reason = quality.unusable_light(view.image[view.valid][::7])
    found = None if reason else detect(view, options.sea, options.method, options.model)
    columns = ["col", "row", "part", "confidence", "uncertainty_px"]
    columns += ["x", "y", "reason"] if placement.cell_matrix is not None else ["reason"]
    rows = _rows(found, placement) if found and found.parts else []
    write_table(out / f"{path.stem}.csv", columns, rows)
    write_picture(out / f"{path.stem}.overlay.jpg", overlay(view.image, found))
    if not (found and rows):
        return Verdict("no_line", reason or explained("no_line"))
    usual_px = round(float(np.median(found.uncertainty_px)), 1)
    return Verdict(found.verdict, found.doubt, found.feature, round(found.good_share, 3), usual_px)


def _rows(found: Detection, placement: Placement) -> list[list[float | str]]:
    cells = np.vstack(found.parts)
    # Rounded down, so that a doubtful vertex never reads as 0.5.
    confidence = np.floor(100 * found.confidence) / 100
    table = np.column_stack([cells, confidence, found.uncertainty_px]).round(2)
    if placement.cell_matrix is not None:
        world = np.insert(cells, 2, 1, axis=1) @ placement.cell_matrix.T
        table = np.column_stack([table, world.round(3 if placement.cell_m else 8)])
    numbers = [number for number, part in enumerate(found.parts, start=1) for _ in part]
    rows = zip(numbers, table.tolist(), reasons(found.doubts), strict=True)
    return [[*row[:2], number, *row[2:], reason] for number, row, reason in rows]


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
