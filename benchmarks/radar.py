"""The inversion against simulated truth and real surveys, and its speed beside one bare FFT."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import best_s, command, field_folder
from station.jobs.parallel import run_tasks
from station.radar.echoes import summarise
from station.radar.shoreline import find_shore
from station.simulation.radar import BEACH, STUDY, SURF, simulate_radar
from station.waves.inversion import Settings, invert
from storage.formats.maps.raster_files import read_raster
from storage.formats.radar.radar_scans import GridScan
from tests.station.waves.scores import (
    against_castelldefels,
    against_every_depth,
    against_torrey,
    against_truth,
    cube_of,
    torrey_cube,
)

DIRECTIONS = (45, -30, 10)
NARROW = replace(BEACH, rows=160, columns=128, offshore_depth_m=11)
SURFS = (
    {},
    {"breaker_patch_m": 0, "direction_deg": -10},
    {"wave_height_m": 1, "peak_period_s": 7, "swell_height_m": 1},
    {"wave_height_m": 3, "peak_period_s": 12, "bar_height_m": 1.2},
)


def accuracy():
    for name, scene in (("study", STUDY), ("narrow beach", NARROW), ("beach", BEACH)):
        radars = [
            simulate_radar(replace(scene, seed=n, direction_deg=d))
            for n, d in enumerate(DIRECTIONS)
        ]
        for method in ("morlet", "inverse_fft"):
            rows = [
                against_truth(invert(cube_of(r), Settings(method), run_tasks).maps, r)
                for r in radars
            ]
            ranges = {
                key: f"{min(r[key] for r in rows):.3g} to {max(r[key] for r in rows):.3g}"
                for key in rows[0]
            }
            print(name, method, ranges)
    for method in ("deviation", "mean"):
        print(
            f"shoreline by {method}, m RMS:", [shoreline_error_m(radar, method) for radar in radars]
        )


def surf():
    """Two seas, bores, and coarse speckle, up to the shore and the picture's edge."""
    for n, changes in enumerate(SURFS):
        radar = simulate_radar(replace(SURF, seed=10 + n, **changes))
        for method in ("morlet", "inverse_fft"):
            maps = invert(cube_of(radar), Settings(method), run_tasks).maps
            print("surf", changes, method, rounded(against_every_depth(maps, radar)))
        print("  shoreline, m RMS:", shoreline_error_m(radar, "auto"))


def rounded(scores):
    return {name: round(value, 2) for name, value in scores.items()}


def shoreline_error_m(radar, method):
    scan = GridScan(radar.frames, radar.times_s, radar.cell_matrix, radar.valid, None, (0, 0))
    cells = np.vstack(find_shore(scan, summarise(scan), method).parts)
    x, y = scan.cell_matrix @ np.insert(cells, 2, 1, 1).T
    return round(float(np.sqrt(np.mean((y - np.interp(x, *radar.shoreline.T)) ** 2))), 1)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        cube = np.random.default_rng(0).random((128, 256, 256))
        print(f"One bare 3-D FFT of 128 x 256 x 256: {best_s(lambda: np.fft.fftn(cube)):.2f} s")
        for scene in ("beach", "disc"):
            command("simulate", "radar", "--scene", scene, "--out", scratch)
            wall_s, peak = command("radar", Path(scratch, "radar.nc"), "--out", scratch)
            print(f"radar, {scene}: {wall_s:.1f} s, {peak:.0f} MB")
        accuracy()
        surf()
        field = field_folder()
        frames = field / "castelldefels" / "frames"
        for method in ("morlet", "inverse_fft"):
            wall_s, _ = command(
                "waves", frames, "--world", f"{frames}.pgw", "--method", method, "--out", scratch
            )
            scores = against_castelldefels(field, read_raster(Path(scratch, "depth.tif")))
            print(f"Castelldefels, {method}: {wall_s:.1f} s", rounded(scores))
            maps = invert(torrey_cube(field), Settings(method), run_tasks).maps
            print(f"Torrey Pines, {method}:", rounded(against_torrey(field, maps)))


if __name__ == "__main__":
    main()
