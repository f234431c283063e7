"""Importing what was surveyed or measured beforehand: control points and lenses."""

from dataclasses import dataclass, replace
from pathlib import Path

from calibration.adjustment import Sightings
from calibration.lens import Lens
from station.folder import Station
from station.jobs.calibrate.cameras import keep_lens
from station.jobs.calibrate.picks import picture_size, store_picks, store_points
from station.jobs.intake import at_site, writing
from storage import ledger
from storage.errors import InputError
from storage.formats.cameras import gcps
from storage.formats.cameras.lenses import read_lens_file
from storage.formats.tables.reading import listed
from storage.formats.tables.table import NO_OPTIONS, ReadOptions


@dataclass(frozen=True)
class Picking:
    """Take a file's pixels as the picks of `preset` in `image`, counted from `pixel_origin`."""

    preset: str | None = None
    image: Path | None = None
    pixel_origin: int = 0


NO_PICKS = Picking()
_UNCLAIMED = "none yet; name its camera with --preset, or it serves only where picks bear it out"


def import_control_points(
    station: Station,
    path: Path,
    choices: gcps.GcpOptions,
    options: ReadOptions = NO_OPTIONS,
    picking: Picking = NO_PICKS,
    resurveyed: bool = False,
    dry_run: bool = False,
) -> int:
    """Add a file's points, and count them. Known names move only if they were `resurveyed`."""
    given = {"picking": picking, "resurveyed": resurveyed, "choices": choices, "options": options}
    options, choices = at_site(station, options), replace(choices, to_crs=station.crs)
    arguments = (path, picking.pixel_origin, options, choices)
    survey = gcps.read_survey(*arguments)
    with writing(station, dry_run), ledger.recording(station.db, "import gcps", path, given):
        kept = store_points(station, survey, path.name, resurveyed)
        if picking.preset:
            picked = gcps.read_gcps(*arguments)
            names = store_points(station, picked, path.name)
            if picking.image and dry_run:
                picture_size(picking.image)
            seen, image = Sightings(picked.world, picked.pixels), None if dry_run else picking.image
            store_picks(station, picking.preset, names, seen, image)
            options.reading.note("Picks", f"{len(names)} for {picking.preset}")
    if survey.named:
        options.reading.note("Names", listed(kept, 6))
        if renamed := sorted(set(kept) - set(survey.names)):
            options.reading.warn(
                f"some names were taken, hence {listed(renamed, 5)}; see --resurveyed"
            )
    return len(set(kept))


def import_lens(
    station: Station,
    path: Path,
    zoom: float | None = None,
    size: tuple[int, int] | None = None,
    options: ReadOptions = NO_OPTIONS,
    dry_run: bool = False,
    preset: str | None = None,
) -> Lens:
    """Keep a lens for the camera of a preset, by default at that preset's zoom.

    `size` is the picture's, for a file that does not say.
    """
    lens, sized = read_lens_file(path, size, options)
    if not sized:
        raise InputError("the file does not say the picture's size; give --size", path)
    given = {"preset": preset, "zoom": zoom, "size": size}
    with writing(station, dry_run), ledger.recording(station.db, "import lens", path, given):
        served = keep_lens(station, lens, path.name, preset, zoom)
    options.reading.note("Presets", listed(served, 12) if served else _UNCLAIMED)
    return lens
