"""The simulated EVI-D70's picture settings, and what they do to the picture."""

import math
from collections.abc import Callable

import cv2
import numpy as np

ON, OFF = 2, 3
SHARP_FOCUS = 0x1400

# Setting code: its value at power-on, and the values that it takes.
_MODES = {
    0x01: (OFF, (ON, OFF)),  # night mode
    0x06: (ON, (ON, OFF)),  # digital zoom
    0x33: (OFF, (ON, OFF)),  # backlight
    0x35: (0, range(6)),  # white balance
    0x38: (ON, (ON, OFF)),  # autofocus
    0x39: (0, (0x00, 0x03, 0x0A, 0x0B, 0x0D)),  # exposure
    0x3E: (OFF, (ON, OFF)),  # exposure compensation
    0x51: (OFF, (ON, OFF)),  # automatic night mode
    0x5A: (OFF, (ON, OFF)),  # slow shutter
}
_LEVELS = {
    0x40: (0, range(0x10000)),  # idle timer
    0x41: (0, range(0x10000)),  # night timer
    0x43: (0xA0, range(0x100)),  # red gain
    0x44: (0xE0, range(0x100)),  # blue gain
    0x48: (0x1000, range(0x1000, 0xC001)),  # focus
    0x4A: (0x06, range(0x16)),  # shutter
    0x4B: (0x0B, range(0x12)),  # iris
    0x4C: (0x01, range(0x10)),  # gain
}
_SLOW_SHUTTERS = (1, 2, 4, 8, 15, 30, 60, 90, 100, 125, 180)
_SHUTTERS = (*_SLOW_SHUTTERS, 250, 350, 500, 725, 1000, 1500, 2000, 3000, 4000, 6000, 10000)
_DAYLIGHT_GAINS = {0x43: 0xC8, 0x44: 0xB4}
_DAYLIGHT_SHUTTER, _DAYLIGHT_IRIS = 0x0B, 0x07
_STOPS_PER_S = 1.5


class Sensor:
    """Manual mode recalls its own stored values: it does not inherit the automatic ones.

    `light_stops` gives the scene's brightness, in stops above a daylight that needs 1/250 s at F8.
    """

    def __init__(self, seconds: Callable[[], float], light_stops: Callable[[], float]) -> None:
        self._seconds, self._light_stops = seconds, light_stops
        self.reset()

    def reset(self) -> None:
        self.stored = {code: start for code, (start, _) in (_MODES | _LEVELS).items()}
        self._adapted_stops, self._adapted_at = 0.0, self._seconds()

    @staticmethod
    def width(code: int) -> int | None:
        """The bytes of a setting's value, or None if the camera lacks the setting."""
        return 1 if code in _MODES else 4 if code in _LEVELS else None

    @staticmethod
    def accepts(code: int, value: int) -> bool:
        return value in (_MODES.get(code) or _LEVELS[code])[1]

    def automatic(self, code: int) -> bool:
        """Whether the camera chooses this value itself at present, and so refuses it."""
        exposure = self.stored[0x39]
        return {
            0x01: self.stored[0x51] == ON,
            0x43: self.stored[0x35] != 5,
            0x44: self.stored[0x35] != 5,
            0x48: self.stored[0x38] == ON,
            0x4A: exposure not in (0x03, 0x0A),
            0x4B: exposure not in (0x03, 0x0B),
            0x4C: exposure != 0x03,
        }.get(code, False)

    def write(self, code: int, value: int) -> None:
        if code == 0x38:
            # The lens stays where autofocus left it.
            self.stored[0x48] = self.read(0x48)
        self.stored[code] = value

    def read(self, code: int) -> int:
        if code == 0x01 or not self.automatic(code):
            return self.stored[code]
        if code == 0x48:
            return SHARP_FOCUS
        return _DAYLIGHT_GAINS[code] if code in _DAYLIGHT_GAINS else self._program()[code]

    def adapt(self) -> None:
        """Let the automatic exposure follow the light, up to the present."""
        now = self._seconds()
        reach = _STOPS_PER_S * (now - self._adapted_at)
        self._adapted_stops += min(max(self._light_stops() - self._adapted_stops, -reach), reach)
        self._adapted_at = now

    def develop(self, scene: np.ndarray) -> np.ndarray:
        """A well-exposed RGB picture, as the present settings would render it."""
        self.adapt()
        shutter, iris, gain = (self.read(code) for code in (0x4A, 0x4B, 0x4C))
        stops = math.log2(_SHUTTERS[_DAYLIGHT_SHUTTER] / _SHUTTERS[shutter])
        stops += (iris - _DAYLIGHT_IRIS) / 2 + (2 * gain - 2 if gain else -3) / 6
        exposure = 2 ** (stops + self._light_stops()) if iris else 0.0
        red, blue = (self.read(code) / neutral for code, neutral in _DAYLIGHT_GAINS.items())
        gains = (exposure * np.array([red, 1, blue])) ** (1 / 2.2)
        table = (np.arange(256)[:, None, None] * gains).round().clip(0, 255).astype(np.uint8)
        picture = cv2.LUT(scene, table)
        if blur_px := min(abs(self.read(0x48) - SHARP_FOCUS) / 0x400, 8):
            picture = cv2.GaussianBlur(picture, (0, 0), blur_px)
        if self.stored[0x01] == ON:
            picture = cv2.cvtColor(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
        return picture

    def _program(self) -> dict[int, int]:
        """The iris moves first, in half stops; gain rises only once it is fully open."""
        self.adapt()
        iris = _DAYLIGHT_IRIS - round(2 * self._adapted_stops)
        gain = 1 + round(max(iris - 0x11, 0) * 1.5)
        return {0x4A: _DAYLIGHT_SHUTTER, 0x4B: min(max(iris, 1), 0x11), 0x4C: min(gain, 0x0F)}
