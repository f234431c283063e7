"""One sea in a few numbers."""

from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from station.waves.inversion import Sea

KEYS = (
    *(
        "peak_period_s",
        "peak_wavelength_m",
        "peak_direction_deg",
        "current_east_ms",
        "current_north_ms",
    ),
    *("mean_period_s", "mean_wavelength_m", "mean_direction_deg", "spread_deg", "depth_m", "snr"),
)


def summarise_sea(sea: "Sea") -> dict[str, float | None]:
    """The maps' means over where they are resolved, and the spectrum's figures; else None."""
    values: dict[str, float] = {}
    if spectrum := sea.spectrum:
        bands = {name: band[np.isfinite(band)] for name, band in sea.maps.bands.items()}
        values = {name: band.mean() for name, band in bands.items() if len(band)}
        if len(bands["peak_direction_deg"]):
            # A node with few waves gives a fair depth but a poor direction, so it weighs less.
            headings = np.exp(1j * np.radians(sea.maps.bands["peak_direction_deg"]))
            total = np.nansum(headings * (1 if sea.support is None else sea.support))
            values["peak_direction_deg"] = np.degrees(np.angle(total)) % 360
        values |= {
            "peak_period_s": spectrum.peak_period_s,
            "mean_period_s": spectrum.mean_period_s,
            "mean_wavelength_m": spectrum.mean_wavelength_m,
            "mean_direction_deg": spectrum.mean_direction_deg,
            "spread_deg": spectrum.spread_deg,
            "snr": spectrum.snr,
        }
    elif sea.peak:
        values = {f"peak_{name}": value for name, value in asdict(sea.peak).items()}
    return {key: round(float(values[key]), 3) if key in values else None for key in KEYS}


def wave_height_m(snr: float | None, calibration: tuple[float, float] | None) -> float | None:
    """A + B sqrt(SNR). A radar's echo has no scale, so with no calibration there is no height."""
    if snr is None or calibration is None:
        return None
    return round(max(calibration[0] + calibration[1] * snr**0.5, 0), 2)
