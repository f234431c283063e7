"""`import gcps`, `import lens` and `import survey`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from station.cli.calibrate import LensPreset, LensZoom, parse_pair
from station.cli.common import AsJson, Crs, InFile, counted
from station.cli.groups import imports
from station.cli.history_options import Layer
from station.cli.reading import FLAGS, DryRun, conclude, open_station, read_options, reads_table

if TYPE_CHECKING:
    from storage.formats.tables.options import ReadOptions

PixelOrigin = Annotated[
    int,
    typer.Option(
        min=0, max=1, help="The number of the first pixel: 1 for MATLAB and CIRN, otherwise 0."
    ),
]
Height = Annotated[
    float | None,
    typer.Option("--z", help="The elevation in metres of control points that have none."),
]
Photo = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="The photograph whose points to read, if the file covers several."
    ),
]
Size = Annotated[str | None, typer.Option(metavar="WxH", help="The picture's size in pixels.")]


@imports.command("gcps")
@reads_table(units="the heights")
def import_gcps(
    context: typer.Context,
    file: InFile,
    preset: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Store the file's pixel coordinates as picks for this preset."
        ),
    ] = None,
    image: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The image on which the pixels were picked.")
    ] = None,
    pixel_origin: PixelOrigin = 0,
    resurveyed: Annotated[
        bool,
        typer.Option(
            "--resurveyed",
            help="Replace the coordinates of stored points that have the same names.",
        ),
    ] = False,
    crs: Crs = None,
    z: Height = None,
    photo: Photo = None,
    layer: Layer = None,
    *,
    options: "ReadOptions",
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Add surveyed control points, to be picked now or later.

    The roles of --column are name, x, y, z, u, v and photo.

    Example: strandline import gcps rtk.csv --crs EPSG:2264 --units ftUS --where Code=GCP
    """
    from station.jobs.surveyed import Picking, import_control_points
    from storage.formats.cameras.gcps import GcpOptions

    choices, picking = GcpOptions(crs, None, z, photo, layer), Picking(preset, image, pixel_origin)
    station = open_station(context, dry_run)
    count = import_control_points(station, file, choices, options, picking, resurveyed, dry_run)
    outcome = f"Stored {counted(count, 'control point')}."
    conclude(options.reading, outcome, {"stored": count}, dry_run, as_json)


@imports.command("lens")
def import_lens(
    context: typer.Context,
    file: InFile,
    preset: LensPreset = None,
    zoom: LensZoom = None,
    size: Size = None,
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Add a camera's calibrated lens.

    The file may be our JSON, or one of OpenCV, Metashape, pyorc or CIRN.

    Example: strandline import lens calibration.yml --size 1920x1080 --preset north
    """
    from station.jobs import surveyed
    from storage.formats.cameras.camera_json import lens_to_dict

    pixels, options = parse_pair(size, "--size", "1920x1080") if size else None, read_options()
    station = open_station(context, dry_run)
    lens = surveyed.import_lens(station, file, zoom, pixels, options, dry_run, preset)
    outcome = f"The lens has a focal length of {lens.fx:.1f} px."
    conclude(options.reading, outcome, lens_to_dict(lens), dry_run, as_json)


@imports.command("survey")
@reads_table(*FLAGS, units="the heights")
def import_survey(
    context: typer.Context,
    file: InFile,
    crs: Crs = None,
    layer: Layer = None,
    *,
    options: "ReadOptions",
    dry_run: DryRun = False,
    as_json: AsJson = False,
) -> None:
    """Add a bed survey to compare depths with.

    It is a table or GIS file of x, y and z.

    The roles of --column are x, y, and z or depth.

    Example: strandline import survey soundings.txt --column x=3 --column y=2 --column depth=4
    """
    from station.jobs.remote import bathymetry

    station = open_station(context, dry_run)
    count = bathymetry.import_survey(station, file, crs, options, layer=layer, dry_run=dry_run)
    outcome = f"Stored {counted(count, 'point')} as the survey {file.stem}."
    conclude(options.reading, outcome, {"stored": count}, dry_run, as_json)
