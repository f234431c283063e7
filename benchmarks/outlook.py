"""The forecast on four real beaches with their last years left out, and Narrabeen's storm of 2016.

python -m benchmarks.outlook
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benchmarks.common import field_folder
from tests.commands import exported, run
from tests.field import histories

# Each beach's file of positions, and the years that are left out in turn.
BEACHES = {
    "beach-x": ("positions", (3, 4, 5, 6)),
    "narrabeen": ("surveys", (3, 4, 5, 6)),
    "duck": ("surveys", (3, 4, 5, 6)),
    "trucvert": ("surveys", (1, 2, 3)),
}
PENALTIES = (0.1, 1, 10, 30, 100, 300, 1e3, 1e4)


def plain_ridge(waves: pd.DataFrame, known: pd.Series, dates: pd.DatetimeIndex) -> np.ndarray:
    """The yardstick: smoothed waves and a yearly cycle, with the penalty chosen on five blocks."""
    daily = waves.resample("D").mean()
    angle = np.radians(daily.get("Dir", 0 * daily["Hs"]))
    flux = daily["Hs"] ** 2.5 * np.sin(angle - np.angle(np.exp(1j * angle).sum()))
    phase = 2 * np.pi * np.arange(len(daily)) / 365.25
    columns = [np.sin(phase), np.cos(phase)]
    for series in (daily["Hs"], daily["Hs"] ** 2, flux):
        for kept in np.exp(-1 / np.array([7, 20, 60, 180, 500])):
            columns.append(lfilter([1 - kept], [1, -kept], (series - series.mean()).fillna(0)))
    terms = pd.DataFrame(np.transpose(columns), daily.index)
    terms /= terms.loc[known.index].std(ddof=0).clip(1e-9)
    x, y = terms.loc[known.index].to_numpy(), known.to_numpy()

    def predict(rows: np.ndarray, penalty: float, wanted: np.ndarray) -> np.ndarray:
        own = x[rows] - x[rows].mean(axis=0)
        slopes = np.linalg.solve(own.T @ own + penalty * np.eye(x.shape[1]), own.T @ y[rows])
        return y[rows].mean() + (wanted - x[rows].mean(axis=0)) @ slopes

    def misfit(penalty: float) -> float:
        blocks = np.array_split(every, 5)
        return sum(
            ((predict(np.delete(every, b), penalty, x[b]) - y[b]) ** 2).sum() for b in blocks
        )

    every = np.arange(len(y))
    return predict(every, min(PENALTIES, key=misfit), terms.loc[dates].to_numpy())


def loss(forecast: np.ndarray, true: np.ndarray) -> float:
    """ShoreShop2's."""
    size, spread = np.sqrt(np.mean((forecast - true) ** 2)), true.std()
    parts = (size / spread, 1 - np.corrcoef(forecast, true)[0, 1], 1 - forecast.std() / spread)
    return float(np.linalg.norm(parts))


def scores(folder: Path, positions: pd.DataFrame, waves: pd.DataFrame, years: int) -> pd.DataFrame:
    """By transect, of the command's forecast, given the waves that came."""
    cut = positions.index[-1] - pd.Timedelta(days=365 * years)
    histories.build_station(folder, positions[:cut], waves)
    made = pd.DataFrame(exported(folder, "forecast", "--until", positions.index[-1].date()))
    made = made.set_index(["transect", pd.to_datetime(made["date"])])
    rows = {}
    for name, series in positions.items():
        known, later = series[:cut].dropna(), series[series.index > cut].dropna()
        own = made.loc[name].loc[later.index, ["position_m", "low_m", "high_m"]].astype(float)
        (ours, low, high), true = own.to_numpy().T, later.to_numpy()
        ridge = plain_ridge(waves, known, later.index)
        tried = {"mean": known.mean(), "ridge": ridge, "ours": ours}
        rows[name] = {key: np.sqrt(np.mean((each - true) ** 2)) for key, each in tried.items()}
        rows[name] |= {"inside": np.mean((low <= true) & (true <= high))}
        rows[name] |= {"ridge loss": loss(ridge, true), "our loss": loss(ours, true)}
    return pd.DataFrame(rows).T


def forecasts(field: Path, scratch: Path) -> None:
    for beach, (kind, left_out) in BEACHES.items():
        positions, waves = histories.read(field, beach, kind)
        found = {n: scores(scratch / f"{beach}-{n}", positions, waves, n) for n in left_out}
        table = pd.DataFrame({f"{n} years": own.mean() for n, own in found.items()}).T
        if beach == "beach-x":
            scored = [own.iloc[[1, 4, 7]].mean() for own in found.values()]
            table[["ridge loss", "our loss"]] = pd.DataFrame(scored).iloc[:, -2:].to_numpy()
        table.loc["mean"] = table.mean()
        print(f"{beach}: RMSE in metres\n{table.round(3).to_string()}")


def storm(field: Path, folder: Path) -> None:
    surveys, impacts = histories.june_2016(field, folder)
    for row in impacts:
        own = surveys[row["zone"]].dropna()
        surveyed_m = own["2016-06-03"] - own["2016-06-07":"2016-06-14"].mean()
        back = own["2016-06-08":]
        back = back[back >= own["2016-06-03"] - 0.1 * surveyed_m].index
        days = (back[0] - pd.Timestamp("2016-06-08")).days if len(back) else None
        print(
            f"{row['zone']}: retreat {row['retreat_m']:.1f} +/- {row['uncertainty_m']:.1f} m, "
            f"surveyed {surveyed_m:.1f}; {row['recovery']} in {row['recovery_days']} days "
            f"({row['recovery_low_days']} to {row['recovery_high_days']}), surveyed {days}"
        )
    run("-C", folder, "report", "--since", "2015-07-01", "--out", folder / "report.html")
    print(f"Its report has {(folder / 'report.html').stat().st_size / 1e6:.2f} MB")


def main() -> None:
    field = field_folder()
    with tempfile.TemporaryDirectory() as scratch:
        storm(field, Path(scratch) / "storm")
        forecasts(field, Path(scratch))


if __name__ == "__main__":
    main()
