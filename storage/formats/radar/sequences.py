"""A radar sequence in any of the layouts that are read."""

from collections.abc import Sequence
from pathlib import Path

from storage.errors import InputError
from storage.files import natural_order
from storage.formats.radar.radar_scans import GridScan, PolarScan
from storage.formats.radar.wamos import is_pol, read_pol_files

_WORLD_SUFFIXES = (".pgw", ".jgw", ".jpw", ".tfw", ".wld", ".pngw", ".bpw")


def read_radar(
    paths: Sequence[Path], world: Path | None = None, rate_hz: float | None = None
) -> GridScan | PolarScan:
    """One file, the .pol files of one recording, or a folder of either those or pictures."""
    first = paths[0]
    if not first.exists():
        raise InputError("no such file or folder; check the path", first)
    files = [
        p
        for path in paths
        for p in (sorted(path.iterdir(), key=natural_order) if path.is_dir() else [path])
    ]
    files = [path for path in files if not path.name.startswith(".")]
    if pol := [path for path in files if is_pol(path)]:
        return read_pol_files(pol)
    cubes = [path for path in files if path.suffix.lower() in (".nc", ".nc4", ".cdf", ".mat")]
    if len(cubes) > 1:
        raise InputError(f"there are {len(cubes)} recordings; give one at a time", first)
    if cubes and cubes[0].suffix.lower() == ".mat":
        from storage.formats.radar.osu import read_osu

        return read_osu(cubes[0])
    if cubes:
        from storage.formats.radar.somar import read_somar

        return read_somar(cubes[0])
    if not first.is_dir():
        raise InputError("this is not .pol, NetCDF, an OSU .mat or a folder of pictures", first)
    from storage.formats.imagery.plan_frames import read_plan_frames

    beside = [first.with_name(first.name + suffix) for suffix in _WORLD_SUFFIXES]
    world = world or next(
        (p for p in (*files, *beside) if p.suffix.lower() in _WORLD_SUFFIXES and p.exists()), None
    )
    if world is None:
        raise InputError(
            "its pictures need a world file; put one in the folder, or give --world", first
        )
    plan = read_plan_frames(first, world, rate_hz)
    return GridScan(
        plan.frames, plan.times_s, plan.cell_matrix, plan.valid, full_scale=255, notes=plan.skipped
    )
