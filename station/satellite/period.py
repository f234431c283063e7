"""Depth from wavelength and one period, where the picture shows that the two belong together.

Any period longer than the waves' own gives a depth, even over an abyss. A buoy's peak is often a
long swell, while the picture shows the steeper wind sea.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from station.satellite.wave_field import WaveField
from station.waves import linear

# The waves in one picture are a sample of the sea, so their period is never known better.
_LEAST_PERIOD_ERROR = 0.015
# A period that nothing confirms may be this many times too long, or too short. Those limits are
# taken as two standard errors.
_TOO_LONG, _TOO_SHORT = 1.5, 1.3
# In deeper water than this a wave no longer tells how much deeper.
_DEEPEST_KH = 2.0
# Periods further apart than this share are of different waves.
SAME_WAVES = 0.15
# Ratios of the outer wavelength to the inshore one that count as shoaling, from weak evidence to
# strong. Wave groups alone make a few percent.
_SOME_SHOALING, _SHOALING_TO_LAND, _SHOALING = 1.05, 1.08, 1.15
# Shoaling must outweigh every other change of wavelength two to one.
_LEAST_ORDER = 2 / 3
# Frequencies spread wider than this are a wind sea's, or those of two seas.
_MOST_BANDWIDTH = 0.16
# If the outermost waves would be in less than this depth and this kh, they are surf and not swell,
# so the period is wrong.
_LEAST_OUTER_M, _LEAST_OUTER_KH = 3.0, 0.3
# A shoreface is A x^(2/3) deep at x metres out (Dean). This A is half that of the finest sand.
_FLATTEST_PROFILE, _SHOREFACE_M = 0.035, 3000.0

DEEP_WATER = "deep_water: the waves are too short to feel the bed"
_MIXED = "uncertain: the waves are of too many lengths for one period, as in a mixed sea"
_DISORDER = (
    "uncertain: the wavelength follows no simple slope to the shore, so the sea is too mixed or "
    "the bed too uneven for one period"
)


@dataclass(frozen=True)
class Shoaling:
    """How the waves shorten towards the shore.

    `outer_k` and `inner_k` are wavenumbers in radians per metre. If the waves have stopped
    lengthening at the outer edge, `deep_period_s` is that of such waves in deep water. `orderly` is
    the share of their variance that a steady shortening explains.
    """

    outer_k: float
    inner_k: float
    outer_m: float
    orderly: float
    bandwidth: float
    to_land: bool
    deep_period_s: float | None

    @property
    def shortest_s(self) -> float:
        """The outer waves' period if they are in deep water. In any other it is longer."""
        return float(2 * np.pi / np.sqrt(linear.GRAVITY * self.outer_k))

    @property
    def tells_the_way(self) -> bool:
        return self.to_land and self.inner_k > _SOME_SHOALING * self.outer_k

    @property
    def clear(self) -> bool:
        least = _SHOALING_TO_LAND if self.to_land else _SHOALING
        return self.inner_k > least * self.outer_k and self.orderly > _LEAST_ORDER


@dataclass(frozen=True)
class Period:
    """`error_s` is its standard error, if the user or the bands' lag vouches for one."""

    seconds: float
    basis: str
    error_s: float | None = None


def find_shoaling(waves: WaveField, cell_m: float) -> Shoaling:
    known = np.isfinite(waves.k)
    k, seaward = waves.k[known] / cell_m, waves.offshore[known]
    reach = max(
        0.3 * np.ptp(seaward), 6 * waves.wavelength, seaward.max() - np.quantile(seaward, 0.65)
    )
    outer = seaward > seaward.max() - reach
    inner = seaward <= min(
        np.quantile(seaward, 0.2), np.quantile(seaward, 0.01) + 6 * waves.wavelength
    )
    level = float(np.median(k[outer]))
    change = np.polyfit(seaward[outer], k[outer], 1)[0] * reach / level
    steady = outer.mean() <= 0.7 and abs(change) <= 0.025
    return Shoaling(
        level if steady else float(np.median(k[seaward >= np.quantile(seaward, 0.8)])),
        float(np.median(k[inner])),
        float(np.quantile(seaward, 0.9) - seaward.min()) * cell_m,
        _order(k, seaward, waves.wavelength),
        waves.bandwidth,
        waves.to_land,
        float(2 * np.pi / np.sqrt(linear.GRAVITY * level)) if steady else None,
    )


