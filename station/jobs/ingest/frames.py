"""`reduce`: the five image products of frames on disk."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from station.imaging.reduction import Reducer
from storage.errors import InputError
from storage.formats.imagery.pictures import write_picture
from storage.formats.imagery.video import read_frames


@dataclass(frozen=True)
class ReduceReport:
    frames_used: int
    written: list[Path]
    skipped: list[str]


def reduce_files(sources: Sequence[Path], folder: Path, suffix: str = ".jpg") -> ReduceReport:
    """Reduce a video, pictures or a folder of them. A bad frame is skipped with its reason."""
    skipped: list[InputError] = []
    reducer = None
    for path, frame in read_frames(sources, skipped.append):
        if reducer is None:
            reducer = Reducer(frame)
        elif frame.shape == reducer.shape:
            reducer.add(frame)
        else:
            size, first = (f"{shape[1]} x {shape[0]}" for shape in (frame.shape, reducer.shape))
            skipped.append(
                InputError(f"its size is {size}, but the first frame's is {first}", path)
            )
    if reducer is None:
        raise skipped[0] if skipped else InputError("the folder holds no pictures", sources[0])
    products = {folder / f"{kind}{suffix}": image for kind, image in reducer.products().items()}
    for path, image in products.items():
        write_picture(path, image)
    return ReduceReport(reducer.count, list(products), list(map(str, skipped)))
