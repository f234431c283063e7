"""How work with the camera can end early."""

from station.camera.passwords import redact
from storage.errors import StrandlineError


class CameraError(StrandlineError):
    """The camera could not be reached, or did not do as asked. Its text holds no password."""

    def __init__(self, message: str) -> None:
        super().__init__(redact(message))


class LinkError(CameraError):
    """The port or connection is gone."""


class NoReply(CameraError):
    """The link is open, but nothing usable came back."""


class Refused(CameraError):
    """The camera answered with an error."""


class NotUnderstood(Refused):
    """A syntax error: the model lacks the command, or a value is out of its range."""


class Restarted(CameraError):
    """The camera has lost its position and settings."""


class VideoError(CameraError):
    """The video failed, while control may be sound."""


class NoPicture(VideoError):
    """No live frame came in all the time allowed."""


class LoginRefused(VideoError):
    """Trying again will not help, and many cameras lock the user out for it."""


class WrongCamera(CameraError):
    """The camera is not the one that the config describes. Waiting will not help."""


class Stopped(Exception):
    """The caller asked for the work to end."""
