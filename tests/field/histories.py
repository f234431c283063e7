"""Stations made from long records of positions and waves."""

import pandas as pd

from tests.commands import run


def read(field, beach, kind="surveys"):
    """Positions by date and transect, within the wave record, and the waves."""
    positions, waves = (
        pd.read_csv(field / "histories" / f"{beach}-{name}.csv", index_col=0, parse_dates=True)
        for name in (kind, "waves")
    )
    waves = waves[waves["Hs"] > 0].filter(["Hs", "Tp", "Dir"])
    return positions[waves.index[0] : waves.index[-1]], waves


def build_station(folder, positions, waves, config=""):
    folder.mkdir()
    (folder / "station.toml").write_text(f'[site]\nname = "beach"\n{config}')
    rows = positions.rename_axis(index="time", columns="transect").stack().dropna()
    rows.rename("position_m").to_csv(folder / "positions.csv")
    waves.rename_axis("time").to_csv(folder / "waves.csv")
    run("-C", folder, "import", "positions", folder / "positions.csv", "--corrected")
    run("-C", folder, "import", "waves", folder / "waves.csv", "--timezone", "UTC")
    return folder


def june_2016(field, folder):
    """Narrabeen's surveys, and the impacts on each profile of the storm that the waves show."""
    surveys, waves = read(field, "narrabeen")
    zones = "".join(f'[[zones]]\nname = "{name}"\ntransects = ["{name}"]\n' for name in surveys)
    build_station(folder, surveys["2010":], waves["2005":], f'crs = "EPSG:28356"\n{zones}')
    run("-C", folder, "import", "transects", field / "narrabeen" / "NARRABEEN_transects.geojson")
    year = ("--since", "2016-01-01", "--until", "2016-12-31")
    run("-C", folder, "event", "find", *year, "--top", 1, "--add")
    impacts = run("-C", folder, "event", "impacts", *year, "--json").json
    return surveys, [row for row in impacts if row["event"] == "Storm of 2016-06-05"]
