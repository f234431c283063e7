"""`import gcps` and `import lens`."""

from pathlib import Path
from typing import Annotated

import typer

from station.cli import common
from station.cli.calibrate import parse_pair
from station.cli.common import Crs, Decimal, Encoding, InFile, counted, say, warn
from station.cli.groups import imports
from storage.errors import InputError

PixelOrigin = Annotated[int, typer.Option(min=0, max=1, help="The first pixel's number.")]
Height = Annotated[float | None, typer.Option("--z", help="The height of points that have none.")]
Photo = Annotated[str | None, typer.Option(metavar="NAME", help="If the file covers several.")]
Size = Annotated[str | None, typer.Option(metavar="WxH", help="The picture's size in pixels.")]


@imports.command("gcps")
def import_gcps(
    context: typer.Context,
    file: InFile,
    preset: Annotated[str | None, typer.Option(help="Take its pixels as this one's picks.")] = None,
    image: Annotated[Path | None, typer.Option(metavar="FILE", help="The picture picked.")] = None,
    pixel_origin: PixelOrigin = 0,
    resurveyed: Annotated[
        bool, typer.Option("--resurveyed", help="Move the known points of these names.")
    ] = False,
    crs: Crs = None,
    z: Height = None,
    photo: Photo = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Add surveyed control points, to be picked now or at any later time."""
    from calibration.adjustment import Sightings
    from station.jobs.calibrate.picks import store_picks, store_points
    from storage import ledger
    from storage.formats import gcps
    from storage.formats.table import ReadOptions

    station, options = common.open_station(context), ReadOptions(None, encoding, None, decimal)
    arguments = (file, pixel_origin, options, gcps.GcpOptions(crs, station.crs, z, photo))
    survey = gcps.read_survey(*arguments)
    given = {"preset": preset, "resurveyed": resurveyed, "crs": crs, "z": z, "options": options}
    with station.db.transaction(), ledger.recording(station.db, "import gcps", file, given):
        kept = store_points(station, survey, file.name, resurveyed)
        if preset:
            picked = gcps.read_gcps(*arguments)
            names = store_points(station, picked, file.name)
            store_picks(station, preset, names, Sightings(picked.world, picked.pixels), image)
    renamed = sorted(set(kept) - set(survey.names))
    for note in survey.notes:
        warn(note)
    if renamed and survey.named:
        warn(f"some names were taken, hence {', '.join(renamed[:5])}; see --resurveyed")
    say(f"Stored {counted(len(set(kept)), 'control point')}.")


@imports.command("lens")
def import_lens(
    context: typer.Context,
    file: InFile,
    zoom: Annotated[float, typer.Option(min=1, help="The magnification that it is for.")] = 1,
    size: Size = None,
) -> None:
    """Keep a lens from our JSON, an OpenCV file or a CIRN .mat, for one zoom."""
    from storage import control_points
    from storage.formats.lenses import read_lens_file

    lens, sized = read_lens_file(file, parse_pair(size, "--size", "1920x1080") if size else None)
    if not sized:
        raise InputError("the file does not say the picture's size; give --size", file)
    control_points.save_lens(common.open_station(context).db, zoom, lens, file.name)
    say(f"Zoom {zoom:g} has a focal length of {lens.fx:.1f} px.")
