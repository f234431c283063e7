"""A sequence of plan-view frames: a folder of pictures named by their times, and a world file."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import cv2
import numpy as np

from storage.errors import InputError
from storage.formats.imagery.pictures import find_pictures, read_picture
from storage.formats.maps.world_file import read_world_file

MAX_FRAMES = 20_000
MAX_SAMPLES = 600_000_000

_STAMP = re.compile(
    r"(?<!\d)((?:19|20)\d\d)-?(\d\d)-?(\d\d)[T_ -]?(\d\d)[-_:.]?(\d\d)[-_:.]?(\d\d)"
    r"(?:[._-]?(\d{1,6}))?(?!\d)"
)
_NUMBER = re.compile(r"[0-9]{1,18}(?:\.[0-9]+)?")
# Whole numbers closer together than this count frames or seconds, and not milliseconds.
_LEAST_STEP_MS = 20


@dataclass(frozen=True)
class PlanFrames:
    """Grey 8-bit `frames` (time, row, column) at ascending `times_s`, which may be uneven.

    `cell_matrix` takes (column, row, 1) of a cell's centre to the map, in any orientation.
    `valid` is the cells in view, and `skipped` says why any frame was left out.
    """

    frames: np.ndarray
    times_s: np.ndarray
    cell_matrix: np.ndarray
    valid: np.ndarray
    skipped: tuple[str, ...] = ()


def read_plan_frames(folder: Path, world: Path, rate_hz: float | None = None) -> PlanFrames:
    """Read a folder. `rate_hz` is for names that count frames instead of giving times."""
    matrix = read_world_file(world)
    if folder.is_file():
        raise InputError("this is a file; give the folder that holds the frames", folder)
    paths = find_pictures([folder], recursive=False)
    if not 2 <= len(paths) <= MAX_FRAMES:
        raise InputError(
            f"the folder holds {len(paths):,} pictures; give one with 2 to {MAX_FRAMES:,}", folder
        )
    timed, skipped = frame_times(paths, rate_hz)
    shape = _usual_shape(list(timed))
    check_size(len(timed), shape, "use fewer frames or coarser cells", folder)
    frames, times = np.empty((len(timed), *shape), np.uint8), list[float]()
    for path, seconds in timed.items():
        try:
            frames[len(times)] = _read_grey(path, shape)
            times.append(seconds)
        except InputError as error:
            skipped.append(str(error))
    if len(times) < 2:
        raise InputError(f"fewer than two frames can be used ({skipped[0]})", folder)
    frames = frames[: len(times)]
    return PlanFrames(frames, np.array(times), matrix, _in_view(frames), tuple(skipped))


def check_size(count: int, shape: tuple[int, ...], fix: str, path: Path | None = None) -> None:
    if count * shape[0] * shape[1] > MAX_SAMPLES:
        raise InputError(
            f"{count:,} frames of {shape[1]} x {shape[0]} cells are over the limit of "
            f"{MAX_SAMPLES:,} values; {fix}",
            path,
        )


def frame_times(
    paths: Sequence[Path], rate_hz: float | None = None
) -> tuple[dict[Path, float], list[str]]:
    """Each frame's time in seconds, in order, and why any other picture has none.

    A name holds a date and time, milliseconds, or seconds with a decimal point.
    """
    if rate_hz is not None and not 0.01 <= rate_hz <= 1000:
        raise InputError(f"--rate {rate_hz:g} is not a frame rate; give frames a second, such as 2")
    forms = {path: _NUMBER.sub("#", path.stem).casefold() for path in paths}
    usual = Counter(forms.values()).most_common(1)[0][0]
    named = [path for path in paths if forms[path] == usual]
    if len(named) < 2 or "#" not in usual:
        raise InputError(
            "the names hold no times; name the frames by milliseconds, like 000533.png, "
            "or number them and give --rate",
            paths[0].parent,
        )
    skipped = [f"{p}: its name is not like the frames' names" for p in paths if forms[p] != usual]
    stamps = [_stamp(path.stem) for path in named]
    if None in stamps or len(set(stamps)) == 1:
        times = _numbered_times(named, rate_hz)
    elif rate_hz is not None:
        times = np.argsort(np.argsort(np.array(stamps), stable=True)) / rate_hz
    else:
        times = np.array(stamps)
    order = np.argsort(times, stable=True)
    for repeat in np.flatnonzero(np.diff(times[order]) == 0)[:1]:
        raise InputError(
            f"its name gives the same time as {named[order[repeat]].name}; remove one, or put "
            "milliseconds in the names",
            named[order[repeat + 1]],
        )
    return {named[index]: float(times[index]) for index in order}, skipped


def _stamp(name: str) -> float | None:
    if found := _STAMP.search(name):
        year, month, day, hour, minute, second = map(int, found.groups()[:6])
        with suppress(ValueError):
            whole = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
            # After a dot it is a fraction; after anything else it could as well be a counter.
            if found[7] is None or len(found[7]) in (3, 6) or name[found.start(7) - 1] == ".":
                return whole.timestamp() + float(f"0.{found[7] or 0}")
    return None


def _numbered_times(paths: Sequence[Path], rate_hz: float | None) -> np.ndarray:
    """From the number that differs most often between the names."""
    fields = list(zip(*(_NUMBER.findall(path.stem) for path in paths), strict=True))
    texts = max(reversed(fields), key=lambda field: len(set(field)))
    numbers = np.array(texts, float)
    steps = np.diff(np.unique(numbers))
    step = float(np.median(steps)) if len(steps) else 1.0
    if rate_hz is not None:
        return np.rint((numbers - numbers.min()) / step) / rate_hz
    if any("." in text for text in texts):
        return numbers
    if step < _LEAST_STEP_MS:
        raise InputError(
            f"the names step by {step:g}, so they count frames and give no times; "
            "give the frames a second with --rate",
            paths[0].parent,
        )
    return numbers / 1000


def _usual_shape(paths: Sequence[Path]) -> tuple[int, ...]:
    """From a few frames, so that one odd picture does not set it."""
    shapes: Counter[tuple[int, ...]] = Counter()
    for path in paths[:: max(1, len(paths) // 5)]:
        with suppress(InputError):
            shapes[read_picture(path).shape[:2]] += 1
    return shapes.most_common(1)[0][0] if shapes else read_picture(paths[0]).shape[:2]


def _read_grey(path: Path, shape: tuple[int, ...]) -> np.ndarray:
    grey = cv2.cvtColor(read_picture(path), cv2.COLOR_RGB2GRAY)
    if grey.shape != shape:
        size, usual = (f"{size[1]} x {size[0]}" for size in (grey.shape, shape))
        raise InputError(f"its size is {size}, but the other frames' is {usual}", path)
    if grey.min() == grey.max():
        raise InputError("the picture is blank", path)
    return grey


def _in_view(frames: np.ndarray) -> np.ndarray:
    """Out of view is black, or any colour that never changes."""
    brightest = frames.max(axis=0)
    return (brightest > 2) & (brightest > frames.min(axis=0))
