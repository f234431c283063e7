"""The failures that geometry reports."""


class CalibrationError(ValueError):
    """The given points or parameters cannot describe a camera; the message says why."""


class OutsidePictureError(CalibrationError):
    """The control points at `indices` have pixels beyond the picture's edge."""

    def __init__(self, message: str, indices: tuple[int, ...] = ()) -> None:
        super().__init__(message)
        self.indices = indices
