"""`calibrate radar`: wave height from signal-to-noise, fitted to a gauge."""

from dataclasses import dataclass

import numpy as np

from station.config.editor import set_keys
from station.folder import Station
from station.tide.records import WaveRecord
from storage import water_levels, wave_runs
from storage.errors import InputError
from storage.times import ALL_TIME, Span

_LEAST_PAIRS = 5
_MOST_APART_S = 1800


@dataclass(frozen=True)
class HeightFit:
    """Hs = a + b sqrt(SNR), and how well it fits its pairs of radar and gauge."""

    a: float
    b: float
    pairs: int
    rmse_m: float
    correlation: float


def calibrate_heights(station: Station, span: Span = ALL_TIME) -> HeightFit:
    """Fit the station's radar runs to its wave record, and save the result in station.toml."""
    gauge = WaveRecord(water_levels.waves(station.db), _MOST_APART_S)
    pairs = [
        (run.summary["snr"] ** 0.5, sea[0])
        for run in wave_runs.between(station.db, "radar", span)
        if run.summary["snr"] and (sea := gauge.at(run.time.timestamp()))
    ]
    if len(pairs) < _LEAST_PAIRS:
        raise InputError(
            f"only {len(pairs)} radar runs have a gauge reading within half an hour, and "
            f"{_LEAST_PAIRS} are needed; run `strandline import waves`, or wait for more"
        )
    root, height = np.transpose(pairs)
    correlation = float(np.corrcoef(root, height)[0, 1]) if np.ptp(root) and np.ptp(height) else 0
    if correlation < 0.5:
        raise InputError(
            f"the radar's signal does not follow the gauge (correlation {correlation:.2f}); use a "
            "span with both calm and rough seas, and check the gauge's time zone"
        )
    b, a = np.polyfit(root, height, 1).round(4).tolist()
    rmse_m = float(np.sqrt(np.mean((a + b * root - height) ** 2)))
    # The fit's two terms make its own pairs look better than a new run would.
    error_m = round(rmse_m * (len(pairs) / (len(pairs) - 2)) ** 0.5, 3)
    with station.editing() as document:
        set_keys(document, "radar", {"height_calibration": [a, b], "height_error_m": error_m})
    return HeightFit(a, b, len(pairs), round(rmse_m, 3), round(correlation, 3))
