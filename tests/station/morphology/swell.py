"""Waves that shoal and refract over a plane beach, sharing no code with what measures them.

Across is metres offshore, and the depth is 0.5 m plus `SLOPE` times that.
"""

import numpy as np
from scipy.optimize import brentq

SLOPE = 0.025


def wavenumber(period_s, depth_m):
    target = (2 * np.pi / period_s) ** 2 / 9.81
    solve = np.vectorize(lambda h: brentq(lambda k: k * np.tanh(k * h) - target, 1e-4, 50))
    return solve(depth_m)


def true_speed(period_s, across):
    return 2 * np.pi / period_s / wavenumber(period_s, 0.5 + SLOPE * np.maximum(across, 0))


def surface(across, along, times, period_s=8.0, angle_deg=20.0, spread=0.08, waves=24, seed=1):
    """Elevation (time, ...) of unit variance. The angle is that at 300 m; across < 0 is land."""
    random = np.random.default_rng(seed)
    profile = np.arange(0, max(across.max(), 300) + 4, 4.0)
    fields, rates = [], []
    for _ in range(waves):
        period = period_s / (1 + spread * random.normal())
        k = wavenumber(period, 0.5 + SLOPE * profile)
        k_along = np.interp(300, profile, k) * np.sin(
            np.radians(angle_deg + 80 * spread * random.normal())
        )
        k_across = np.sqrt(k**2 - k_along**2)
        travelled = np.append(0, np.cumsum(2 * (k_across[1:] + k_across[:-1])))
        phase = np.interp(across, profile, travelled) + k_along * along + random.uniform(0, 7)
        fields.append(np.exp(1j * phase).ravel() * (across.ravel() >= 0))
        rates.append(2 * np.pi / period)
    elevation = (np.exp(1j * np.outer(times, rates)) @ np.array(fields)).real
    return elevation.reshape(len(times), *across.shape) * np.sqrt(2 / waves)


def film(matrix, shape, times, seaward_deg=90.0, noise=6.0, contrast=12.0, **sea):
    """Grey frames on the cells of `matrix`, with the shoreline through the map's origin."""
    column, row = np.meshgrid(np.arange(shape[1]), np.arange(shape[0]))
    across, along = beach_coordinates(
        np.stack([column, row], -1) @ matrix[:, :2].T + matrix[:, 2], seaward_deg
    )
    grey = 110 + contrast * surface(across, along, times, **sea)
    grey += noise * np.random.default_rng(2).standard_normal(grey.shape, np.float32)
    return grey.clip(1, 255).astype(np.uint8)


def beach_coordinates(points, seaward_deg=90.0):
    east, north = np.sin(np.radians(seaward_deg)), np.cos(np.radians(seaward_deg))
    return points @ (east, north), points @ (-north, east)
