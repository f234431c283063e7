"""Whether water levels can be on the station's datum, by their name for it and by their height."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from station import vertical_datum
from station.folder import Station
from storage import calibrations, water_levels
from storage.errors import InputError
from storage.formats.exports.about import exported_datum
from storage.formats.tables.reading import Reading
from storage.formats.water.tides import Tides

_OPTION = "--datum-offset"
# Further than any tide or surge from the mean, and nearer than the lowest of the Great Lakes.
_FAR_M = 30.0
# The mean of a fortnight is free of the tide, and weather and the season move it by decimetres.
_FORTNIGHT_S = 14 * 86400
_LEAST_STEP_M = 0.5
_STEP_DEVIATIONS = 4


def admit_levels(station: Station, tides: Tides, path: Path, offset_m: float | None) -> None:
    """Call it in the transaction that stores a file's levels. An offset, even 0, settles doubt."""
    ours = vertical_datum.in_use(station.config, station.db)
    tides = replace(tides, datum=tides.datum or exported_datum(path))
    if offset_m is None:
        vertical_datum.require_same(tides.datum, ours, _OPTION, path)
        if not tides.datum:
            _require_usual_height(station, tides, path)
        elif not ours and calibrations.history(station.db):
            raise InputError(
                f"its levels are above {tides.datum}, and nothing says what the cameras' heights "
                f"are above; set site.vertical_datum, or give {_OPTION} (0 if they are the same)",
                path,
            )
    vertical_datum.record(station.db, ours or tides.datum * (offset_m is None))


def to_site_datum(
    station: Station,
    levels_m: Sequence[np.ndarray],
    path: Path,
    reading: Reading,
    offset_m: float | None,
) -> None:
    """Move, in place, the levels that come with a file's lines, positions or profiles."""
    if offset_m is None and any(np.isfinite(each).any() for each in levels_m):
        theirs = reading.facts["Datum"].value if "Datum" in reading.facts else exported_datum(path)
        ours = vertical_datum.in_use(station.config, station.db)
        vertical_datum.require_same(theirs, ours, _OPTION, path)
    for each in levels_m:
        each += offset_m or 0


def require_reachable_levels(station: Station) -> None:
    """On a lake, the levels that default to 0 would move every line by a kilometre or more."""
    level_m, config = water_levels.recent_mean(station.db), station.config
    keys = {"history.reference_level_m": config.history.reference_level_m}
    if config.grid:
        keys["tide.default_level_m"] = config.tide.default_level_m
    if level_m is not None and (far := [k for k, m in keys.items() if abs(m - level_m) > _FAR_M]):
        raise InputError(
            f"the water levels lie around {level_m:.1f} m, far from {' and '.join(far)}; set "
            f"{'them' if len(far) > 1 else 'it'} to the usual level here, or if the levels are "
            f"wrong, undo their import and repeat it with {_OPTION}",
            station.config_path,
        )


def _require_usual_height(station: Station, tides: Tides, path: Path) -> None:
    """A file that names no datum shows another by a mean level that the sea here never has."""
    mean_m, config = float(tides.levels_m.mean()), station.config
    usual_m, most_m = config.history.reference_level_m, _FAR_M
    if np.ptp(tides.seconds) >= _FORTNIGHT_S:
        seconds, levels_m, _ = water_levels.series(station.db)
        stays = (seconds < tides.seconds.min()) | (seconds > tides.seconds.max())
        if len(means := _fortnight_means(seconds[stays], levels_m[stays])):
            usual_m = float(means.mean())
            most_m = max(_LEAST_STEP_M, _STEP_DEVIATIONS * float(means.std()))
    if abs(mean_m - usual_m) > most_m:
        raise InputError(
            f"its levels average {mean_m:.2f} m and the station's {usual_m:.2f} m, so it has "
            f"another datum or unit; give {_OPTION} (0 if it is right as it is), or --units",
            path,
        )


def _fortnight_means(seconds: np.ndarray, levels_m: np.ndarray) -> np.ndarray:
    """Of the fortnights that are sampled well enough for the tide to cancel."""
    if not len(seconds):
        return np.empty(0)
    fortnight = (seconds - seconds[0]) // _FORTNIGHT_S
    counts, sums = np.bincount(fortnight), np.bincount(fortnight, levels_m)
    return sums[counts >= 100] / counts[counts >= 100]
