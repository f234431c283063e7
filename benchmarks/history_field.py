"""The history on real data: the estimate beside surveys, rates beside USGS DSAS, and slopes.

python -m benchmarks.history_field
"""

import tempfile
from pathlib import Path

from benchmarks.common import field_folder
from tests.commands import exported, run
from tests.field import duck, estimates
from tests.field.test_history import matches


def show(name: str, scores: dict[str, float]) -> None:
    print(f"{name}: " + ", ".join(f"{key} {value:.3g}" for key, value in scores.items()))


def show_estimates(field: Path) -> None:
    show("Narrabeen, CoastSat about the surveys", estimates.narrabeen(field))
    for name in (*estimates.RECORDS, "kennedy-camera"):
        show(f"{name}, dates left out", estimates.left_out(field, name))
        if len(estimates.records(field, name)) > 2:
            show("  gaps in one transect", estimates.gaps(field, name))
        if name in estimates.RECORDS:
            show("  three-year rates", estimates.windows(field, name))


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
        show_estimates(field)
        run("-C", folder := duck.build_station(field, Path(scratch) / "duck", cell_m=1), "process")
        show("Duck", estimates.duck_errors(field, folder))


if __name__ == "__main__":
    main()
