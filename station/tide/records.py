"""The water level at an image's time."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

# An image stamped just outside the record still gets its end value.
END_TOLERANCE_S = 600
_DAY_S = 86400
# Fifteen days part the two main semidiurnal tides, and so springs from neaps.
_LEAST_FIT_S = 15 * _DAY_S
_MOST_FIT_S = 370 * _DAY_S
_FIT_BLOCK_S = 90 * _DAY_S
_MOST_REACH_S = 20 * 365 * _DAY_S
_GRAVITY = 9.81


@dataclass(frozen=True)
class WaterLevel:
    """A level and its basis: `interpolated`, `nearest`, `predicted`, or `none` with no level."""

    level_m: float | None
    basis: str


@dataclass(frozen=True)
class TideRecord:
    """Long gaps are predicted if `latitude_deg` is given. `forecast` marks imported predictions."""

    seconds: np.ndarray
    levels_m: np.ndarray
    max_gap_s: float
    latitude_deg: float | None = None
    forecast: np.ndarray | None = None
    _fits: dict[int, Any] = field(default_factory=dict, compare=False, repr=False)
    _days: dict[int, np.ndarray] = field(default_factory=dict, compare=False, repr=False)

    def at(self, second: float) -> WaterLevel:
        after = int(np.searchsorted(self.seconds, second))
        near = slice(max(after - 1, 0), after + 1)
        times, levels = self.seconds[near], self.levels_m[near]
        forecast = self.forecast is not None and self.forecast[near].any()
        if len(times) == 2 and times[1] - times[0] <= self.max_gap_s:
            level = round(float(np.interp(second, times, levels)), 3)
            return WaterLevel(level, "predicted" if forecast else "interpolated")
        if len(times) and abs(times - second).min() <= END_TOLERANCE_S:
            level = float(levels[abs(times - second).argmin()])
            return WaterLevel(level, "predicted" if forecast else "nearest")
        day = int(second // _DAY_S)
        if day not in self._days:
            self._days[day] = self._predict(day)
        if not len(curve := self._days[day]):
            return WaterLevel(None, "none")
        level = np.interp(second % _DAY_S, np.linspace(0, _DAY_S, len(curve)), curve)
        return WaterLevel(round(float(level), 3), "predicted")

    def _predict(self, day: int) -> np.ndarray:
        """The astronomical tide through one day, or nothing."""
        if self.latitude_deg is None or not len(self.seconds):
            return np.zeros(0)
        nearest = np.clip(day * _DAY_S, self.seconds[0], self.seconds[-1])
        block = int(nearest // _FIT_BLOCK_S)
        if block not in self._fits:
            self._fits[block] = self._fit((block + 0.5) * _FIT_BLOCK_S, self.latitude_deg)
        if self._fits[block] is None or abs(nearest - day * _DAY_S) > _MOST_REACH_S:
            return np.zeros(0)
        import utide

        times = (day * _DAY_S + np.arange(0, _DAY_S + 1, 300)).astype("datetime64[s]")
        return utide.reconstruct(times, self._fits[block], verbose=False, min_SNR=0).h

    def _fit(self, centre: float, latitude_deg: float) -> Any:
        """Constituents from the year of record nearest in time, thinned to hourly."""
        hourly = np.unique(self.seconds // 3600, return_index=True)[1]
        chosen = np.argsort(abs(self.seconds[hourly] - centre))[: _MOST_FIT_S // 3600]
        chosen = hourly[np.sort(chosen)]
        seconds = self.seconds[chosen]
        covered_s = np.minimum(np.diff(seconds), self.max_gap_s).sum()
        # A table of highs and lows, or of daily values, aliases the tide.
        if covered_s < _LEAST_FIT_S or np.median(np.diff(seconds)) > 3 * 3600:
            return None
        import utide

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            return utide.solve(
                seconds.astype("datetime64[s]"),
                self.levels_m[chosen],
                # UTide's nodal corrections are singular on the equator.
                lat=np.copysign(max(abs(latitude_deg), 5), latitude_deg),
                trend=False,
                conf_int="none",
                # Constituents are told apart by the time covered, not by the time spanned.
                Rayleigh_min=max(1.0, float(np.ptp(seconds) / covered_s)),
                verbose=False,
            )


@dataclass(frozen=True)
class WaveRecord:
    """Rows of Unix seconds, significant height, period and direction."""

    rows: np.ndarray
    max_gap_s: float

    def at(self, second: float) -> tuple[float, float] | None:
        """The nearest height and period, if the record has any near that time."""
        after = int(np.searchsorted(self.rows[:, 0], second))
        near = self.rows[max(after - 1, 0) : after + 1]
        if not len(near) or abs(near[:, 0] - second).min() > self.max_gap_s:
            return None
        _, height_m, period_s, _ = near[abs(near[:, 0] - second).argmin()]
        return float(height_m), float(period_s)


def wave_lift_m(height_m: float, period_s: float, slope: float, run_up: bool) -> float:
    """Set-up, or the run-up that 2% of waves exceed, by Stockdon and others (2006)."""
    scale = np.sqrt(height_m * _GRAVITY * period_s**2 / (2 * np.pi))
    setup = 0.35 * slope * scale
    return float(1.1 * (setup + scale * np.sqrt(0.563 * slope**2 + 0.004) / 2) if run_up else setup)
