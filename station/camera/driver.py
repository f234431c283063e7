"""Driving a pan-tilt-zoom head: connecting, moving, and proving where it points."""

import statistics
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from station.camera import visca
from station.camera.errors import (
    CameraError,
    NoReply,
    NotUnderstood,
    Refused,
    Restarted,
    WrongCamera,
)
from station.camera.identity import model_doubt
from station.camera.optional_commands import OptionalCommands
from station.camera.profiles import Aim, Mount, Profile
from station.camera.session import Session
from station.camera.settings import PictureSettings
from station.camera.waiter import Waiter

__all__ = ["Aim", "ViscaCamera"]

Codes = tuple[int, ...]

# Every move ends with an approach this long from one side, which takes up all of the gears' slack.
APPROACH_DEG = 2.0
_APPROACH_ZOOM = 0x100
_TOLERANCE_DEG = 0.16
_TOLERANCE_ZOOM = 0x20

_POLL_S = 0.5
_MOVE_S = 60.0
# How long to wait for a completion when the position cannot be read.
_BLIND_MOVE_S = 15.0
# A head that stands still this long has arrived, if it is at the goal, or else has stalled.
_ARRIVED_S = 1.5
_STALLED_S = 3.0
_WAKE_S = 30.0
# The bits of the status word which say that pan or tilt has lost its position.
_POSITION_FAULTS = 0x0330
_INITIALISING, _INITIALISATION_FAILED = 1, 3


