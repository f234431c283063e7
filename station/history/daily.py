"""Daily summaries of positions, and the series that follow from them for any slope."""

from dataclasses import dataclass

import numpy as np

from storage.records import DAY


@dataclass(frozen=True)
class Block:
    """Usable positions as (line, transect) arrays, NaN where there is none.

    `rise_m` is the water level above the reference; `given_m` holds imported corrected positions.
    """

    seconds: np.ndarray
    days: np.ndarray
    transect_ids: np.ndarray
    position_m: np.ndarray
    rise_m: np.ndarray
    given_m: np.ndarray
    outlier: np.ndarray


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
        return (
            self if which.all() else Pooled(self.count * which, self.mean_m, self.squares * which)
        )


def summarise(block: Block) -> np.ndarray:
    """A `DAY` record for each day and transect with a position."""
    days, starts, day_of_line = np.unique(block.days, return_index=True, return_inverse=True)
    used = np.isfinite(block.position_m) & ~block.outlier
    given = np.isfinite(block.given_m)
    levelled = np.isfinite(block.rise_m) & ~given

    def total(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(np.where(used, values, 0.0), starts)

    records = np.zeros((len(days), len(block.transect_ids)), DAY)
    records["day"], records["transect_id"] = days[:, None], block.transect_ids
    records["count"], records["levelled"] = total(used), total(levelled)
    records["precorrected"] = total(given)
    records["outliers"] = np.add.reduceat(block.outlier.astype(int), starts)
    about_mean = {}
    for name, values in (
        ("time", block.seconds[:, None]),
        ("position", block.position_m),
        ("base", np.where(given, block.given_m, block.position_m)),
        ("rise", np.where(levelled, block.rise_m, 0.0)),
    ):
        records[name] = mean = total(values) / np.maximum(records["count"], 1)
        about_mean[name] = values - mean[day_of_line]
    for pair in ("position_position", "base_base", "base_rise", "rise_rise"):
        first, second = pair.split("_")
        records[pair] = total(about_mean[first] * about_mean[second])
    return records[records["count"] + records["outliers"] > 0]


def day_values(days: np.ndarray, slopes: np.ndarray | None) -> Pooled:
    """Each record's positions, corrected as far as they can be by its slope; raw with None."""
    if slopes is None:
        return Pooled(days["count"], days["position"], days["position_position"].astype(float))
    run = np.nan_to_num(1 / slopes)
    squares = days["base_base"] + 2 * run * days["base_rise"] + run**2 * days["rise_rise"]
    return Pooled(days["count"], days["base"] + run * days["rise"], squares.clip(min=0))


def pool(values: Pooled, groups: np.ndarray, size: int) -> Pooled:
    """Merge into `size` groups, as if from the positions themselves."""
    count = np.bincount(groups, values.count, size)
    mean = np.bincount(groups, values.count * values.mean_m, size) / np.where(count, count, np.nan)
    between = np.fmax(values.count * (values.mean_m - mean[groups]) ** 2, 0)
    return Pooled(count.astype(int), mean, np.bincount(groups, values.squares + between, size))
