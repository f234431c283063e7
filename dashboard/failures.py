"""What a page says when its work fails."""

import logging
import re
from pathlib import Path

from calibration.errors import CalibrationError
from storage.database import DatabaseError
from storage.errors import InputError, StrandlineError

_log = logging.getLogger(__name__)


def describe_failure(error: Exception) -> str:
    """Call it while the error is being handled, so that a fault of ours is logged whole."""
    if isinstance(error, InputError) and error.path is not None:
        if error.path.name == "station.toml":
            return re.sub(r"\S*station\.toml, line \d+: ", "", error.cause)
        return str(error).replace(str(error.path), error.path.name)
    if isinstance(error, StrandlineError | CalibrationError):
        return str(error)
    if isinstance(error, DatabaseError):
        return f"The station's database failed: {error}; check the disk, and try again"
    if isinstance(error, OSError):
        return f"{Path(error.filename or '').name}: {error.strerror}; check the disk"
    _log.exception("A page failed")
    return "Something went wrong here. The dashboard's log has the details."
