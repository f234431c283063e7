"""The one failure that geometry reports."""


class CalibrationError(ValueError):
    """The given points or parameters cannot describe a camera; the message says why."""
