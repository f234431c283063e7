"""Rip channels: dark gaps in the foam, where the water is too deep for waves to break."""

from dataclasses import dataclass

import numpy as np

from station.morphology.bars import Bar, obstructed
from station.morphology.surf import SurfZone

# Foam is averaged within this distance of the bar's crest.
_STRIP_M = 16.0
# How far along the shore, to each side of a gap, its foam is looked for.
_SHOULDER_M = 100.0
_WIDEST_M = 150.0
# How much darker a channel is than the dimmer foam beside it, as a fraction: to be reported, and to
# be good.
_LEAST_DROP, _CLEAR_DROP = 0.5, 0.65
# Narrower surf is only a shore break.
_LEAST_TERRACE_M = 20.0


@dataclass(frozen=True)
class Channel:
    """The middle of a gap. `drop` is the share of the foam beside it that it lacks."""

    across_m: float
    along_m: float
    offshore_m: float
    width_m: float
    drop: float
    uncertainty_m: float
    quality: str


def find_rips(zone: SurfZone, bar: Bar, least_contrast: float) -> tuple[list[Channel], float]:
    """The channels through a bar, or through the surf if it has no crest.

    With them comes the length of coast with enough foam to show one.
    """
    path_m = zone.across_m[bar.path] if bar.found.any() else _terrace(zone, least_contrast)
    near = abs(zone.across_m - path_m[:, None]) <= max(_STRIP_M, zone.cell_m)
    strip = near & zone.sea
    usable = (strip.sum(axis=1) > 0.5 * near.sum(axis=1)) & ~zone.glare
    usable &= ~(strip & obstructed(zone)).any(axis=1)
    foam = np.where(usable, _along_strip(np.expm1(zone.foam), strip), np.nan)
    motion = None if zone.motion is None else _along_strip(zone.motion, strip)
    least = 2 * least_contrast
    channels: list[Channel] = []
    taken = np.zeros(len(foam), bool)
    dips = 1 + np.flatnonzero((foam[1:-1] <= foam[:-2]) & (foam[1:-1] < foam[2:]))
    for row in dips[np.argsort(foam[dips])]:
        if (gap := _gap(foam, row, zone.spacing_m, least)) is None:
            continue
        first, last, shoulder = gap
        inside = slice(int(first) + 1, int(np.ceil(last)))
        width_m = (last - first) * zone.spacing_m
        if width_m > _WIDEST_M or taken[inside].any():
            continue
        taken[inside] = True
        drop = float(1 - foam[row] / shoulder)
        clear = drop >= _CLEAR_DROP and shoulder >= 1.5 * least and not zone.shore_doubtful[row]
        if motion is not None:
            clear &= motion[row] < min(motion[int(first)], motion[int(np.ceil(last))])
        along_m = float(zone.along_m[0] + (first + last) / 2 * zone.spacing_m)
        across_m, shore_m = (
            float(np.interp(along_m, zone.along_m, v)) for v in (path_m, zone.shore_m)
        )
        error_m = float(np.hypot(0.1 * width_m, zone.spacing_m / 4))
        quality = "good" if clear else "doubtful"
        channels.append(
            Channel(across_m, along_m, across_m - shore_m, width_m, drop, error_m, quality)
        )
    searched_m = float((taken | (foam >= least)).sum() * zone.spacing_m)
    return sorted(channels, key=lambda channel: channel.along_m), searched_m


def _along_strip(values: np.ndarray, strip: np.ndarray) -> np.ndarray:
    return (values * strip).sum(axis=1) / strip.sum(axis=1).clip(1)


def _terrace(zone: SurfZone, least_contrast: float) -> np.ndarray:
    """The middle of surf that reaches the shore with no trough; NaN if it is only a shore break."""
    rows = zone.sea.any(axis=1)
    widths_m = (zone.foam[rows] >= 3 * least_contrast).sum(axis=1) * zone.cell_m
    if not rows.any() or np.median(widths_m) < _LEAST_TERRACE_M:
        return np.full(len(zone.along_m), np.nan)
    first_m = np.median((zone.across_m[zone.sea.argmax(axis=1)] - zone.shore_m)[rows])
    return zone.shore_m + first_m + 0.5 * np.median(widths_m)


def _gap(
    foam: np.ndarray, row: int, spacing_m: float, least: float
) -> tuple[float, float, float] | None:
    """The fractional rows at which a dip is half as deep, and the foam on its weaker side."""
    reach = max(2, round(_SHOULDER_M / spacing_m))
    sides = []
    for side in (foam[row::-1][: reach + 1], foam[row:][: reach + 1]):
        # A side ends at the view's edge, at a structure, or in a deeper dip.
        sides.append(side[np.logical_and.accumulate(side >= foam[row])])
    shoulder = float(min(side.max() for side in sides))
    if shoulder < least or foam[row] > (1 - _LEAST_DROP) * shoulder:
        return None
    half = (shoulder + foam[row]) / 2
    reaches = []
    for side in sides:
        beyond = int((side >= half).argmax())
        reaches.append(beyond - (side[beyond] - half) / (side[beyond] - side[beyond - 1]))
    return float(row - reaches[0]), float(row + reaches[1]), shoulder
