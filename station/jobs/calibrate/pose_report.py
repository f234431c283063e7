"""All that an operator needs to judge a solved camera, as plain data."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from calibration import dlt
from calibration.adjustment import PARAMETERS, values_of
from calibration.pose import PoseFit

_MOST_LEFT_OUT_FITS = 200
_LOOSE_DEG = 0.1

LENS_REFUTED = (
    "the points do not fit the given lens, so the lens was solved from them; check that it is "
    "this camera's, at this zoom"
)


def pose_report(fit: PoseFit, names: Sequence[str]) -> dict[str, Any]:
    """The keys that join a camera in camera.json. What cannot be told is None."""
    unseen = (
        fit.leave_one_out()
        if len(names) <= _MOST_LEFT_OUT_FITS
        else np.full((len(names), 2), np.nan)
    )
    table = np.column_stack([np.hypot(*fit.residuals_px.T), fit.residuals_m, unseen])
    keys = ("residual_px", "residual_m", "leave_one_out_px", "leave_one_out_m")
    origin = fit.seen.world.mean(axis=0).round()
    fitted = np.delete(unseen[:, 0], list(fit.left_out))
    return {
        "rms_px": fit.rms_px,
        "leave_one_out_rms_px": _plain(np.sqrt(np.mean(fitted**2))),
        "angle_error_deg": _plain(fit.angle_error_deg),
        "standard_errors": {name: _plain(value) for name, value in fit.standard_errors.items()},
        "points": [
            {
                "name": name,
                **dict(zip(keys, map(_plain, row), strict=True)),
                "used": i not in fit.left_out,
            }
            for i, (name, row) in enumerate(zip(names, table, strict=True))
        ],
        "blunders": [names[index] for index in fit.blunders],
        "horizon_residuals_px": list(map(_plain, fit.seen.above_horizon_px(fit.camera))),
        "dlt": {
            "origin": origin.tolist(),
            "coefficients": dlt.coefficients(fit.camera, origin).tolist(),
        },
        "warnings": _warnings(fit, names),
    }


def parameter_rows(fit: PoseFit) -> list[tuple[str, float, float | None]]:
    """Name, value and standard error, or None if held, of the pose and all that the lens uses."""
    errors = fit.standard_errors
    return [
        (name, value, errors.get(name))
        for name, value in zip(PARAMETERS, values_of(fit.camera).tolist(), strict=True)
        if name in errors or value or name not in ("k2", "p1", "p2", "k3")
    ]


def _warnings(fit: PoseFit, names: Sequence[str]) -> list[str]:
    warnings = [
        f"point {names[index]} is a blunder, {np.hypot(*fit.residuals_px[index]):.0f} px out, and "
        f"is {'left out' if fit.left_out else 'kept'}; check its pick and its survey"
        for index in fit.blunders
    ]
    if fit.lens_refuted:
        warnings.append(LENS_REFUTED)
    if fit.solution.unsupported:
        warnings.append(
            "the points hint that the lens is off centre, but cannot tell how far, so cx and cy "
            "are held and the angles make up for it; give --lens, or add points towards the corners"
        )
    if fit.angle_error_deg > _LOOSE_DEG:
        warnings.append(
            f"the points fix the view to only {fit.angle_error_deg:.2f} degrees; add some nearer, "
            "farther and to the sides, or points on the horizon"
        )
    if abs(fit.camera.pose.roll_deg) > 15 and fit.camera.pose.tilt_deg > 25:
        warnings.append(f"the camera is rolled by {fit.camera.pose.roll_deg:.0f} degrees; is it?")
    return warnings


def _plain(value: float) -> float | None:
    return float(f"{value:.5g}") if math.isfinite(value) else None
