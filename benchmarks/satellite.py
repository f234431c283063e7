"""Both methods against simulated truth, Medoc against a peer, and the memory of a whole tile."""

import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import rasterio
from scipy import fft

from benchmarks.common import command, field_folder
from station.satellite.masks import find_cover
from station.satellite.time_lag import measure_lag
from station.satellite.waterline import wetness
from station.simulation.satellite import SCENES, simulate_satellite
from station.waves import linear
from storage.formats.maps.raster_files import read_raster
from storage.formats.satellite.scenes import open_scene
from tests.station.satellite.scores import (
    against_s2shores,
    against_truth,
    analysed,
    bar_relief_m,
    two_bands,
)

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


def wrong_periods():
    """With no `--period-error`, so that the doubt is in the errors."""
    for name, period_s in (
        ("barred", 10),
        ("plane", 10),
        ("quick", 10),
        ("plane", 13),
        ("plane", 8),
    ):
        simulated = simulate_satellite(replace(SCENES[name], cell_m=6, period_s=period_s))
        for factor in (0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.5):
            found = analysed(simulated, period_s=factor * period_s, period_error_s=None)
            quality = found.reason.partition(":")[0] or "good"
            scores = against_truth(found.maps, simulated) if quality in ("good", "doubtful") else {}
            shown = {key: round(scores[key], 2) for key in ("depth_m", "within_2_errors") if scores}
            print(name, period_s, factor, quality, shown)


def mixed_seas():
    """At 10 m, with a wind sea, sharp crests, surf and a bed that shows."""
    for changes in ({"bed_contrast": 0}, {"bed_contrast": 10}, {"wind_sea_contrast": 12}):
        for n, facing in enumerate(FACINGS):
            scene = replace(SCENES["mixed"], cell_m=10, noise=3, facing_deg=facing, seed=20 + n)
            simulated = simulate_satellite(replace(scene, **changes))
            for name, found in (("period", analysed(simulated)), ("lag", two_bands(simulated))):
                scores = {} if found.reason else against_truth(found.maps, simulated)
                shown = {key: round(value, 2) for key, value in scores.items()}
                print("mixed", changes, name, found.reason.partition(":")[0] or shown)


def speeds_at_ponce(field):
    """No depth is sure enough to report there, but the lidar tests the measured speeds."""
    with open_scene(field / "ponce" / "sentinel2.tif") as file:
        scene = file.read(file.window())
    cover = find_cover(scene, wetness(scene), ~scene.valid)
    lag = measure_lag(scene, cover.sea, cover.swell)
    with rasterio.open(field / "ponce" / "lidar.tif") as lidar:
        at = np.s_[lag.step // 2 :: lag.step]
        depth = -lidar.read(1)[at, at][: len(lag.k), : lag.k.shape[1]].clip(max=-0.5)
    k = lag.k / scene.cell_m
    miss = 2 * np.pi / lag.period_s / linear.frequency(k, depth) - 1
    stated = lag.error_m / linear.depth_error(k, lag.depth_m, 0, 1)
    known = np.isfinite(miss)
    print(
        f"Ponce, speeds in {known.sum()} windows: bias {miss[known].mean():.1%}, scatter "
        f"{miss[known].std():.1%}, {np.mean((abs(miss) < 2 * stated)[known]):.0%} within two errors"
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
    start_s = time.process_time()
    fft.fft2(np.ones((2500, 2500), np.complex64))
    floor_s, before = 25 * (time.process_time() - start_s), sum(os.times()[2:4])
    wall_s, peak = command("satellite", folder / "tile.tif", "--period", 10, "--out", folder)
    cpu_s = sum(os.times()[2:4]) - before
    print(
        f"A whole tile of {TILE:,} cells a side: {wall_s:.0f} s, {cpu_s:.0f} "
        f"CPU-s, {peak:.0f} MB; one bare FFT of each window: {floor_s:.1f} CPU-s"
    )


def main():
    accuracy()
    wrong_periods()
    mixed_seas()
    with tempfile.TemporaryDirectory() as scratch:
        field = field_folder()
        wall_s, _ = command("satellite", next(field.glob("medoc/*.SAFE")), "--out", scratch)
        print(
            f"Medoc: {wall_s:.1f} s",
            against_s2shores(field, read_raster(Path(scratch, "depth.tif"))),
        )
        speeds_at_ponce(field)
        whole_tile(Path(scratch))


if __name__ == "__main__":
    main()
