"""A picture of how a camera fits its control points."""

from collections.abc import Sequence

import cv2
import numpy as np

from calibration.adjustment import horizon_dip
from calibration.pose import PoseFit

_WIDTH_PX = 1400
_MAGNIFIED = 10
_FITTED, _BLUNDER, _HORIZON = (255, 210, 0), (255, 0, 128), (230, 60, 0)


def residual_chart(fit: PoseFit, names: Sequence[str], picture: np.ndarray | None) -> np.ndarray:
    """Each pick with its residual drawn ten times too long, and the camera's own horizon."""
    width, height = fit.camera.lens.size
    scale = _WIDTH_PX / width
    size = (_WIDTH_PX, round(height * scale))
    chart = np.full((*size[::-1], 3), 48, np.uint8)
    if picture is not None:
        chart = cv2.resize(picture, size, interpolation=cv2.INTER_AREA)

    def at(pixel: np.ndarray) -> list[int]:
        return np.rint((pixel + 0.5) * scale - 0.5).clip(-1e4, 1e4).astype(int).tolist()

    turn, position = np.radians(np.arange(0, 360, 0.5)), fit.camera.pose.position
    fall = np.full(len(turn), -horizon_dip(position[2] - fit.seen.sea_level_m))
    horizon = fit.camera.project(
        position + 1e3 * np.column_stack([np.sin(turn), np.cos(turn), fall])
    )
    for pixel in horizon[fit.camera.lens.contains(horizon)]:
        cv2.circle(chart, at(pixel), 3, _HORIZON, cv2.FILLED, cv2.LINE_AA)
    for pixel in fit.seen.horizon:
        cv2.circle(chart, at(pixel), 6, _HORIZON, 1, cv2.LINE_AA)
    residuals = np.nan_to_num(fit.residuals_px)
    for index, (pixel, residual) in enumerate(zip(fit.seen.pixels, residuals, strict=True)):
        colour = _BLUNDER if index in fit.blunders else _FITTED
        cv2.circle(chart, at(pixel), 6, colour, 2, cv2.LINE_AA)
        cv2.line(chart, at(pixel), at(pixel + _MAGNIFIED * residual), colour, 2, cv2.LINE_AA)
        name = names[index] if names[index].isascii() else f"#{index + 1}"
        _label(chart, f"{name}: {np.hypot(*residual):.1f}", np.add(at(pixel), (9, -9)), colour)
    title = f"{fit.rms_px:.2f} px RMS. Residuals in pixels, drawn {_MAGNIFIED} times too long."
    _label(chart, title, np.array([12, size[1] - 14]), (255, 255, 255))
    return chart


def _label(chart: np.ndarray, text: str, place: np.ndarray, colour: tuple[int, ...]) -> None:
    for shift, ink in ((1, (0, 0, 0)), (0, colour)):
        where = (place + shift).tolist()
        cv2.putText(chart, text, where, cv2.FONT_HERSHEY_SIMPLEX, 0.55, ink, 1, cv2.LINE_AA)
