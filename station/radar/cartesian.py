"""From spokes to a north-up grid, without blanked sectors and interference."""

import cv2
import numpy as np

from storage.formats.radar.radar_scans import GridScan, PolarScan

_USUAL_CELL_M = 7.5
_MOST_CELLS_A_SIDE = 1400


def to_grid(scan: PolarScan, cell_m: float | None = None, range_m: float | None = None) -> GridScan:
    """By default cells are 7.5 m, or the radar's own where those are coarser or the range short."""
    reach = min(range_m or np.inf, scan.ranges_m[-1])
    own_m = float(np.median(np.diff(scan.ranges_m)))
    cell_m = cell_m or max(own_m, min(_USUAL_CELL_M, reach / 200))
    cell_m = max(cell_m, 2 * reach / _MOST_CELLS_A_SIDE)
    axis = np.arange(-int(reach / cell_m), int(reach / cell_m) + 1) * cell_m
    distance, bearing = (
        np.hypot(axis, axis[::-1, None]),
        np.degrees(np.arctan2(axis, axis[::-1, None])),
    )
    order = np.argsort(scan.bearings_deg)
    ring = np.append(scan.bearings_deg[order], scan.bearings_deg[order[0]] + 360)
    spokes = np.append(order, order[0])
    spoke = np.interp((bearing - ring[0]) % 360 + ring[0], ring, np.arange(len(ring)))
    live = _transmitting(scan.echo)[spokes]
    joined = live[:-1] & live[1:] & (np.diff(ring) < 4 * np.median(np.diff(ring)))
    valid = joined[np.minimum(spoke.astype(int), len(joined) - 1)]
    valid &= (distance >= scan.ranges_m[0]) & (distance <= reach)
    rows, columns = (np.flatnonzero(valid.any(axis=other)) for other in (1, 0))
    window = (
        np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1] if len(rows) else np.s_[:, :]
    )
    valid, spoke = valid[window], spoke[window].astype(np.float32)
    along = np.interp(distance[window], scan.ranges_m, np.arange(len(scan.ranges_m))).astype("f4")
    frames = np.empty((len(scan.echo), *valid.shape), scan.echo.dtype)
    for frame, echo in zip(frames, scan.echo, strict=True):
        clean = _without_streaks(echo[spokes].astype(np.float32))
        clean = cv2.blur(clean, (round(cell_m / own_m) | 1, 1))
        frame[:] = cv2.remap(clean, along, spoke, cv2.INTER_LINEAR) * valid
    x, y = scan.antenna.x, scan.antenna.y
    west, north = axis[window[1]][0], axis[::-1][window[0]][0]
    matrix = np.array([[cell_m, 0, x + west], [0, -cell_m, y + north]])
    delay = scan.delays_s[spokes][np.rint(spoke).astype(int)].astype(np.float32)
    return GridScan(
        frames,
        scan.times_s,
        matrix,
        valid,
        scan.antenna.crs,
        (x, y),
        delay,
        scan.full_scale,
        scan.notes,
        scan.moving,
    )


def _transmitting(echo: np.ndarray) -> np.ndarray:
    """A blanked spoke holds zeros or receiver noise: its echo does not fall with range."""
    mean = echo[:: len(echo) // 16 + 1].mean(axis=0, dtype=np.float32)
    contrast = np.ptp(cv2.blur(mean, (15, 1)), axis=1)
    return contrast > 0.15 * np.quantile(contrast, 0.9)


def _without_streaks(echo: np.ndarray) -> np.ndarray:
    """Another radar brightens a long run of one spoke. It is replaced by its neighbours."""
    before, after = np.roll(echo, 1, axis=0), np.roll(echo, -1, axis=0)
    excess = cv2.blur(echo - np.maximum(before, after), (15, 1))
    usual = np.median(abs(echo - before)[::8, ::4])
    return np.where(excess > 2.5 * usual + 1e-6, (before + after) / 2, echo)
