"""The history on real data: rates beside USGS DSAS, and estimated slopes beside a survey.

python -m benchmarks.history_field
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import LinearNDInterpolator

from benchmarks.common import field_folder
from tests.commands import exported, run
from tests.field import duck
from tests.field.test_history import matches


def slopes(field: Path, folder: Path) -> None:
    """Against the surveyed face between the day's lowest and highest shoreline."""
    run("-C", duck.build_station(field, folder, cell_m=1), "process")
    rows = pd.DataFrame(exported(folder, "positions")).replace("", np.nan).set_index("transect")
    rows = rows[["position_m", "corrected_m"]].astype(float).dropna()
    survey = np.loadtxt(field / "duck" / "survey-2015-10-14.csv", delimiter=",", skiprows=1)
    bed, pairs = LinearNDInterpolator(survey[:, :2], survey[:, 2]), []
    rates = exported(folder, "rates")
    for row in rates:
        y = int(row["transect"][1:])
        if row["slope_used"] and y >= 575:
            found = rows.loc[row["transect"], "position_m"]
            x = duck.TRANSECT_START_X_M + np.linspace(found.min(), found.max(), 20)
            if np.isfinite(z := bed(x, y)).all():
                pairs.append((float(row["slope_used"]), -np.polyfit(x, z, 1)[0]))
    ours, theirs = np.transpose(pairs)
    spread = rows.groupby("transect").std().median()
    print(f"Duck: a slope on {sum(bool(row['slope_used']) for row in rates)} of {len(rates)}")
    print(
        f"  on {len(pairs)} surveyed: median {np.median(ours):.3f}, survey {np.median(theirs):.3f}"
    )
    print(f"  median absolute difference {np.median(np.abs(ours - theirs)):.3f}")
    print(f"  median deviation {spread.iloc[0]:.1f} m raw, {spread.iloc[1]:.1f} m corrected")


def outliers(field: Path, folder: Path) -> None:
    folder.mkdir()
    (folder / "station.toml").write_text('[site]\nname = "narrabeen"\n')
    for path in sorted((field / "narrabeen").glob("PF*_raw.csv")):
        run("-C", folder, "import", "positions", path)
    flags = [row["quality"] for row in exported(folder, "positions") if row["position_m"]]
    print(f"Narrabeen: {flags.count('outlier')} outliers in {len(flags):,} positions")


def main() -> None:
    field = field_folder()
    with tempfile.TemporaryDirectory() as scratch:
        rates = Path(scratch) / "rates.csv"
        run("shoreline", "rates", field / "dsas" / "positions_tidy.csv", "--out", rates)
        print(f"Hatteras: all 12 statistics within 0.02 of DSAS on {matches(field, rates)} of 596")
        outliers(field, Path(scratch) / "narrabeen")
        slopes(field, Path(scratch) / "duck")


if __name__ == "__main__":
    main()
