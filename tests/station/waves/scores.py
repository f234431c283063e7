"""An inversion beside the simulator's truth, and beside the surveys of two beaches."""

import cv2
import numpy as np

from station.waves.cube import Cube
from storage.rasters import Raster

# As in the study, only the interior counts; nor does the line where the current stops dead.
MARGIN_M = 150


def cube_of(radar):
    sea = np.isfinite(radar.truth["depth_m"])
    return Cube(radar.frames, radar.times_s, radar.cell_matrix, sea, (0.0, 0.0))


def against_truth(maps, radar):
    points = maps.centres()
    truth = Raster(radar.truth, radar.cell_matrix)
    true = {
        name: truth.sample(name, points) for name in radar.truth if name != "peak_direction_deg"
    }
    turned = Raster({"d": (radar.truth["peak_direction_deg"] + 180) % 360}, radar.cell_matrix)
    true["peak_direction_deg"] = turned.sample("d", points) - 180
    shifts = MARGIN_M * np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
    inner = np.all(
        [np.isfinite(truth.sample("depth_m", points + shift)) for shift in shifts], axis=0
    )
    if radar.scene.current_on_west_only:
        inner &= abs(points[..., 0]) > MARGIN_M
    found = {name: band[inner] for name, band in maps.bands.items()}
    miss = {name: found[name] - band[inner] for name, band in true.items() if name in found}
    miss["peak_direction_deg"] = (miss["peak_direction_deg"] + 180) % 360 - 180
    flow, real = (
        b["current_east_ms"] + 1j * b["current_north_ms"]
        for b in (found, {k: v[inner] for k, v in true.items()})
    )

    def rms(values):
        return float(np.sqrt(np.nanmean(abs(values) ** 2))) if np.isfinite(values).any() else np.nan

    def covered(name):
        stem, _, unit = name.rpartition("_")
        ratio = abs(miss[name]) / found[f"{stem}_error_{unit}"]
        return float((ratio < 2).sum() / max(np.isfinite(ratio).sum(), 1))

    moving = abs(real) > 0.5
    return {
        "current_ms": rms(flow - real),
        "current_deg": rms(np.degrees(np.angle(flow[moving] / real[moving]))),
        "direction_deg": rms(miss["peak_direction_deg"]),
        "wavelength_m": rms(miss["peak_wavelength_m"]),
        "depth_share": rms(miss["depth_m"] / true["depth_m"][inner]),
        "depth_resolved": float(np.isfinite(miss["depth_m"]).mean()),
        "current_resolved": float(np.isfinite(flow).mean()),
        **{f"{name}_within_2_errors": covered(name) for name in miss},
    }


def against_castelldefels(field, maps):
    table = np.loadtxt(field / "castelldefels" / "ubathy_coarse.csv", delimiter=",", skiprows=1)
    return against_survey(maps, table[:, :2], table[:, 3])


def torrey_cube(field):
    """The timestack as plan frames: 60 copies alongshore, with noise of 4 grey levels."""
    stack = cv2.imread(str(field / "torrey" / "timestack.png"), cv2.IMREAD_GRAYSCALE).T
    noise = np.random.default_rng(0).standard_normal((len(stack), 60, stack.shape[1]), np.float32)
    frames = (stack[:, None] + 4 * noise).clip(0, 255).astype(np.uint8)
    matrix = np.array([[2.5, 0, 0], [0, -2.5, 0]])
    return Cube(frames, 0.5 * np.arange(len(frames)), matrix, np.ones(frames.shape[1:], bool))


def against_torrey(field, maps):
    x, depth = np.genfromtxt(field / "torrey" / "survey.csv", delimiter=",", skip_header=1).T
    return against_survey(maps, np.column_stack([x, 0 * x - 75])[depth > 0], depth[depth > 0])


def against_every_depth(maps, radar):
    """Up to the shore and the picture's edge."""
    points = maps.centres()
    true = Raster(radar.truth, radar.cell_matrix).sample("depth_m", points)
    return against_survey(maps, points[np.isfinite(true)], true[np.isfinite(true)])


def against_survey(maps, points, depth_m):
    miss = maps.sample("depth_m", points) - depth_m
    known = np.isfinite(miss)
    ratio = abs(miss[known]) / maps.sample("depth_error_m", points[known])
    return {
        "rmse_m": float(np.sqrt(np.mean(miss[known] ** 2))),
        "bias_m": float(miss[known].mean()),
        "coverage": float(known.mean()),
        "within_2_errors": float(np.mean(ratio < 2)),
    }
