"""A scene's analysis beside the simulator's truth, and beside S2Shores at Medoc."""

import numpy as np

from station.satellite.analysis import Options, analyse
from storage.formats.satellite.scenes import Scene
from storage.rasters import Raster


def analysed(simulated, method="default", **options):
    picture = simulated.picture.astype(np.float32)
    scene = Scene({"pan": picture}, picture > 0, simulated.cell_matrix, 255)
    known = {"period_s": simulated.scene.period_s, "period_error_s": 0}
    return analyse(scene, Options(method, **known | options), picture < 0)


def two_bands(simulated, period_s=None):
    """As Sentinel-2 sees it on a detector whose red band comes a second before its blue."""
    red, blue = (each.astype(np.float32) for each in (simulated.picture, simulated.later))
    lag_s = np.full(red.shape, -1, np.float32)
    scene = Scene({"red": red, "blue": blue}, red > 0, simulated.cell_matrix, 255, lag_s)
    return analyse(scene, Options(period_s=period_s), red < 0)


def against_truth(maps, simulated):
    """Between 5 and 15 m of water."""
    depth = simulated.truth["depth_m"][::8, ::8]
    judged = (depth >= 5) & (depth <= 15)
    points = Raster({"": depth}, simulated.cell_matrix @ np.diag([8, 8, 1])).centres()[judged]
    true = {name: band[::8, ::8][judged] for name, band in simulated.truth.items()}
    miss = maps.sample("depth_m", points) - true["depth_m"]
    turned = (maps.bands["peak_direction_deg"] - simulated.scene.facing_deg + 180) % 360
    turn = Raster({"": turned}, maps.cell_matrix).sample("", points)
    turn -= (true["peak_direction_deg"] - simulated.scene.facing_deg + 180) % 360
    lee, known = true["in_lee"] > 0, np.isfinite(miss)

    def rms(values):
        return float(np.sqrt(np.nanmean(values**2))) if np.isfinite(values).any() else np.nan

    return {
        "coverage": float(known.mean()),
        "depth_m": rms(miss),
        "direction_deg": rms(turn[~lee]),
        "lee_direction_deg": rms(turn[lee]),
        "within_2_errors": float(
            np.mean(abs(miss[known]) < 2 * maps.sample("depth_error_m", points[known]))
        ),
    }


def bar_relief_m(maps, simulated):
    """How much shallower the bar's crest is than the mean of the bed to either side of it."""
    scene = simulated.scene
    seaward = np.array([np.sin(np.radians(scene.facing_deg)), np.cos(np.radians(scene.facing_deg))])
    out = scene.bar_m + scene.land_m - scene.side_m / 2 + scene.bar_width_m * np.array([-3, 0, 3])
    points = out[:, None, None] * seaward + np.arange(-600, 600, 50)[:, None] * (
        seaward[::-1] * (1, -1)
    )
    before, crest, after = np.nanmean(maps.sample("depth_m", points), axis=1)
    return float((before + after) / 2 - crest)


def against_s2shores(field, maps):
    table = np.genfromtxt(field / "medoc" / "s2shores.csv", delimiter=",", skip_header=1)
    table = table[
        (table[:, 0] >= 640100) & (table[:, 0] <= 643300) & np.isfinite(table[:, 2:4]).all(axis=1)
    ]
    miss = maps.sample("depth_m", table[:, :2]) - table[:, 2:4].mean(axis=1)
    return {
        "rms_m": float(np.sqrt(np.nanmean(miss**2))),
        "bias_m": float(np.nanmean(miss)),
        "worst_m": float(np.nanmax(abs(miss))),
        "coverage": float(np.isfinite(miss).mean()),
    }
