"""`calibrate lens`: from photographs of a board."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2

from calibration.boards import Board, Corners, find_corners
from calibration.errors import CalibrationError
from calibration.lens import Lens
from calibration.lens_fit import fit_lens, fit_radial
from station.jobs.parallel import run_tasks
from storage.errors import InputError
from storage.formats.imagery.pictures import find_pictures, read_picture

# Corners are found to a fraction of a pixel. The limit is a share of the longer side, or this.
_POOR_FIT, _LEAST_POOR_PX = 0.001, 1.5


@dataclass(frozen=True)
class LensReport:
    """`values` join the lens in lens.json. Among them, `left_out` says why by photograph."""

    lens: Lens
    values: dict[str, Any]


def lens_from_photos(
    paths: Sequence[Path], board: Board, focal_px: float | None = None
) -> LensReport:
    """With `focal_px`, by the radial method from one square-on photograph."""

    def look(path: Path) -> tuple[tuple[int, int], Corners] | str:
        try:
            grey = cv2.cvtColor(read_picture(path), cv2.COLOR_RGB2GRAY)
        except InputError as error:
            return error.cause
        corners = find_corners(grey, board)
        return (grey.shape[::-1], corners) if corners else "the board was not found in it"

    photos = find_pictures(paths)
    if focal_px and len(photos) != 1:
        raise InputError(f"the radial method takes one photograph, not {len(photos)}")
    outcomes = dict(zip(map(str, photos), run_tasks(look, photos), strict=True))
    left_out = {name: why for name, why in outcomes.items() if isinstance(why, str)}
    found = {name: seen for name, seen in outcomes.items() if not isinstance(seen, str)}
    if not found:
        reasons = "".join(f"\n  {name}: {why}" for name, why in left_out.items())
        raise CalibrationError(
            f"no photograph shows a {board.columns}x{board.rows} board; count a chessboard's inner "
            f"corners, or a ChArUco board's squares{reasons}"
        )
    size = Counter(size for size, _ in found.values()).most_common(1)[0][0]
    left_out |= {
        name: "its size is not that of the others" for name in found if found[name][0] != size
    }
    names = [name for name in found if name not in left_out]
    corners = [found[name][1] for name in names]
    fit = fit_radial(corners[0], size, focal_px) if focal_px else fit_lens(corners, size)
    if fit.rms_px > (limit_px := max(_POOR_FIT * max(size), _LEAST_POOR_PX)):
        raise CalibrationError(
            f"no one lens fits the board: it misses the corners by {fit.rms_px:.1f} px RMS, where "
            f"a sound one misses by under {limit_px:.1f} px. Use a flat board, and one zoom and "
            "focus for all the photographs"
        )
    for index in fit.left_out:
        left_out[names[index]] = f"it fits to only {fit.photo_rms_px[index]:.1f} px; is it blurred?"
    values: dict[str, Any] = {
        "rms_px": fit.rms_px,
        "focal_error_px": fit.focal_error_px,
        "photo_rms_px": dict(zip(names, fit.photo_rms_px, strict=True)),
        "left_out": left_out,
    }
    if fit.radial:
        values["radial"] = dict(zip(("k1", "k2"), fit.radial, strict=True))
    return LensReport(fit.lens, values)