def _order(k: np.ndarray, seaward: np.ndarray, wavelength: float) -> float:
    bands = np.unique((seaward / (0.5 * wavelength)).astype(int), return_inverse=True)[1]
    counts = np.bincount(bands)
    trend = isotonic_regression(np.bincount(bands, k) / counts, weights=counts, increasing=False).x
    return float(1 - np.var(k - trend[bands]) / (np.var(k) + 1e-20))


def objection(period: Period, shoaling: Shoaling, lag_period_s: float | None) -> str:
    """Why the period gives no depth, as `quality: reason`; empty if it does."""
    seconds, k, shortest_s = period.seconds, shoaling.outer_k, shoaling.shortest_s
    depth_m = float(linear.depth(k, 2 * np.pi / seconds))
    pictured = f"the picture's waves are {2 * np.pi / k:.0f} m long"
    wrong = f"wrong_period: {seconds:.1f} s is not the period of these waves"
    if lag_period_s and abs(seconds / lag_period_s - 1) > SAME_WAVES:
        return f"{wrong}; they move between the bands as waves of {lag_period_s:.1f} s do"
    if seconds < (1 - SAME_WAVES) * shortest_s:
        return f"{wrong}; {pictured}, which takes at least {shortest_s:.1f} s"
    flattest_m = _FLATTEST_PROFILE * min(shoaling.outer_m, _SHOREFACE_M) ** (2 / 3)
    least_m = max(_LEAST_OUTER_M, flattest_m * shoaling.clear)
    if not lag_period_s and (depth_m < least_m or k * depth_m < _LEAST_OUTER_KH):
        return (
            f"{wrong}; {pictured} offshore, which would put them in {depth_m:.1f} m of water. "
            f"In deep water they are a sea of {shortest_s:.1f} s"
        )
    own = seconds <= (1 + SAME_WAVES / 3) * shortest_s
    if own and shoaling.inner_k < _SHOALING_TO_LAND * k:
        return DEEP_WATER
    if shoaling.inner_k >= _SHOALING_TO_LAND * k and shoaling.orderly <= _LEAST_ORDER:
        return _DISORDER
    if shoaling.bandwidth > _MOST_BANDWIDTH:
        return _MIXED
    level = shoaling.deep_period_s and seconds > (1 + SAME_WAVES) * shortest_s
    if not lag_period_s and (level or not shoaling.clear):
        return (
            f"no_shoaling: {pictured} offshore and hardly change there, so nothing tells a flat "
            f"bed under waves of {seconds:.1f} s from deep water under waves of {shortest_s:.1f} s"
        )
    return ""


def depth_by_period(
    waves: WaveField, cell_m: float, period: Period, shoaling: Shoaling
) -> tuple[np.ndarray, np.ndarray]:
    """Depth and its standard error, on the lattice of `waves`."""
    k = waves.k / cell_m
    depth = linear.depth(k, 2 * np.pi / period.seconds)
    # A picture shows slopes, so in a broad sea its waves are not those of the peak.
    share = np.hypot(
        max(_LEAST_PERIOD_ERROR, (period.error_s or 0) / period.seconds), 0.5 * waves.bandwidth
    )
    if shoaling.deep_period_s:
        # The outer waves may be in deep water after all, and then the period is theirs.
        share = np.hypot(share, (period.seconds / shoaling.deep_period_s - 1) / 1.5)
        depth = np.where(k > 1.05 * shoaling.outer_k, depth, np.nan)
    return depth, linear.depth_error(k, depth, waves.k_error / waves.k, share)


def standard_error_s(period: Period) -> float:
    if period.error_s is None:
        return period.seconds * (1 - 1 / _TOO_LONG) / 2
    return max(period.error_s, _LEAST_PERIOD_ERROR * period.seconds)


def unconfirmed_error_m(
    k: np.ndarray, depth_m: np.ndarray, period: Period, shoaling: Shoaling
) -> np.ndarray:
    """The standard error that depths take from a period that may be of other waves.

    The picture bounds it on one side only: no period is shorter than the outer waves' own in deep
    water. `k` is in radians per metre.
    """
    shortest_s = max(period.seconds / _TOO_LONG, shoaling.shortest_s)
    longest_s = _TOO_SHORT * max(period.seconds, shortest_s)
    deepest = np.fmin(linear.depth(k, 2 * np.pi / shortest_s), _DEEPEST_KH / k)
    shallowest = linear.depth(k, 2 * np.pi / longest_s)
    return np.maximum(deepest - depth_m, depth_m - shallowest) / 2