class ViscaCamera:
    def __init__(
        self,
        session: Session,
        profile: Profile,
        waiter: Waiter,
        mount: Mount = "desktop",
        trust_model: bool = False,
    ) -> None:
        self.profile, self._trust_model = profile, trust_model
        self._session, self._waiter, self._mount = session, waiter, mount
        self._optional = OptionalCommands(session, profile)
        self.settings = PictureSettings(self._optional, profile, waiter)
        self._version: bytes | None = None
        self._tolerance = max(1, int(_TOLERANCE_DEG * profile.units_per_deg))

    @property
    def warnings(self) -> list[str]:
        return self._optional.warnings

    def connect(self, patience_s: float = 0) -> None:
        """Open the link afresh, trying for `patience_s` if the camera is away or starting."""
        start = self._now()
        while True:
            try:
                self._session.open()
                self._optional.greet()
                self._identify()
                self._wake()
                self._check_mount()
            except CameraError as error:
                # A camera that announces a restart is there, and worth waiting for.
                limit_s = max(patience_s, _WAKE_S) if isinstance(error, Restarted) else patience_s
                if isinstance(error, WrongCamera) or self._now() - start >= limit_s:
                    self.close()
                    raise
                self._waiter.sleep(_POLL_S)
            else:
                return

    def close(self) -> None:
        self._session.close()

    def aim(self) -> Aim:
        """Where the head says that it points."""
        position = self._position()
        if position is None:
            raise CameraError("the camera cannot report its position; give pan, tilt and zoom")
        return self.profile.aim(*position, *(self._zoom() or (0,)))

    def status(self) -> dict[str, Any]:
        """What the camera reports. Whatever it cannot is None."""
        aim = asdict(self.aim()) if self._position() else dict.fromkeys(asdict(Aim(0, 0)))
        version = self._version
        return {
            "model": self.profile.name,
            "model_id": version[2:4].hex() if version else None,
            "firmware": version[4:6].hex() if version else None,
            **aim,
            "settings": self.settings.levels(),
        }

    def move(self, target: Aim) -> Aim:
        """Go to an aim, and return it as read back.

        The approach is always from the left, from below and from a wider zoom, so that the gears'
        slack repeats.
        """
        profile = self.profile
        profile.require_reach(target)
        run_up = (
            _approach_from(target.pan_deg, profile.pan_deg),
            _approach_from(target.tilt_deg, profile.tilt_deg),
        )
        for angles in (run_up, (target.pan_deg, target.tilt_deg)):
            goal = profile.position_codes(*angles)
            try:
                position = self._drive(
                    visca.move(profile, *goal), goal, self._position, self._tolerance
                )
            except NotUnderstood:
                raise Refused(
                    f"the camera rejects the move to {target}; check camera.model and camera.mount"
                ) from None
        return profile.aim(position[0], position[1], self._zoom_to(target.zoom))

    def require_unmoved(self, aim: Aim) -> None:
        """Raise if the head is no longer at the aim that `move` returned, or has restarted."""
        goal = self.profile.position_codes(aim.pan_deg, aim.tilt_deg)
        zoom = (self.profile.zoom_code(aim.zoom),)
        # A second reading rules out noise on the line.
        if not any(
            _near(self._position() or goal, goal, self._tolerance)
            and _near(self._zoom() or zoom, zoom, _TOLERANCE_ZOOM)
            for _ in range(2)
        ):
            raise Restarted(
                f"the head left {aim} during the exposure; "
                "check its power, and that no other controller drives it"
            )
        if self.settings.lock_was_lost():
            raise Restarted("the camera lost its settings during the exposure; check its power")

    def _zoom_to(self, zoom: float) -> int:
        code, widest = self.profile.zoom_code(zoom), self.profile.zoom_code(1)
        try:
            for goal in dict.fromkeys((max(code - _APPROACH_ZOOM, widest), code)):
                message = visca.put(visca.ZOOM, goal, 4)
                (reached,) = self._drive(message, (goal,), self._zoom, _TOLERANCE_ZOOM)
        except NotUnderstood:
            if code != widest:
                raise Refused("the camera rejects the zoom command; set zoom = 1") from None
            self._optional.warn("the camera does not take the zoom setting, so it is skipped")
            return widest
        return reached

    def _drive(
        self, message: bytes, goal: Codes, read: Callable[[], Codes | None], tolerance: int
    ) -> Codes:
        """Move, and judge the end by the position, since the completion can be lost or early."""
        self._session.start(message)
        start = still_since = self._now()
        last = None
        while self._now() - start < _MOVE_S:
            done = self._session.finished(_POLL_S)
            codes = read()
            if codes is None:
                if done or self._session.finished(_BLIND_MOVE_S):
                    return goal
                raise NoReply("the camera neither ended its move nor reports its position")
            if codes != last:
                last, still_since = codes, self._now()
            still_s = self._now() - still_since
            if _near(codes, goal, tolerance):
                if (done and (codes == goal or still_s > 0)) or still_s >= _ARRIVED_S:
                    return codes
            elif still_s >= _STALLED_S * (1 if done else 3):
                break
            if done:
                self._waiter.sleep(_POLL_S / 5)
        raise CameraError(
            f"the head stopped at {self.aim()}, short of its goal; "
            "check that it moves freely, and camera.model"
        )

    def _position(self) -> tuple[int, int] | None:
        for _ in range(2):
            data = self._optional.ask(visca.ASK_POSITION, _is_position)
            if data is None:
                self._optional.warn("the camera cannot report its position, so aims are unchecked")
                return None
            if len(data) == sum(self.profile.nibbles):
                return visca.position(self.profile, data)
        raise WrongCamera(
            f"the camera gives positions in {len(data or b'')} nibbles, and a {self.profile.name} "
            f"in {sum(self.profile.nibbles)}; correct camera.model"
        )

    def _zoom(self) -> tuple[int] | None:
        code = self._optional.level(visca.ZOOM)
        return None if code is None else (code,)

    def _identify(self) -> None:
        def ask() -> bytes | None:
            return self._optional.ask(visca.ASK_VERSION, lambda data: len(data) == 7)

        version = ask()
        if version and int.from_bytes(version[2:4]) != self.profile.model_id:
            # Noise on the line must not be taken for another model.
            version = statistics.mode((ask(), ask(), version))
        self._version = version
        if version and (doubt := model_doubt(self.profile, version, trusted=self._trust_model)):
            self._optional.warn(doubt)

    def _wake(self) -> None:
        """Leave standby, and have the head find its end stops if it has lost count."""
        if self._optional.mode(visca.POWER) == visca.OFF:
            self._session.start(visca.put(visca.POWER, visca.ON))
            with suppress(Restarted):
                self._session.finished(_WAKE_S)
        if _is_lost(self._status()) and _is_lost(self._status()):
            self._optional.warn("the head had lost its position, and was reset; check its mount")
            self._session.start(visca.RESET)
            self._session.finished(_WAKE_S)
            if _is_lost(self._status()):
                raise CameraError("the head cannot find its end stops; free it, and restart it")

    def _check_mount(self) -> None:
        flip = self._optional.mode(visca.FLIP)
        if flip in (visca.ON, visca.OFF) and (flip == visca.ON) != (self._mount == "ceiling"):
            self._optional.warn(
                f"the camera's image flip is {'on' if flip == visca.ON else 'off'}, but "
                f'camera.mount is "{self._mount}"; change one of them'
            )

    def _status(self) -> int:
        """The head's status word once it has initialised, or 0 if it gives none."""
        deadline = self._now() + _WAKE_S
        while True:
            data = self._optional.ask(visca.ASK_STATUS, lambda data: len(data) == 2)
            word = int.from_bytes(data or b"")
            if word >> 12 & 3 != _INITIALISING:
                return word
            if self._now() > deadline:
                raise CameraError("the head does not finish starting; free it, and restart it")
            self._waiter.sleep(_POLL_S)

    def _now(self) -> float:
        return self._waiter.clock.monotonic()


def _approach_from(angle_deg: float, limits: tuple[float, float]) -> float:
    """Where the final approach begins: below the goal, unless an end stop leaves no room."""
    below = angle_deg - APPROACH_DEG
    if angle_deg - limits[0] >= APPROACH_DEG / 4:
        return max(below, limits[0])
    return min(angle_deg + APPROACH_DEG, limits[1])


def _near(codes: Codes, goal: Codes, tolerance: int) -> bool:
    return all(abs(code - aim) <= tolerance for code, aim in zip(codes, goal, strict=True))


def _is_lost(status: int) -> bool:
    return bool(status & _POSITION_FAULTS) or status >> 12 & 3 == _INITIALISATION_FAILED


def _is_position(data: bytes) -> bool:
    return 8 <= len(data) <= 10 and max(data) < 16
