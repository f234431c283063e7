"""Linear wave theory. Frequencies `omega` are rad/s and wavenumbers `k` rad/m."""

import numpy as np
from numpy.typing import ArrayLike

GRAVITY = 9.81


def frequency(k: ArrayLike, depth_m: ArrayLike) -> np.ndarray:
    """The dispersion relation in still water."""
    k = np.asarray(k)
    return np.sqrt(GRAVITY * k * np.tanh(k * np.asarray(depth_m)))


def wavenumber(omega: ArrayLike, depth_m: ArrayLike) -> np.ndarray:
    """The inverse of `frequency`, for positive frequencies and finite depths."""
    deep = np.square(omega) * np.asarray(depth_m) / GRAVITY
    kh = deep / np.sqrt(np.tanh(deep))
    for _ in range(4):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - deep) / (tanh + kh * (1 - tanh**2))
    return kh / np.asarray(depth_m)


def group_speed(k: ArrayLike, depth_m: ArrayLike) -> np.ndarray:
    k = np.asarray(k)
    twice = np.minimum(2 * k * np.asarray(depth_m), 60)
    return 0.5 * frequency(k, depth_m) / k * (1 + twice / np.sinh(twice))


def depth(k: ArrayLike, omega: ArrayLike) -> np.ndarray:
    """The depth at which a wave has this wavenumber; NaN if it is as long as in deep water."""
    k = np.asarray(k)
    tanh = np.square(omega) / (GRAVITY * k)
    return np.arctanh(np.where((tanh > 0) & (tanh < 1), tanh, np.nan)) / k


def depth_error(
    k: ArrayLike, depth_m: ArrayLike, k_error: ArrayLike, omega_error: ArrayLike = 0.0
) -> np.ndarray:
    """The standard error of `depth`, from independent *relative* errors of its arguments."""
    twice = np.minimum(2 * np.asarray(k) * depth_m, 60)
    gain = np.sinh(twice) / twice
    return depth_m * np.hypot((1 + gain) * k_error, 2 * gain * omega_error)
