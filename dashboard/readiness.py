"""Working out a long history's first answers in the background, so that no visitor waits."""

import time
from contextlib import suppress
from threading import Thread

from dashboard.page import station_folder
from station.folder import DATABASE_NAME, Station
from station.jobs.history.rates import transect_rates
from station.jobs.history.recent import beach_width
from storage.database import DatabaseError
from storage.errors import StrandlineError

_EVERY_S = 10
# With a smaller database than this, a page works its answers out at once.
_LONG_RECORD_BYTES = 50_000_000


def keep_answers_ready() -> None:
    Thread(target=_watch, name="readiness", daemon=True).start()


def _watch() -> None:
    """The answers are remembered until the history changes, so most passes cost nothing."""
    while True:
        # The page that needs an answer shows any fault.
        with suppress(StrandlineError, DatabaseError, OSError):
            if (station_folder() / DATABASE_NAME).stat().st_size >= _LONG_RECORD_BYTES:
                with Station(station_folder()) as station:
                    beach_width(station)
                    transect_rates(station)
        time.sleep(_EVERY_S)
