"""Both methods against simulated truth, Medoc against a peer, and the memory of a whole tile."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import rasterio

from benchmarks.common import command, field_folder
from station.simulation.satellite import SCENES, simulate_satellite
from storage.formats.raster_files import read_raster
from tests.station.satellite.scores import against_s2shores, against_truth, analysed, bar_relief_m

FACINGS = (270, 37, 160, 315)
TILE = 10_980


def accuracy():
    for name, changes in (
        ("plane", {}),
        ("barred", {}),
        ("island", {}),
        ("plane", {"bandwidth": 0.06, "spread_deg": 15}),
    ):
        scenes = [
            replace(SCENES[name], facing_deg=f, seed=10 + n, **changes)
            for n, f in enumerate(FACINGS)
        ]
        simulated = list(map(simulate_satellite, scenes))
        for method in ("default", "thesis"):
            found = [(analysed(each, method).maps, each) for each in simulated]
            rows = [against_truth(*pair) | {"bar_m": bar_relief_m(*pair)} for pair in found]
            print(
                name,
                changes,
                method,
                {
                    k: f"{min(r[k] for r in rows):.2f} to {max(r[k] for r in rows):.2f}"
                    for k in rows[0]
                },
            )


def whole_tile(folder):
    """Five 16-bit bands, all of it sea with swell but for a strip of land."""
    strip = simulate_satellite(replace(SCENES["plane"], cell_m=10)).picture.astype(np.uint16)
    row = np.pad(strip, ((0, 0), (TILE - len(strip), 0)), "wrap")
    row[:, :-40] = np.minimum(row[:, :-40], 110)
    profile = {
        "crs": "EPSG:32630",
        "transform": rasterio.Affine(10, 0, 6e5, 0, -10, 5e6),
        "dtype": "uint16",
    }
    with rasterio.open(
        folder / "tile.tif", "w", "GTiff", TILE, TILE, 5, tiled=True, **profile
    ) as file:
        file.descriptions = ("blue", "green", "red", "nir", "swir")
        for top in range(0, TILE, len(row)):
            part = row[: TILE - top]
            bands = np.array([part] * 3 + [np.where(part > 120, 400, 10)] * 2, np.uint16)
            file.write(bands, window=((top, top + len(part)), (0, TILE)))
    wall_s, peak = command("satellite", folder / "tile.tif", "--period", 10, "--out", folder)
    print(f"A whole tile of {TILE:,} cells a side: {wall_s:.0f} s, {peak:.0f} MB")


def main():
    accuracy()
    with tempfile.TemporaryDirectory() as scratch:
        field = field_folder()
        wall_s, _ = command("satellite", next(field.glob("medoc/*.SAFE")), "--out", scratch)
        print(
            f"Medoc: {wall_s:.1f} s",
            against_s2shores(field, read_raster(Path(scratch, "depth.tif"))),
        )
        whole_tile(Path(scratch))


if __name__ == "__main__":
    main()
