"""Daily summaries of positions, and the values that follow from them for any slope."""

from dataclasses import dataclass

import numpy as np

from storage.records import BOTH_GIVEN, DAY, LEVELLED, ONLY_CORRECTED, UNLEVELLED


@dataclass(frozen=True)
class Pooled:
    """Positions pooled by group; the mean of an empty group is NaN."""

    count: np.ndarray
    mean_m: np.ndarray
    squares: np.ndarray

    @property
    def deviation_m(self) -> np.ndarray:
        return np.sqrt(self.squares / np.where(self.count > 1, self.count - 1, np.nan))

    def only(self, which: np.ndarray) -> "Pooled":
        """With the other groups emptied, as far as `pool` is concerned."""
        return Pooled(self.count * which, self.mean_m, self.squares * which)


def kinds(samples: np.ndarray) -> np.ndarray:
    """What is known of each `SAMPLE`'s correction for the tide."""
    given, rise = samples["corrected_m"], samples["rise_m"]
    # A correction of nil, though the water was not at the reference level, was made elsewhere.
    elsewhere = (given == samples["position_m"]) & ~(abs(rise) <= 0.001)
    cases = [elsewhere, np.isfinite(given), np.isfinite(rise)]
    return np.select(cases, [ONLY_CORRECTED, BOTH_GIVEN, LEVELLED], UNLEVELLED)


def summarise(samples: np.ndarray, days: np.ndarray) -> np.ndarray:
    """The `DAY` records of `SAMPLE` positions, which lie on these local days."""
    if not len(samples):
        return np.empty(0, DAY)
    labels = {"day": days, "source": samples["source"], "transect_id": samples["transect"]}
    labels |= {"kind": kinds(samples), "doubtful": samples["doubtful"]}
    ranks = [each.astype(np.int64) - int(each.min()) for each in labels.values()]
    keys = np.ravel_multi_index(ranks, [each.max() + 1 for each in ranks])
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    records, used = np.zeros(len(first), DAY), ~samples["outlier"]
    for name, values in labels.items():
        records[name] = values[first]
    records["count"], records["outliers"] = np.bincount(group, used), np.bincount(group, ~used)

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(group, values * used)

    count, kind, apart = np.maximum(records["count"], 1), labels["kind"], {}
    for name, values in (
        ("time", samples["time"].astype(float)),
        ("position", samples["position_m"]),
        ("base", np.where(kind >= BOTH_GIVEN, samples["corrected_m"], samples["position_m"])),
        ("rise", np.where(kind == LEVELLED, samples["rise_m"], 0.0)),
    ):
        records[name] = mean = total(values) / count
        apart[name] = values - mean[group]
    for pair in ("position_position", "base_base", "base_rise", "rise_rise"):
        one, other = pair.split("_")
        records[pair] = total(apart[one] * apart[other])
    records["uncertainty"] = np.sqrt(total(samples["uncertainty_m"] ** 2) / count)
    records["level_error"] = np.sqrt(total(np.nan_to_num(samples["level_error_m"]) ** 2) / count)
    for name, extreme in (("first", np.minimum), ("last", np.maximum)):
        ends = np.zeros(len(records))
        extreme.at(ends, group, apart["time"] * used)
        records[name] = ends
    return records


def can_be_corrected(days: np.ndarray, slopes: np.ndarray | float) -> np.ndarray:
    return (days["kind"] >= BOTH_GIVEN) | ((days["kind"] == LEVELLED) & np.isfinite(slopes))


def day_values(days: np.ndarray, slopes: np.ndarray | float | None) -> Pooled:
    """Each record's positions, corrected as far as they can be by its slope; raw with None."""
    if slopes is None:
        return Pooled(days["count"], days["position"], days["position_position"].astype(float))
    run = np.nan_to_num(1 / np.asarray(slopes, float))
    squares = days["base_base"] + 2 * run * days["base_rise"] + run**2 * days["rise_rise"]
    return Pooled(days["count"], days["base"] + run * days["rise"], squares.clip(min=0))


def best_of_day(days: np.ndarray) -> np.ndarray:
    """Which records stand for their day: the doubtful ones only where their source has no good."""
    counted, doubtful = days["count"] > 0, days["doubtful"]
    if not doubtful.any():
        return counted
    keys = (days["day"].astype(np.int64) << 36) + (days["source"].astype(np.int64) << 24)
    keys += days["transect_id"]
    return counted & ~(doubtful & np.isin(keys, keys[counted & ~doubtful]))


def pool(values: Pooled, groups: np.ndarray, size: int) -> Pooled:
    """Merge into `size` groups, as if from the positions themselves."""
    count = np.bincount(groups, values.count, size)
    mean = np.bincount(groups, values.count * values.mean_m, size) / np.where(count, count, np.nan)
    between = np.fmax(values.count * (values.mean_m - mean[groups]) ** 2, 0)
    return Pooled(count.astype(int), mean, np.bincount(groups, values.squares + between, size))
