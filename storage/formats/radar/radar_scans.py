"""What every radar reader returns: rotations in polar form, or already on a grid."""

from dataclasses import dataclass

import numpy as np

from storage.errors import InputError

MOST_SAMPLES = 1_500_000_000


@dataclass(frozen=True)
class Antenna:
    """`crs` places its (x, y); with none, they are in the user's own system."""

    x: float = 0.0
    y: float = 0.0
    crs: str | None = None

    @classmethod
    def at(cls, latitude: float | None, longitude: float | None) -> "Antenna":
        """At the zero of a system whose axes are metres true east and north of it."""
        if (
            latitude is None
            or longitude is None
            or not (abs(latitude) <= 90 and abs(longitude) <= 360)
        ):
            return cls()
        return cls(
            0, 0, f"+proj=aeqd +lat_0={latitude:.7f} +lon_0={longitude:.7f} +datum=WGS84 +units=m"
        )


@dataclass(frozen=True)
class PolarScan:
    """`echo` (rotation, spoke, range), its spokes at `bearings_deg` clockwise from north.

    `delays_s` is how long after its rotation's time each spoke was swept.
    """

    echo: np.ndarray
    times_s: np.ndarray
    bearings_deg: np.ndarray
    ranges_m: np.ndarray
    delays_s: np.ndarray
    antenna: Antenna
    full_scale: float | None = None
    notes: tuple[str, ...] = ()
    moving: bool = False


@dataclass(frozen=True)
class GridScan:
    """`echo` (rotation, row, column). `cell_matrix` takes (column, row, 1) to the map.

    `full_scale` is the largest echo that the radar can record, if that is known.
    """

    echo: np.ndarray
    times_s: np.ndarray
    cell_matrix: np.ndarray
    valid: np.ndarray
    crs: str | None = None
    antenna: tuple[float, float] | None = None
    delay_s: np.ndarray | None = None
    full_scale: float | None = None
    notes: tuple[str, ...] = ()
    moving: bool = False

    @property
    def cell_m(self) -> float:
        return float(np.sqrt(abs(np.linalg.det(self.cell_matrix[:, :2]))))


def require_size(shape: tuple[int, ...], path: object) -> None:
    if np.prod(shape, dtype=float) > MOST_SAMPLES:
        raise InputError(
            f"{path}: {' x '.join(map(str, shape))} is over the limit of {MOST_SAMPLES:,} values; "
            "split the recording"
        )
