"""Holding the picture steady: focus, exposure and white balance settle, and are then locked."""

import statistics

from station.camera import visca
from station.camera.optional_commands import OptionalCommands
from station.camera.profiles import Profile
from station.camera.visca import OFF, ON, put
from station.camera.waiter import Waiter

_STEADY_STEP_S = 0.5
_STEADY_STEPS = 12
# Whatever would change the geometry or colour of a view, or put the camera to sleep.
_FIXED = (
    ("menu", visca.CLOSE_MENU),
    ("digital zoom", put(visca.DIGITAL_ZOOM, OFF)),
    ("stabiliser", put(visca.STABILISER, OFF)),
    ("slow shutter", put(visca.SLOW_SHUTTER, OFF)),
    ("night mode", put(visca.AUTO_NIGHT_MODE, OFF)),
    ("night mode", put(visca.NIGHT_MODE, OFF)),
    ("standby timers", put(visca.IDLE_TIMER, 0, 4)),
    ("standby timers", put(visca.NIGHT_TIMER, 0, 4)),
)
_EXTRAS = {
    "wide dynamic range": visca.WIDE_DYNAMIC_RANGE_OFF,
    "visibility enhancer": visca.VISIBILITY_ENHANCER_OFF,
    "tele convert": visca.TELE_CONVERT_OFF,
    "auto framing": visca.AUTO_FRAMING_OFF,
}
# Each feature's mode setting, its manual value, and the levels that go with it.
_LOCKS = {
    "exposure": (
        visca.EXPOSURE_MODE,
        visca.MANUAL_EXPOSURE,
        {"shutter": visca.SHUTTER, "iris": visca.IRIS, "gain": visca.GAIN},
    ),
    "white balance": (
        visca.WHITE_BALANCE,
        visca.MANUAL_WHITE_BALANCE,
        {"red_gain": visca.RED_GAIN, "blue_gain": visca.BLUE_GAIN},
    ),
}
_LEVELS = {"focus": visca.FOCUS} | {k: v for *_, codes in _LOCKS.values() for k, v in codes.items()}


class PictureSettings:
    def __init__(self, optional: OptionalCommands, profile: Profile, waiter: Waiter) -> None:
        self._optional, self._profile, self._waiter = optional, profile, waiter
        self._exposure_locked = False

    def prepare(self, *, autofocus: bool, lock: bool) -> None:
        """Set everything anew for a view, since a camera can restart without saying so."""
        for name, message in _FIXED:
            self._optional.put(name, message)
        for name in self._profile.extras:
            self._optional.put(name, _EXTRAS[name])
        self._optional.put("focus", put(visca.FOCUS_MODE, ON if autofocus else OFF))
        self._exposure_locked = False
        if lock:
            self.release()

    def release(self) -> None:
        """Back to automatic, so that the iris closes if the sun comes into view."""
        for name, (mode, _, _) in _LOCKS.items():
            self._optional.put(name, put(mode, visca.AUTOMATIC))
        self._exposure_locked = False

    def hold(self, *, focus: int | None, lock: bool) -> dict[str, int | bool]:
        """Wait for the automatics to settle and lock them. Returns the raw codes, as read back."""
        settled = self._settled_levels()
        self._optional.put("focus", put(visca.FOCUS_MODE, OFF))
        if focus is not None:
            self._optional.put("focus", put(visca.FOCUS, focus, 4))
        locked = {name: lock and self._lock(name, settled) for name in _LOCKS}
        self._exposure_locked = locked["exposure"]
        flags = {f"{name.replace(' ', '_')}_locked": done for name, done in locked.items()}
        held = self.levels()
        if held != settled:
            # Whatever changed is read twice more, so that noise is not recorded.
            readings = (held, self.levels(), self.levels())
            held = {key: statistics.mode(r.get(key, held[key]) for r in readings) for key in held}
        return held | flags

    def lock_was_lost(self) -> bool:
        """Whether a locked setting is automatic again, which shows an unannounced restart."""
        return self._exposure_locked and self._is_automatic("exposure")

    def levels(self) -> dict[str, int]:
        read = {name: self._optional.level(setting) for name, setting in _LEVELS.items()}
        return {name: value for name, value in read.items() if value is not None}

    def _settled_levels(self) -> dict[str, int]:
        """Wait a limited time for two equal readings. Surf can keep the automatics hunting."""
        levels = self.levels()
        for _ in range(_STEADY_STEPS if levels else 0):
            self._waiter.sleep(_STEADY_STEP_S)
            previous, levels = levels, self.levels()
            if levels == previous:
                break
        return levels

    def _is_automatic(self, name: str) -> bool:
        """Whether a setting is on automatic, asked twice in case of noise.

        If the camera cannot say, its lock is taken to have held.
        """
        mode, manual, _ = _LOCKS[name]
        return all(self._optional.mode(mode) not in (manual, None) for _ in range(2))

    def _lock(self, name: str, settled: dict[str, int]) -> bool:
        """Manual mode may recall old values, so the settled ones are written to it."""
        mode, manual, settings = _LOCKS[name]
        if not self._optional.put(name, put(mode, manual)):
            return False
        if self._is_automatic(name):
            self._optional.warn(f"the camera's {name} stays automatic, so it is not locked")
            return False
        for key in filter(settled.__contains__, settings):
            setting = settings[key]
            command = self._profile.gain_command if setting == visca.GAIN else setting
            for _ in range(2):
                taken = self._optional.put(key.replace("_", " "), put(command, settled[key], 4))
                if not taken or self._optional.level(setting) == settled[key]:
                    break
            else:
                self._optional.warn(f"the camera did not keep the {key} that it had settled on")
        return True
