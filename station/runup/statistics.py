"""The statistics of a run-up series, as Stockdon and others (2006) define them."""

from dataclasses import dataclass

import numpy as np

BAND_EDGE_HZ = 0.05
NAMES = ("mean", "r2", "highest", "swash_incident", "swash_infragravity")

# For Rayleigh's distribution, the error of the 2% level of one maximum, in standard deviations.
_R2_SAMPLING = 2.5
_BLOCKS = 6
# The share of the edge's error that is common to a whole stack, and so does not average out.
_COMMON = 0.6


@dataclass(frozen=True)
class Value:
    """With its standard uncertainty."""

    m: float
    uncertainty_m: float


@dataclass(frozen=True)
class Statistics:
    """The first three are elevations; the swash is four standard deviations in each band."""

    mean: Value
    r2: Value
    highest: Value
    swash_incident: Value
    swash_infragravity: Value
    swashes: int

    def columns(self) -> dict[str, float]:
        """As files name them, to the millimetre."""
        found = {}
        for name in NAMES:
            value = getattr(self, name)
            found[f"{name}_m"] = round(value.m, 3)
            found[f"{name}_uncertainty_m"] = round(value.uncertainty_m, 3)
        return found


COLUMNS = tuple(f"{name}{end}" for name in NAMES for end in ("_m", "_uncertainty_m"))


def maxima(series: np.ndarray) -> np.ndarray:
    """The highest value between each up-crossing of the mean and the next."""
    above = series > series.mean()
    crossings = np.flatnonzero(~above[:-1] & above[1:]) + 1
    return np.maximum.reduceat(series, crossings)[:-1] if len(crossings) else np.zeros(0)


def runup_statistics(
    z_m: np.ndarray, step_s: float, error_m: np.ndarray | float = 0.0, level_error_m: float = 0.0
) -> Statistics:
    """Of evenly spaced elevations, with at least one whole swash.

    Each uncertainty joins the chance of a short record, the `error_m` of each sample, and for
    the elevations the `level_error_m` of the profile.
    """
    peaks, error = maxima(z_m), np.broadcast_to(error_m, z_m.shape)
    r2 = float(np.percentile(peaks, 98))
    usual = _COMMON * float(np.sqrt(np.mean(error**2)))
    at_tips = max(float(np.sqrt(np.mean(error[z_m >= np.percentile(z_m, 95)] ** 2))), usual / 2)
    blocks = [block.mean() for block in np.array_split(z_m, _BLOCKS)]
    mean_chance = np.std(blocks, ddof=1) / np.sqrt(_BLOCKS)
    r2_chance = _R2_SAMPLING * z_m.std() / np.sqrt(len(peaks))
    incident, infragravity = _bands(z_m, step_s, usual)
    return Statistics(
        Value(float(z_m.mean()), _joined(mean_chance, usual, level_error_m)),
        Value(r2, _joined(r2_chance, at_tips, level_error_m)),
        Value(float(z_m.max()), _joined(at_tips, level_error_m)),
        incident,
        infragravity,
        len(peaks),
    )


def _bands(z_m: np.ndarray, step_s: float, error_m: float) -> tuple[Value, Value]:
    # The tide's rise through the record is no swash.
    times = np.arange(len(z_m))
    level = z_m - np.polyval(np.polyfit(times, z_m, 1), times)
    spectrum = np.fft.rfft(level)
    variance = abs(spectrum) ** 2
    variance *= level.var() / variance.sum()
    slow = np.fft.rfftfreq(len(z_m), step_s) < BAND_EDGE_HZ

    def significant(band: np.ndarray) -> Value:
        total = max(variance[band].sum(), 1e-12)
        gaussian = np.sqrt(np.sum(variance[band] ** 2) / 2)
        # Bores come in bursts, so the record's own parts may differ by more than a Gaussian sea's.
        parts = np.array_split(np.fft.irfft(spectrum * band, len(level)) ** 2, _BLOCKS)
        seen = np.std([part.mean() for part in parts], ddof=1) / np.sqrt(_BLOCKS)
        chance = 2 * max(gaussian, seen) / np.sqrt(total)
        return Value(float(4 * np.sqrt(total)), _joined(chance, 2 * error_m))

    return significant(~slow), significant(slow)


def _joined(*errors: float) -> float:
    return float(np.linalg.norm(errors))
