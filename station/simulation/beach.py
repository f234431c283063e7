"""A beach modelled on Hsitzuwan, Kaohsiung, its slow erosion and one eventful year: the truth.

Local x runs offshore from the foot of the camera's building and y along the shore, in metres.
Time is Unix seconds.
"""

import math
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from numpy.typing import ArrayLike

CRS = "EPSG:3826"
ORIGIN = (174482.0, 2502947.0)
SEAWARD_BEARING_DEG = 242.0

YEAR_START = datetime(2024, 1, 1, tzinfo=UTC)
EROSION = (datetime(2018, 1, 1, tzinfo=UTC), YEAR_START)
NOURISHMENT = (datetime(2024, 3, 20, tzinfo=UTC), datetime(2024, 5, 10, tzinfo=UTC))
TYPHOON = (datetime(2024, 7, 24, tzinfo=UTC), datetime(2024, 7, 26, tzinfo=UTC))

EROSION_M_YR = 2.0
FACE_SLOPE = 0.08
BERM_M = 2.2
BAR_OFFSHORE_M = 75.0
RIP_Y_M = -70.0
WAVE_PERIOD_S = 7.6

_DAY_S = 86400
# Amplitude in metres, period in hours and phase: a mixed tide of about a metre.
_CONSTITUENTS = ((0.18, 12.4206, 0.4), (0.07, 12.0, 1.3), (0.17, 23.9345, 2.1), (0.15, 25.8193, 4))


def tide_m(seconds: ArrayLike) -> np.ndarray:
    hours = np.asarray(seconds, dtype=float) / 3600
    return np.sum([a * np.cos(2 * np.pi * hours / p + shift) for a, p, shift in _CONSTITUENTS], 0)


def to_world(x: ArrayLike, y: ArrayLike) -> np.ndarray:
    """Local coordinates as (easting, northing) pairs."""
    seaward = np.exp(1j * math.radians(90 - SEAWARD_BEARING_DEG))
    point = complex(*ORIGIN) + (np.asarray(x) + 1j * np.asarray(y)) * seaward
    return np.stack([point.real, point.imag], axis=-1)


@dataclass(frozen=True)
class Beach:
    """The sand and the sea at one moment."""

    seconds: float

    @property
    def level_m(self) -> float:
        return float(tide_m(self.seconds))

    @property
    def wave_height_m(self) -> float:
        return 0.75 + 0.2 * math.sin(self.seconds / (3.7 * _DAY_S)) + 0.15 * self._summer

    def datum_x(self, y: ArrayLike) -> np.ndarray:
        """Where the beach face crosses elevation zero."""
        y = np.asarray(y)
        settling = 0.7 + 0.3 * self._fading(NOURISHMENT[1], 90)
        fill = 24 * self._progress(*NOURISHMENT) * settling * np.exp(-(((y - 40) / 230) ** 2))
        unhealed = 0.55 + 0.45 * self._fading(TYPHOON[1], 70)
        cut = 17 * self._progress(*TYPHOON) * unhealed * (0.85 + 0.15 * np.sin(y / 90))
        bay = 104 + 1.9e-4 * y**2 - 3 * np.exp(-(((y - RIP_Y_M) / 35) ** 2))
        years_left = (1 - self._progress(*EROSION)) * (EROSION[1] - EROSION[0]).days / 365.25
        return (
            bay + 1.1 * np.sin(y / 11) + EROSION_M_YR * years_left + fill - cut - 1.5 * self._summer
        )

    def waterline_x(self, y: ArrayLike) -> np.ndarray:
        """Where still water meets the sand."""
        return self.datum_x(y) - self.level_m / FACE_SLOPE

    def bar_x(self, y: ArrayLike) -> np.ndarray:
        """The bar's crest."""
        y = np.asarray(y)
        return 104 + BAR_OFFSHORE_M + 1.9e-4 * y**2 + 7 * np.sin(y / 48)

    def bed_m(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """The sand's elevation: a berm, a plane face, a trough, and a bar cut by a rip channel."""
        x, y = np.asarray(x), np.asarray(y)
        offshore = x - self.datum_x(y)
        face = np.minimum(-FACE_SLOPE * offshore, BERM_M)
        floor = -1.3 - 0.021 * offshore
        channel = np.exp(-(((y - RIP_Y_M) / 20) ** 2))
        bar = 1.55 * (1 - channel) * np.exp(-(((x - self.bar_x(y)) / 17) ** 2))
        return np.maximum(face, np.minimum(floor + bar, -1.1))

    @property
    def _summer(self) -> float:
        return -math.cos(2 * math.pi * (self.seconds - YEAR_START.timestamp()) / (365.25 * _DAY_S))

    def _progress(self, start: datetime, end: datetime) -> float:
        return min(max((self.seconds - start.timestamp()) / (end - start).total_seconds(), 0), 1)

    def _fading(self, since: datetime, days: float) -> float:
        return math.exp(-max(self.seconds - since.timestamp(), 0) / (days * _DAY_S))
